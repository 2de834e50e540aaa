"""What was estimated of a target's code. It counts fixes to come, and needs none of the issues."""

from datetime import datetime

from monitor.assessment.results import ResidualEstimate
from monitor.series.caveats import Caveat
from monitor.series.observations import Frozen
from monitor.series.subjects import LATEST, NEXT, names_line


class DirectoryLatent(Frozen):
    name: str
    share: float
    latent: ResidualEstimate


class RiskyChange(Frozen):
    commit: str
    subject: str
    chance: float
    """That it gets a fix within a year."""


class ReleaseLatent(Frozen):
    """Of the changes from where the line before it branched off to where it did."""

    line: str
    tag: str
    branched_at: datetime
    changes: int
    latent: ResidualEstimate


class Unreleased(Frozen):
    since: str | None
    """The latest feature release's tag."""
    line: str | None = None
    """Its number, where a prerelease shows it."""
    changes: int
    latent: ResidualEstimate
    directories: tuple[DirectoryLatent, ...]
    riskiest: tuple[RiskyChange, ...]
    earlier: tuple[ReleaseLatent, ...]
    """The last five releases as they stood on their own days, newest first."""
    highest: float | None
    """The highest of their estimates. None with too few that could be trusted."""
    is_clearly_above: bool | None


class Freeze(Frozen):
    """How long only fixes would have to land until the latent faults are within a limit."""

    limit: float
    days: int | None
    """None: not within reach."""
    is_for_goal: bool = True


class CodePoint(Frozen):
    """Of the changes up to a moment. They brought in `found` faults, and those that are still latent."""

    at: datetime
    fixed: int
    """The fixes made by then."""
    found: int
    """The fixes made to those changes by today."""
    estimate: float
    lower: float
    upper: float


class CodeAssessment(Frozen):
    as_of: datetime
    head: str
    head_at: datetime | None = None
    """When the last change landed."""
    is_silent: bool = False
    """That is unusually long ago, and the figures are those of the time when the pause became unusual."""
    url: str | None = None
    """The repository on the web, for links to commits."""
    changes: int
    fixes: int
    fix_rule: str
    fixes_by_rule: dict[str, int]
    latent: ResidualEstimate
    directories: tuple[DirectoryLatent, ...]
    """Worst first."""
    releases: tuple[ReleaseLatent, ...]
    """What is left of them today, newest first."""
    next: Unreleased
    freeze: Freeze | None = None
    """Until the latent goal is met or, with none, until the next release is no longer above the usual."""
    curve: tuple[CodePoint, ...] = ()
    caveats: tuple[Caveat, ...] = ()

    @property
    def is_cut(self) -> bool:
        """The clone is shallow or partial, so not even its counts hold."""
        return any(one.code == "cut_history" for one in self.caveats)

    def link_to(self, commit: str) -> str | None:
        is_on_the_web = self.url and self.url.startswith(("https://", "http://"))
        return f"{self.url}/commit/{commit}" if is_on_the_web else None

    def is_next(self, release: str) -> bool:
        return release.strip().casefold().removeprefix("v") in (NEXT, self.next.line)

    def release_named(self, name: str) -> ReleaseLatent | None:
        wanted = name.strip().casefold()
        if wanted == LATEST:
            return next((one for one in self.releases if one.tag == self.next.since), None)
        return next((one for one in self.releases if names_line(wanted, one.line, one.tag)), None)
