"""The manual's examples run, its links lead somewhere, and its references match the code."""

import json
import re
import shlex
import shutil
import subprocess
import sys

import jsonschema
import pytest
import yaml

from monitor.presentation.gate import decide
from monitor.settings import Flags, Settings, load_settings
from scripts.references import generated
from tests.daemons import ROOT, environment, relmon
from tests.end_to_end.conftest import add_project
from tests.fake_github import FakeGitHub
from tests.git_histories import simulated_project
from tests.monitor.web.examples import with_code

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)


def blocks(page, language):
    return [text for kind, text in FENCE.findall(page.read_text(encoding="utf-8")) if kind == language]


def commands(page):
    lines = (line.strip() for block in blocks(page, "sh") for line in block.replace("\\\n", "").splitlines())
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("relmon ")]


def pages_with(find):
    return pytest.mark.parametrize("page", [page for page in PAGES if find(page)], ids=lambda page: page.name)


def test_generated_files_are_in_step_with_the_code():
    stale = [
        path.name for path, content in generated().items() if path.read_text(encoding="utf-8") != content
    ]
    assert not stale, "run `make generate`"


@pytest.mark.parametrize("example", sorted(ROOT.glob("config/*.yaml")), ids=lambda path: path.name)
def test_example_settings_pass_the_loader_and_the_json_schema(example):
    assert load_settings(Flags(config=example)).targets
    as_an_editor_reads_it = json.loads(json.dumps(yaml.safe_load(example.read_text()), default=str))
    jsonschema.validate(as_an_editor_reads_it, json.loads((ROOT / "config/schema.json").read_text()))


def settings_in(page):
    return [
        block for block in blocks(page, "yaml") if Settings.model_fields.keys() & set(yaml.safe_load(block))
    ]


@pages_with(settings_in)
def test_documented_settings_are_valid(page, tmp_path):
    for block in settings_in(page):
        (tmp_path / "relmon.yaml").write_text(block, encoding="utf-8")
        assert load_settings(Flags(config=tmp_path / "relmon.yaml")) != Settings()


@pages_with(lambda page: blocks(page, "python"))
def test_documented_python_runs(page, tmp_path):
    (tmp_path / "example.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    outcome = subprocess.run(
        [sys.executable, tmp_path / "example.py"], capture_output=True, text=True, env=environment()
    )
    assert (outcome.returncode, outcome.stderr) == (0, "")


@pages_with(commands)
def test_documented_commands_run(page, tmp_path):
    folder = tmp_path / "project"
    if any("." in arguments for arguments in commands(page)):
        simulated_project(folder, days=700)
    for name in ("config", "examples"):
        shutil.copytree(ROOT / name, folder / name)
    with FakeGitHub() as github:
        add_project(github, "acme/widget")
        for arguments in commands(page):
            output = None
            if ">" in arguments:
                *arguments, _, output = arguments
            if arguments[0] == "run":
                arguments += ["--github-url", github.url]
            outcome = relmon(*arguments, *["--once"] * (arguments[0] in ("run", "demo")), cwd=folder)
            assert outcome.returncode == 0, (arguments, outcome.stdout, outcome.stderr)
            if output:
                (folder / output).write_text(outcome.stdout)


def test_the_worked_example_shows_what_the_gate_says_of_the_demo():
    def sentences(text):
        """The demo's figures move with the day on which it runs."""
        return re.sub(r"\d[\d,.]*", "N", " ".join(text.split())).split("- ")[1:]

    (shown,) = blocks(ROOT / "docs/deciding-a-release.md", "text")
    said = " ".join(decide(with_code("blocked")).bullets())
    assert {one.strip() for one in sentences(shown)} <= {one.strip() for one in sentences(said)}


def test_the_readme_links_every_page():
    readme, *pages = PAGES
    assert [page.name for page in pages if f"(docs/{page.name})" not in prose(readme)] == []


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


@pages_with(prose)
def test_links_lead_to_a_file_and_a_heading(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings}, link


def test_every_metric_that_the_manual_names_exists():
    reference = set(re.findall(r"^\| `(relmon_\w+)`", (ROOT / "docs/metrics.md").read_text(), re.MULTILINE))
    named = {
        name
        for page in PAGES
        for name in re.findall(r"\brelmon_\w*[a-z]\b", page.read_text(encoding="utf-8"))
    }
    assert named == reference
