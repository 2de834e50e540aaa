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
    IS_BUG = auto()
    RESOLUTION = auto()
    STATUS = auto()
    SEVERITY = auto()
    PULL_REQUEST = auto()
    CLOSED = auto()
    AUTHOR = auto()
    VERSIONS = auto()
    PRIORITY = auto()
    COMPONENTS = auto()


FAULT_ROLES = frozenset({Role.COUNT, Role.CUMULATIVE, Role.FAILURE_TIME, Role.GAP, Role.CREATED})
"""The roles that say when faults were found."""
ISSUE_ROLES = (
    *(Role.KEY, Role.SUMMARY, Role.TYPE, Role.IS_BUG, Role.LABELS),
    *(Role.RESOLUTION, Role.STATUS, Role.SEVERITY, Role.PULL_REQUEST),
)
"""The roles that show a table to be a list of issues."""
DETAIL_ROLES = (Role.CLOSED, Role.AUTHOR, Role.VERSIONS, Role.PRIORITY, Role.COMPONENTS)
"""The roles that only a list of issues has a use for. In a table of counts, `Closed` is a covariate."""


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
_WIDTH = f"(test)?interval(length|width){_UNIT}"
# Tools that flatten an export number its repeated columns.
_REPEAT = r"\d*(name)?"

# Matched against the name with only its letters and digits. Within a role, earlier entries win.
_NAMES = (
    (Role.TIME, "date"),
    (Role.TIME, f"(?!.*end)({_DATE})"),
    (Role.TIME, _DATE),
    (Role.TIME, f"(time|t|endtime|zeit){_UNIT}"),
    (Role.TIME, f"(?!year)({_CALENDAR})"),
    (Role.TIME, _CALENDAR),
    (Role.TIME, f"(period|interval|timeinterval|testinterval|(elapsed|{_SO_FAR})time)(no|number)?{_UNIT}"),
    (Role.TIME, _WIDTH),
    (Role.COUNT, "faults|fc"),
    (Role.COUNT, _COUNT),
    (Role.COUNT, "counts?|anzahl"),
    (Role.CUMULATIVE, f"cfc|{_SO_FAR}({_COUNT}|count|fc|total)|{_COUNT}{_SO_FAR}"),
    (Role.CUMULATIVE, f"{_SO_FAR}|total({_COUNT})?|{_FAULTS}total"),
    (Role.AT_END, "failureatend|indicator"),
    (Role.FAILURE_TIME, "ft"),
    (Role.GAP, "if"),
    (Role.FAILURE_TIME, f"(ft|{_SO_FAR}?(failure|fault)times?|timeoffailure){_UNIT}"),
    (
        Role.GAP,
        f"(if|tbf|failureinterval(length)?|inter(failure|arrival)(times?)?|times?(between|sincelast){_FAULTS}){_UNIT}",
    ),
    (Role.FAILURE_NUMBER, "fn|(failure|fault)(no|number|index)"),
    (Role.CREATED, f"(created|createdat|opened|opendate|creation(time|ts|date)){_ZONE}"),
    (Role.CREATED, f"(date)?({_FOUND}|submitted)(?<!new)(on|at|date|time)?{_ZONE}|(create|submit)date"),
    (Role.CREATED, "(erstellt|angelegt)(am)?|(datede)?creation|cree(le)?|(fechade)?creacion|cread[ao]"),
    (Role.CREATED, "criad[ao](em)?|datadecriacao|creat[ao]|aangemaakt|utworzon[oey]|создан[оа]?"),
    (Role.CREATED, "датасоздания|作成日|创建(日期|时间|于)|已创建|생성일"),
    (Role.TYPE, "issuetype(name)?|work(item)?type|vorgangstyp|typede(ticket|demande)|типзадачи|типзапроса"),
    (
        Role.TYPE,
        "tipo(d[eio])?(incidencia|item|problema|pendencia|ticket)|課題タイプ|(问题|事务)类型|이슈유형",
    ),
    (Role.TYPE, "type|(cf)?bugtype|tickettype|tracker|kind|typ|tipo|тип|трекер|トラッカー|跟踪"),
    (Role.IS_BUG, "is(bug|defect|fault)"),
    (
        Role.LABELS,
        f"(labels?|tags|keywords|stichworter|etiquet(te|a)s|rotulos|categorias|etichette|метки){_REPEAT}",
    ),
    (Role.KEY, "(issue|workitem)?key|idreadable|vorgangsschlussel|cledeticket|clavedeincidencia"),
    (Role.KEY, "chaved[ao](item|problema)|ключ(проблемы|задачи|запроса)?|課題キー|(问题|事务)关键字|이슈키"),
    (Role.KEY, "(bug|issue|defect|ticket)(id|no|number)|iid|number"),
    (Role.KEY, "id"),
    (
        Role.SUMMARY,
        "summary|title|subjects?|(short){1,2}desc|zusammenfassung|thema|titel|resum(e|en|o)|sujet",
    ),
    (Role.SUMMARY, "asunto|titulo|riepilogo|samenvatting|тема|要約|題名|概要|主题|요약"),
    (Role.SUMMARY, "description"),
    (
        Role.RESOLUTION,
        "(bug)?resolution(name|type|reason)?|(state|resolved|close|closed|closing|closure)?reason|disposition|"
        "losung|resolucion|resolucao|risoluzione|oplossing|rozwiazanie|решение|резолюция|解決状況|解决结果|해결책",
    ),
    (Role.STATUS, "(bug)?status(name)?|state|etat|statut|estado|situacao|stato|статус|ステータス|状态|상태"),
    (Role.SEVERITY, "(bug|defect)?severity(level)?|schweregrad|(sever|grav)(ite|[ie]dade?)|серьезность"),
    (Role.PULL_REQUEST, "(is)?pullrequest|pullrequest(html)?url"),
    (
        Role.CLOSED,
        f"(date)?(closed?|resolved)(on|at|date|time)?{_ZONE}|resolutiondate|(cf)?lastresolved|erledigt|"
        "geschlossenam|resolue?|ferme|resuelt[ao]|cerrad[ao]|resolvido|risolto|opgelost|закрыта|датарешения|解決日",
    ),
    (Role.AUTHOR, "authorusername|(author|user)login"),
    (
        Role.AUTHOR,
        "reporter|author|user|(reported|created|opened)by|autor|auteur|rapporteur|informador|relator|автор",
    ),
    (Role.AUTHOR, "creator"),
    (
        Role.VERSIONS,
        "(affect(s|ed)?versions?|versions?affected|betrifftversion(en)?|affectelalesversions?|versions?affectees?|"
        f"vers(ion|iones|oes|ao)afec?tadas?|afetaversoes|затронутыеверсии|影響バージョン|影响版本){_REPEAT}",
    ),
    (
        Role.VERSIONS,
        "(found|detected|reported)in(version|release|build)?|(version|release)(found|detected)(in)?",
    ),
    (Role.VERSIONS, f"(product|produkt)?versions?{_REPEAT}"),
    (
        Role.PRIORITY,
        "priority(name)?|priorit(at|e|a|eit)|prioridade?|priorytet|приоритет|優先度|优先级|우선순위",
    ),
    (
        Role.COMPONENTS,
        f"(component[ei]?s?|komponenten?|composants?|компоненты?|コンポーネント|模块|组件){_REPEAT}",
    ),
    (Role.COMPONENTS, "subsystems?|modules?|area(path)?"),
    (Role.COMPONENTS, "category|kategorie|categorie|categoria|категория"),
)
# Jira's `Custom field (Severity)`, and the paths of Azure DevOps and of flattened JSON.
_QUALIFIED = re.compile(
    r"[^()]*(?:field|feld|campo|champ|поле)[^()]*\((.+)\)|(?:system|microsoft\.[\w.]+|custom|fields)\.(.+)",
    re.I,
)
_LONGEST_NAME = 80


def plain(text: str) -> str:
    """Lower case and without accents."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text).casefold()
    return "".join(char for char in decomposed if not unicodedata.combining(char))


_PATTERNS = [(role, re.compile(plain(pattern))) for role, pattern in _NAMES]


def squeezed(name: str) -> str:
    """`Failure #`, `failure_no` and `FailureNo.` all become `failureno`."""
    return re.sub(r"[\W_]+", "", plain(name[:_LONGEST_NAME]).replace("#", "no"))


@lru_cache(maxsize=4096)
def _role_of_squeezed(name: str) -> tuple[Role, int] | None:
    return next(((role, rank) for rank, (role, known) in enumerate(_PATTERNS) if known.fullmatch(name)), None)


def role_of(name: str) -> tuple[Role, int] | None:
    """The role that a name suggests, and its rank: the lower, the surer."""
    if name == "#":
        return Role.KEY, len(_NAMES)
    qualified = _QUALIFIED.fullmatch(name[:_LONGEST_NAME])
    if qualified and (inner := _role_of_squeezed(squeezed(qualified[1] or qualified[2]))):
        is_of_issues = inner[0] in (Role.CREATED, *ISSUE_ROLES, *DETAIL_ROLES)
        return (inner[0], inner[1] + len(_NAMES)) if is_of_issues else None
    # NumPy writes its header behind a comment sign.
    return _role_of_squeezed(squeezed(name)) or _role_of_squeezed(squeezed(name.lstrip("# ")))


def says_width(name: str) -> bool:
    return re.fullmatch(_WIDTH, squeezed(name)) is not None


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
