"""pyproject.toml, the pinned versions and the lowest versions agree."""

import tomllib
from importlib.metadata import requires
from itertools import product

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from tests.daemons import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]
FOR_USERS = [Requirement(text) for text in (*PROJECT["dependencies"], *EXTRAS["dask"])]
FOR_DEVELOPERS = [Requirement(text) for text in (*EXTRAS["test"], *EXTRAS["dev"]) if "relmon[" not in text]


def pins(name, **machine):
    lines = (Requirement(line) for line in (ROOT / name).read_text().splitlines() if not line.startswith("#"))
    held = [one for one in lines if not one.marker or one.marker.evaluate(machine)]
    pinned = {canonicalize_name(one.name): Version(str(one.specifier).removeprefix("==")) for one in held}
    assert len(pinned) == len(held), "a package is pinned twice"
    return pinned


def test_each_python_and_machine_has_one_pin_of_each_package():
    everywhere = product(range(11, 16), ("linux", "darwin"), ("x86_64", "arm64"))
    for minor, system, processor in everywhere:
        machine = {"python_version": f"3.{minor}", "sys_platform": system, "platform_machine": processor}
        pinned = pins("constraints.txt", **machine)
        assert pinned.keys() == pins("constraints.txt").keys()
        assert all(pinned[canonicalize_name(one.name)] in one.specifier for one in FOR_USERS)


def test_the_lowest_versions_that_ci_tries_are_the_lower_bounds():
    bounds = {
        canonicalize_name(one.name): Version(bound.version)
        for one in FOR_USERS
        for bound in one.specifier
        if bound.operator == ">="
    }
    assert pins(".ci/lowest.txt") == bounds
    assert [one.name for one in FOR_USERS if canonicalize_name(one.name) not in bounds] == ["tzdata"]


def test_all_that_gets_installed_is_pinned_to_a_version_that_is_allowed():
    pinned, waiting, seen = pins("constraints.txt"), [*FOR_USERS, *FOR_DEVELOPERS], set()
    while waiting:
        wanted = waiting.pop()
        assert pinned[canonicalize_name(wanted.name)] in wanted.specifier, wanted
        if wanted not in seen:
            seen.add(wanted)
            waiting += [
                one
                for one in map(Requirement, requires(wanted.name) or ())
                if not one.marker
                or any(one.marker.evaluate({"extra": extra}) for extra in ("", *wanted.extras))
            ]


def test_the_tests_chosen_for_the_lowest_versions_exist():
    for line in (ROOT / ".ci/lowest-tests.txt").read_text().splitlines():
        path, _, name = line.partition("::")
        assert (ROOT / path).exists(), line
        assert not name or f"def {name}(" in (ROOT / path).read_text(), line
