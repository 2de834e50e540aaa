"""What a figure, a goal or a caveat is about, and the words for each kind of it."""

from typing import Literal, NamedTuple

Kind = Literal["target", "all", "release", "severity", "component", "bot", "next", "patch", "code"]

SEVERE, LATEST, NEXT = "severe", "latest", "next"


class Words(NamedTuple):
    """`{}` stands for the subject's name."""

    title: str
    new: str = ""
    """What a forecast counts."""
    to_come: str = ""
    """What a residual counts."""
    place: str = ""
    """Ends "Most of the excess ..."."""
    is_slice: bool = False


KINDS: dict[Kind, Words] = {
    "target": Words("this target", "new bug", "Reports still to come"),
    "all": Words("all bugs", "new bug", "Reports still to come"),
    "release": Words(
        "release {}", "new report on {}", "Reports on {} still to come in a year", "names release {}"
    ),
    "severity": Words("severe bugs", "new severe bug", "Severe bugs still to come", "is severe", True),
    "component": Words(
        "component {}", "new bug in {}", "Reports in {} still to come", "is in component {}", True
    ),
    "bot": Words("bot {}", place="was filed by {}"),
    "next": Words("the next release"),
    "patch": Words("patch {}"),
    "code": Words("the code"),
}


class Subject(NamedTuple):
    kind: Kind
    name: str = ""
    """Empty for every subject of that kind."""

    @property
    def words(self) -> Words:
        *phrases, is_slice = KINDS[self.kind]
        return Words._make([*(str(one).format(self.name) for one in phrases), is_slice])

    @property
    def is_slice(self) -> bool:
        return KINDS[self.kind].is_slice

    def includes(self, other: "Subject") -> bool:
        """All faults include each group of reports, but not the code."""
        if self.kind in ("target", "all"):
            return self.kind == "target" or other.kind != "code"
        return self.kind == other.kind and self.name in ("", other.name)

    def is_slice_named(self, name: str) -> bool:
        """`severe` means the severe faults alone, also where a component has that name."""
        wanted = name.strip().casefold()
        is_of_that_kind = (self.kind == "severity") == (wanted == SEVERE)
        return self.is_slice and is_of_that_kind and self.name.casefold() == wanted


def names_line(text: str, line: str, tag: str) -> bool:
    """Whether a user means that release line, by `5.2`, `v5.2`, `5.2.x`, or a version or the tag in it."""
    wanted = text.strip().casefold()
    return wanted == tag.casefold() or f"{wanted.removeprefix('v')}.".startswith(f"{line}.")


TARGET, ALL, ANY_RELEASE, CODE = Subject("target"), Subject("all"), Subject("release"), Subject("code")
NEXT_RELEASE, ANY_PATCH = Subject("next"), Subject("patch")
