"""What a column's name says about it."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache


class Role(Enum):
    TIME = auto()
    COUNT = auto()
    CUMULATIVE = auto()
    AT_END = auto()
    FAILURE_TIME = auto()
    GAP = auto()
    FAILURE_NUMBER = auto()
    CREATED = auto()
    TYPE = auto()
    LABELS = auto()
    KEY = auto()
    SUMMARY = auto()
    OUTCOME = auto()
    SEVERITY = auto()
    PULL_REQUEST = auto()


_FAULT = "(fault|bug|defect|failure|error|issue|incident)"
_FAULTS = f"({_FAULT}s?|crashes|bugreports|fehler)"
_FOUND = "(found|detected|reported|opened|observed|discovered|logged|raised|filed|created|new)"
_COUNT = (
    f"(numberof|noof|countof|number|num|no|nb|n|anzahl)?({_FOUND}|daily|weekly|monthly)?{_FAULTS}"
    f"(counts?|{_FOUND})?(count|n|pcs|(per)?(day|week|month|interval))?"
)
_SO_FAR = "(cumulative|cumulated|accumulated|cumul|cumsum|cum|runningtotal|running|todate|sofar)"
_UNIT = "((in)?(s|secs?|seconds|ms|mins?|minutes|h|hrs?|hours|d|days|weeks|months|cpu(s|seconds|hours)))?"
_ZONE = "(utc|gmt|local)?"
_PERIOD = "(day|week|month|year|sprint|iteration)"
_CALENDAR = f"(test|testing|calendar|work|working|iso)?{_PERIOD}s?(no|number|index)?|tag|woche|monat|kw"
_DATE = (
    f"(report|test|start|end)?(date|datetime|timestamp){_ZONE}(yyyymmdd|ddmmyyyy|mmddyyyy)?|datum|fecha"
    "|(week|month|period)(of|start|starting|beginning|commencing|end|ending|ended)(date)?"
)

# Matched against the name with only its letters and digits. Within a role, earlier entries win.
_NAMES = (
    (Role.TIME, "date"),
    (Role.TIME, f"(?!.*end)({_DATE})"),
    (Role.TIME, _DATE),
    (Role.TIME, f"(time|t|endtime|zeit){_UNIT}"),
    (Role.TIME, f"(?!year)({_CALENDAR})"),
    (Role.TIME, _CALENDAR),
    (Role.TIME, f"(period|interval|timeinterval|testinterval|(elapsed|{_SO_FAR})time)(no|number)?{_UNIT}"),
    (Role.COUNT, "faults|fc"),
    (Role.COUNT, _COUNT),
    (Role.COUNT, "counts?|anzahl"),
    (Role.CUMULATIVE, f"cfc|{_SO_FAR}({_COUNT}|count|fc|total)|{_COUNT}{_SO_FAR}"),
    (Role.CUMULATIVE, f"{_SO_FAR}|total({_COUNT})?|{_FAULTS}total"),
    (Role.AT_END, "failureatend|indicator"),
    (Role.FAILURE_TIME, f"(ft|{_SO_FAR}?(failure|fault)times?|timeoffailure){_UNIT}"),
    (
        Role.GAP,
        f"(if|tbf|failureinterval(length)?|inter(failure|arrival)(times?)?|times?(between|sincelast){_FAULTS}){_UNIT}",
    ),
    (Role.FAILURE_NUMBER, "fn|(failure|fault)(no|number|index)"),
    (Role.CREATED, f"(created|createdat|opened|opendate|creation(time|ts|date)){_ZONE}"),
    (Role.CREATED, f"(date)?({_FOUND}|submitted)(?<!new)(on|at|date|time)?{_ZONE}|(create|submit)date"),
    (Role.CREATED, "erstellt|creation|creada|creado|criado|creato|aangemaakt"),
    (Role.TYPE, "issuetype(name)?|work(item)?type|vorgangstyp|typedeticket|tipodeincidencia|tipodeitem"),
    (Role.TYPE, "type|(cf)?bugtype|tickettype|tracker|kind|typ|tipo"),
    (Role.LABELS, r"(labels?|tags|keywords|stichworter)\d*"),
    (Role.KEY, "(issue|workitem)?key|vorgangsschlussel|cledeticket|clavedeincidencia"),
    (Role.KEY, "(bug|issue|defect|ticket)(id|no|number)|id|iid|number"),
    (Role.SUMMARY, "summary|title|subject|shortdesc|shortshortdesc|zusammenfassung|resume|resumen"),
    (Role.SUMMARY, "description"),
    (Role.OUTCOME, "resolution|statereason|(bug)?status|state|losung|resolucion"),
    (Role.SEVERITY, "(bug)?severity"),
    (Role.PULL_REQUEST, "(is)?pullrequest"),
)
_PATTERNS = [(role, re.compile(pattern)) for role, pattern in _NAMES]
_LONGEST_NAME = 80


def plain(text: str) -> str:
    """Lower case and without accents."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text).casefold()
    return "".join(char for char in decomposed if not unicodedata.combining(char))


def squeezed(name: str) -> str:
    """`Failure #`, `failure_no` and `FailureNo.` all become `failureno`."""
    return re.sub(r"[\W_]+", "", plain(name[:_LONGEST_NAME]).replace("#", "no"))


@lru_cache(maxsize=4096)
def _role_of_squeezed(name: str) -> tuple[Role, int] | None:
    return next(((role, rank) for rank, (role, known) in enumerate(_PATTERNS) if known.fullmatch(name)), None)


def role_of(name: str) -> tuple[Role, int] | None:
    """The role that a name suggests, and its rank: the lower, the surer."""
    # NumPy writes its header behind a comment sign.
    return _role_of_squeezed(squeezed(name)) or _role_of_squeezed(squeezed(name.lstrip("# ")))


def says_date(name: str) -> bool:
    return re.fullmatch(_DATE, squeezed(name)) is not None


def says_calendar(name: str) -> bool:
    """Whether the column numbers days, weeks or the like."""
    return re.fullmatch(_CALENDAR, squeezed(name)) is not None


def says_year(name: str) -> bool:
    return squeezed(name) in ("year", "jahr")


def says_unit_of_time(name: str) -> bool:
    """`days` may measure an interval, while `day` names one."""
    return squeezed(name).endswith("s")


def says_period_end(name: str) -> bool:
    return re.search("^end|end(ing|ed)?(date)?$", squeezed(name)) is not None


def says_one_fault(name: str) -> bool:
    """A column named `Bug` may hold each bug's number instead of a count."""
    return re.fullmatch(_FAULT, squeezed(name)) is not None


def says_cumulative(name: str) -> bool:
    words = " ".join(re.findall(r"[^\W_]+", plain(re.sub("(?<=[a-z])(?=[A-Z])", " ", name))))
    return (
        re.search(r"\b(cfc|cum|cumsum|(ac)?[ck]umul\w*|running total|to date|so far|ytd)\b", words)
        is not None
    )
