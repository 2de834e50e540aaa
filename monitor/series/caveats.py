"""Every reason not to believe a figure. Each layer adds those that it sees, and the verdict applies them."""

from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

from monitor.series.subjects import ALL, Subject


class Bars(IntEnum):
    """What a caveat rules out for its subject. Bad news always stands."""

    WINDOW = 1
    """The residual of the window alone. A release's has a model of its own."""
    MET = 2
    """A met goal."""
    GOOD_NEWS = 3
    """That, and any residual, trend or comparison. The forecast's gauges stay, beside the doubt's."""
    FIGURES = 4
    """All that, and any forecast."""


class Rule(NamedTuple):
    bars: Bars
    title: str


RULES = {
    # The counts are in doubt. These are the released values of the label `reason`.
    "share_collapsed": Rule(Bars.GOOD_NEWS, "Far fewer issues count as bugs than before"),
    "awaiting_triage": Rule(Bars.GOOD_NEWS, "Far more issues await triage than usual"),
    "few_counted": Rule(Bars.GOOD_NEWS, "Hardly any issues count as bugs"),
    "label_renamed": Rule(Bars.GOOD_NEWS, "A renamed label is only partly read"),
    "flood": Rule(Bars.GOOD_NEWS, "Many bugs came at once, as in an import"),
    "tracker_closed": Rule(Bars.GOOD_NEWS, "The tracker is closed or deserted"),
    "old_data": Rule(Bars.GOOD_NEWS, "The data are old"),
    "clock": Rule(Bars.GOOD_NEWS, "A date lies in the future"),
    # One subject cannot be told apart, or has no estimate.
    "no_versions": Rule(Bars.FIGURES, "Reports cannot be told apart by release"),
    "tags_unmatched": Rule(Bars.FIGURES, "Reports name versions that have no tag"),
    "releases_unread": Rule(Bars.FIGURES, "The releases are still being read"),
    "label_unused": Rule(Bars.FIGURES, "A label has gone out of use"),
    "cut_history": Rule(Bars.FIGURES, "The clone lacks part of its history"),
    "import": Rule(Bars.FIGURES, "The history begins with an import"),
    "short_history": Rule(Bars.FIGURES, "The history is too short"),
    "dormant": Rule(Bars.FIGURES, "The code no longer changes"),
    "few_fixes": Rule(Bars.FIGURES, "There are too few fixes"),
    "fixes_unrecognised": Rule(Bars.FIGURES, "Fixes are no longer recognisable"),
    "window": Rule(Bars.WINDOW, "The window cannot be applied"),
    "rising": Rule(Bars.WINDOW, "Growth curves do not allow for a rise"),
    # The figures stand, but a release must not rest on them.
    "alarm": Rule(Bars.MET, "The alarm is on"),
    "unlabelled": Rule(Bars.MET, "The latest bugs may go uncounted"),
    "unmarked": Rule(Bars.MET, "A blocker or a serious bug may go unrecognised"),
    "fewer_fixes": Rule(Bars.MET, "The latest fixes may go unrecognised"),
    "tag_moved": Rule(Bars.MET, "A tag holds changes from after its release"),
    "too_young": Rule(Bars.MET, "The patch has only just come out"),
    "newer_line": Rule(Bars.MET, "Reports name a release newer than the latest"),
    "rereading": Rule(Bars.MET, "The issues are being read again"),
    "being_read": Rule(Bars.MET, "The first sync is under way"),
    "no_clone": Rule(Bars.MET, "The code could not be read"),
    "code_unread": Rule(Bars.MET, "The clone could not be brought up to date"),
    "sync_failed": Rule(Bars.MET, "A sync failed"),
    "not_synced": Rule(Bars.MET, "The last sync is too long ago"),
}
DOUBTS = {code: rule.title for code, rule in RULES.items() if rule.bars is Bars.GOOD_NEWS}


class Caveat(NamedTuple):
    code: str
    """One of `RULES`."""
    cause: str
    remedy: str
    subject: Subject = ALL

    @property
    def bars(self) -> Bars:
        return RULES[self.code].bars

    @property
    def is_doubt(self) -> bool:
        return self.code in DOUBTS

    @property
    def sentence(self) -> str:
        return f"{self.cause} {self.remedy}".strip()

    def is_about(self, subject: Subject) -> bool:
        """A slice's alarm may lie in any other group of reports, but a goal for one slice minds no other."""
        if self.code == "alarm" and not subject.is_slice:
            return True
        return self.subject.includes(subject)


MAY_BE_UNLABELLED = Caveat(
    "unlabelled",
    "Lately fewer bugs are counted than usual, and the rest may lack a label or be reported elsewhere.",
    "Label the latest issues. If the counts are right, set bugs.checked to today.",
)


def barring(caveats: Iterable[Caveat], subject: Subject, bars: Bars) -> list[Caveat]:
    """Those that rule out at least that much for the subject."""
    return [one for one in caveats if one.bars >= bars and one.is_about(subject)]
