"""The SVG badge. It holds none of a user's text."""

from monitor.presentation.status import Level, status_of
from monitor.targets.target import Target
from monitor.web.templating import render

_COLOURS: dict[Level, str] = {"alarm": "#c62f2f", "warning": "#a35c00", "unknown": "#646e7e", "ok": "#1b7f4b"}
_NARROW_LETTERS = " ()fijlrt"


def badge_svg(target: Target | None) -> str:
    if target is None:
        return _badge("reliability", "not found", "unknown")
    said = status_of(target)
    subject = "reliability (simulated)" if target.kind == "simulated" else "reliability"
    # With no sentence beside it, "no faults" would read as praise.
    state = "cannot tell" if said.level == "unknown" else said.label.removeprefix("reliability ")
    return _badge(subject, state, said.level)


def _badge(subject: str, state: str, level: Level) -> str:
    return render(
        "badge.svg",
        subject=subject,
        state=state,
        colour=_COLOURS[level],
        subject_width=_width(subject),
        state_width=_width(state),
    )


def _width(text: str) -> int:
    """About right for 11-pixel Verdana. The template fits the text to it, whatever the font."""
    return round(sum(3.9 if letter in _NARROW_LETTERS else 10 if letter in "mw" else 6.7 for letter in text))
