"""The `sync` and `gate` steps of action.yml, which gives them its inputs as RELMON_* variables."""

import json
import os
import secrets
import shlex
import subprocess
import sys
from pathlib import Path
from tempfile import NamedTemporaryFile

from monitor.errors import UserError

_ANSWERS = {0: "met", 1: "not_met", 3: "cannot_tell"}
# Commits and CI runs would take most of the token's quota, and the gate needs neither.
_SOURCES = ("issues", "releases", "code")


def sync() -> int:
    """Its output `target` is a repository's name or a clone's whole path."""
    repository = _input("repository")
    if _input("clone") or not (repository and os.environ.get("GITHUB_TOKEN")):
        _set_output("target", str(_whole_clone(Path(_input("clone")).resolve())))
        return 0
    config = _input("config")
    if not config:
        config = str(_temporary("relmon.yaml"))
        Path(config).write_text(json.dumps({"defaults": {"sources": _SOURCES}}), encoding="utf-8")
    flags = (f"--repo={repository}", f"--github-url={os.environ['GITHUB_API_URL']}", f"--config={config}")
    # Exit code 1 is a failed sync. What that means for a release is for the gate to say.
    print(_relmon("run", "--once", *flags, answers=(0, 1)).stdout)
    _set_output("target", repository)
    return 0


def gate() -> int:
    target, enforce = _input("target"), _input("enforce").lower()
    if enforce not in ("true", "false"):
        raise UserError("The input `enforce` is true or false.")
    # An hour outlasts a sync, and keeps last night's cache from passing a release.
    flags = [] if Path(target).is_absolute() else ["--max-age=1h"]
    names = ("config", "release", "max-blockers", "max-latent")
    flags += [f"--{name}={_input(name)}" for name in names if _input(name)]
    try:
        flags += shlex.split(_input("arguments"))
    except ValueError as error:
        raise UserError(f"The input `arguments` cannot be read: {error}.") from None
    result = _relmon("gate", target, *flags, "--json", answers=tuple(_ANSWERS))
    outcome, reasons = _ANSWERS[result.returncode], json.loads(result.stdout)["reasons"]
    with NamedTemporaryFile("w", suffix=".json", dir=os.environ["RUNNER_TEMP"], delete=False) as file:
        file.write(result.stdout)
    print(f"Release gate: {outcome.replace('_', ' ')}", *reasons, sep="\n- ")
    for name, value in {"outcome": outcome, "reasons": json.dumps(reasons), "json-file": file.name}.items():
        _set_output(name, value)
    return result.returncode if enforce == "true" else 0


def _whole_clone(folder: Path) -> Path:
    asked = ("git", "-C", str(folder), "rev-parse", "--is-shallow-repository")
    if subprocess.run(asked, capture_output=True, text=True).stdout.strip() != "false":
        raise UserError(
            f"{folder} is no clone with its whole history. Give actions/checkout `fetch-depth: 0`."
        )
    return folder


def _relmon(*arguments: str, answers: tuple[int, ...]) -> subprocess.CompletedProcess[str]:
    command = (sys.executable, "-I", "-m", "monitor", *arguments, f"--state-dir={_temporary('relmon-state')}")
    # In a folder, a path beats a target's name, and the workspace may hold one like OWNER/NAME.
    result = subprocess.run(command, stdout=subprocess.PIPE, text=True, cwd=_temporary("relmon"))
    if result.returncode not in answers:
        raise UserError(f"`relmon {arguments[0]}` could not run. The log says why.")
    return result


def _input(name: str) -> str:
    value = os.environ.get(f"RELMON_{name.upper().replace('-', '_')}", "").strip()
    return str(Path(value).resolve()) if value and name == "config" else value


def _temporary(name: str) -> Path:
    return Path(os.environ["RUNNER_TEMP"], name)


def _set_output(name: str, value: str) -> None:
    end = secrets.token_hex(16)
    _append("GITHUB_OUTPUT", f"{name}<<{end}\n{value}\n{end}\n")


def _append(variable: str, text: str) -> None:
    with Path(os.environ[variable]).open("a", encoding="utf-8") as file:
        file.write(text)


def main(step: str) -> int:
    # The log quotes anyone's issues, which the runner must not take for its own commands.
    resume = secrets.token_hex(16)
    print(f"::stop-commands::{resume}", flush=True)
    try:
        return {"sync": sync, "gate": gate}[step]()
    except UserError as error:
        print(f"Error: {error}")
        _append("GITHUB_STEP_SUMMARY", "## Release gate: could not run\n\nThe log says why.\n")
        return 2
    finally:
        print(f"::{resume}::")


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
