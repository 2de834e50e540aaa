"""The one way in which settings are loaded: at the start, by `check-config`, and on a reload."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from monitor.errors import UserError, suggestion
from monitor.settings.github import GitHub
from monitor.settings.keys import all_keys
from monitor.settings.schema import Log, Settings
from monitor.settings.section import Section
from monitor.settings.serving import Web
from monitor.settings.targets import TARGET_KEYS, GitTarget, RepoTarget
from monitor.settings.yaml_file import read_yaml

SomeSection = TypeVar("SomeSection", bound=Section)
KeyAdvice = Callable[[list[str | int]], str]
"""Gives the sentence that follows "unknown key.", from the keys that lead to it."""

_MOST_PROBLEMS = 10
_TOKEN_ADVICE = " Tokens do not go in this file: set GITHUB_TOKEN, or github.token_file."
_GATEWAY_ADVICE = " Secrets do not go in this file: give password_file or token_file."
_EXPECTED = {
    "dict_type": "give keys with values here",
    "tuple_type": "give a list, such as [a, b]",
    "model_type": "give keys with values here",
    "dataclass_type": "give keys with values here",
    "string_type": "give one piece of text, in quotes if it has a colon",
    "path_type": "give a path",
    "missing": "this key is required",
    "too_short": "give at least one",
}


@dataclass(frozen=True)
class Flags:
    """What the command line says. It beats the file."""

    config: Path | None = None
    repos: Sequence[str] = ()
    github_url: str | None = None
    state_dir: Path | None = None
    listen: str | None = None
    interval: str | None = None
    log_format: str | None = None
    bug_labels: Sequence[str] = ()
    every_issue: bool = False
    web_config_file: Path | None = None
    clones: Sequence[Path] = ()


def load_settings(flags: Flags) -> Settings:
    in_file = read_sections(flags.config, Settings, _advice_on_key) if flags.config else Settings()
    return _with_flags(in_file, flags)


def read_sections(path: Path, top: type[SomeSection], advice: KeyAdvice) -> SomeSection:
    """A YAML file as that section, or a `UserError` with the line of each problem."""
    file = read_yaml(path)
    try:
        return top.model_validate(file.values, context={"folder": path.parent, "file": path})
    except ValidationError as error:
        problems = sorted(
            (file.line_of(keys), _dotted(keys), text) for keys, text in _problems(error, advice)
        )
    lines = [f"{path}, line {line}: {key}: {text}" for line, key, text in problems]
    if len(lines) > _MOST_PROBLEMS:
        lines[_MOST_PROBLEMS:] = [f"There are {len(lines) - _MOST_PROBLEMS} more problems."]
    raise UserError("\n".join(lines))


def checked_flag(section: type[Section], key: str, value: object, flag: str | None = None) -> Any:
    """A flag's value, held to the same rules as that key in the file."""
    try:
        return getattr(section.model_validate({key: value}), key)
    except ValidationError as error:
        _, problem = next(_problems(error, _advice_on_key))
        raise UserError(f"{flag or '--' + key.replace('_', '-')}: {problem}") from None


def clone_options(settings: Settings, folder: Path) -> GitTarget:
    """The settings' own entry for that folder, or else their defaults."""
    own = (one for one in settings.targets if isinstance(one, GitTarget) and one.git.resolve() == folder)
    return next(own, None) or GitTarget(git=folder).overlaid(settings.defaults)


def _with_flags(settings: Settings, flags: Flags) -> Settings:
    changes: dict[str, Any] = {}
    for key in ("state_dir", "listen", "interval"):
        if (value := getattr(flags, key)) is not None:
            changes[key] = checked_flag(Settings, key, value)
    if flags.github_url is not None:
        settings = settings.changed(
            "github", url=checked_flag(GitHub, "url", flags.github_url, "--github-url")
        )
    if flags.log_format is not None:
        settings = settings.changed(
            "log", format=checked_flag(Log, "format", flags.log_format, "--log-format")
        )
    if flags.web_config_file is not None:
        settings = settings.changed(
            "web", config_file=checked_flag(Web, "config_file", flags.web_config_file)
        )
    if flags.repos or flags.clones:
        in_file = {one.repo.lower(): one for one in reversed(settings.targets) if isinstance(one, RepoTarget)}
        names = [checked_flag(RepoTarget, "repo", name) for name in flags.repos]
        repos = (
            in_file.get(one.lower()) or RepoTarget(repo=one).overlaid(settings.defaults) for one in names
        )
        clones = (
            clone_options(settings, folder) for folder in dict.fromkeys(map(Path.resolve, flags.clones))
        )
        changes["targets"] = checked_flag(Settings, "targets", (*repos, *clones), "--git")
    bugs: dict[str, Any] = {"labels": tuple(flags.bug_labels), "every_issue": flags.every_issue}
    if given := {key: value for key, value in bugs.items() if value}:
        targets = changes.get("targets", settings.targets)
        changes["targets"] = tuple(target.changed("bugs", **given) for target in targets)
    return settings.model_copy(update=changes)


def _problems(error: ValidationError, advice: KeyAdvice) -> Iterator[tuple[list[str | int], str]]:
    details = error.errors()
    for detail in details:
        location = detail["loc"]
        if detail["type"] == "too_short" and any(d["loc"][:-1] == location for d in details):
            continue
        # Parts such as `<repo>` name the kind of a value, and are no keys.
        keys = [key for key in location if not (str(key).startswith("<") and str(key).endswith(">"))]
        text = _describe(detail, keys, advice)
        yield keys, text if text.endswith((".", "?")) else f"{text}."


def _describe(detail: ErrorDetails, keys: list[str | int], advice: KeyAdvice) -> str:
    kind, given = detail["type"], detail["input"]
    if kind in ("extra_forbidden", "unexpected_keyword_argument"):
        return f"unknown key.{advice(keys)}"
    if kind == "target_kind" and isinstance(given, dict):
        hints = (suggestion(str(key), TARGET_KEYS) for key in given)
        return f"{detail['msg']}.{next(filter(None, hints), '')}"
    if kind == "literal_error":
        choices = detail["ctx"]["expected"]
        return f"give {choices}.{suggestion(str(given), choices.split(chr(39))[1::2])}"
    if kind.startswith("date_"):
        return "give a date as year-month-day, such as 2026-03-01"
    return _EXPECTED.get(kind) or detail["msg"].removeprefix("Value error, ").replace(
        "Input should", "it should"
    )


def _advice_on_key(keys: list[str | int]) -> str:
    *parents, name = (str(key) for key in keys if not isinstance(key, int))
    if name.lower() in ("token", "github_token", "password"):
        return _GATEWAY_ADVICE if parents == ["pushgateway"] else _TOKEN_ADVICE
    known = [key.path for key in all_keys()]
    beside = [path[-1] for path in known if list(path[:-1]) == parents]
    if name in beside:
        return " It belongs to another kind of target."
    elsewhere = next((".".join(path) for path in known if path[-1] == name), None)
    hint = suggestion(name, beside) or (f" Did you mean {elsewhere}?" if elsewhere else "")
    return hint or f" The keys here are {', '.join(beside)}."


def _dotted(keys: Sequence[str | int]) -> str:
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys).removeprefix(".")
