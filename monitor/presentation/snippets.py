"""Settings that a page offers, complete, so that they load when pasted where it says."""

import math
import os
from datetime import timedelta
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from monitor.presentation.verdict import Verdict
from monitor.settings import TargetOptions
from monitor.settings.section import Section
from monitor.settings.values import format_duration
from monitor.targets.target import Target

# A lower chance of a clean week makes no goal that anyone would set.
_LEAST_CHANCE = 0.2
_ROOM = 0.8


class Snippet(NamedTuple):
    where: str
    yaml: str
    then: str


def snippet(target: Target, settings_file: Path | None, **sections: dict[str, Any]) -> Snippet:
    """The target's whole entry, with those keys of its sections set. A repository's beats an `org`'s."""
    given = _given(target.options)
    entry = {key: value for key, value in given.items() if key not in ("org", "include", "exclude")}
    folder = settings_file.parent if settings_file else Path()
    paths: dict[str, Any] = {
        key: os.path.relpath(entry.pop(key), folder) for key in ("file", "git") if key in entry
    }
    # A command calls a file by its name, which no entry needs to say.
    if "file" in paths and entry.get("name") == Path(paths["file"]).name:
        del entry["name"]
    entry = (paths or {"repo": entry.pop("repo", target.name)}) | entry
    entry |= {name: entry.get(name, {}) | keys for name, keys in sections.items()}
    text = "targets:\n  - " + "\n    ".join(f"{key}: {_on_one_line(one)}" for key, one in entry.items())
    if settings_file is None:
        return Snippet(
            "Save this as relmon.yaml:", text, "Then restart relmon run with --config relmon.yaml."
        )
    where = f"In {settings_file.name}, put this entry under targets, in place of any that names this one:"
    return Snippet(where, text, "Then send relmon SIGHUP, which is what systemctl reload relmon does.")


def _on_one_line(value: object) -> str:
    """In the style of the manual."""
    listed = yaml.safe_dump(
        [value], default_flow_style=True, allow_unicode=True, width=math.inf, sort_keys=False
    )
    return listed.strip()[1:-1]


def _given(section: Section) -> dict[str, Any]:
    """The keys that the user set. One rebuilt from the store has them all, so its defaults go."""
    keys = (TargetOptions if isinstance(section, TargetOptions) else type(section)).model_fields.keys()
    is_rebuilt = section.model_fields_set >= keys
    given = section.model_dump(mode="json", exclude_unset=True, exclude_defaults=is_rebuilt)
    inner = {key: _given(value) for key, value in section if key in given and isinstance(value, Section)}
    return {key: value for key, value in (given | inner).items() if value != {}}


def suitable_goals(verdict: Verdict) -> dict[str, Any]:
    """Goals that relmon can judge for this target, set a little beyond where it stands. Empty for none."""
    code, estimates, facts = verdict.code, verdict.estimates, verdict.facts
    of_next: dict[str, Any] = {}
    if facts and facts.next_release and facts.next_release.marked_by:
        of_next["max_blockers"] = 0
    if code and code.latent.is_known:
        of_next["max_latent"] = _round_up(max(code.next.highest or 0, code.next.latent.upper or 0))
    if of_next:
        return {"release": "next", **of_next}
    if not estimates or verdict.doubts:
        return {}
    if (line := estimates.latest_line) and line.residual.is_known and line.residual.upper is not None:
        return {"release": "latest", "max_residual": _round_up(line.residual.upper)}
    if estimates.residual.is_known and estimates.residual.upper is not None:
        return {"max_residual": _round_up(estimates.residual.upper)}
    for subject, of in (({}, estimates), ({"slice": "severe"}, estimates.severe)):
        for ahead in reversed(of.outlooks if of else ()):
            if ahead.reliability >= _LEAST_CHANCE:
                least = math.floor(20 * _ROOM * ahead.reliability) / 20
                return {
                    **subject,
                    "min_reliability": least,
                    "horizon": format_duration(timedelta(ahead.length)),
                }
    return {}


def as_flags(goals: dict[str, Any]) -> str:
    return " ".join(f"--{key.replace('_', '-')} {value}" for key, value in goals.items())


def _round_up(value: float) -> int:
    """With some room, to two figures."""
    step = 10 ** max(len(str(math.ceil(value / _ROOM))) - 2, 0)
    return step * math.ceil(value / _ROOM / step)
