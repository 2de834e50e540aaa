"""Which tracker a list of issues came from, and what that says about it."""

from enum import StrEnum

from connectors.files import names
from connectors.files.errors import quoted
from connectors.files.grid import Grid
from connectors.files.header import Header
from connectors.files.names import Role


class Tracker(StrEnum):
    GITHUB = "GitHub issues"
    GITLAB = "GitLab export"
    JIRA = "Jira export"
    BUGZILLA = "Bugzilla export"
    AZURE = "Azure DevOps export"
    REDMINE = "Redmine export"
    MANTIS = "MantisBT export"
    YOUTRACK = "YouTrack export"
    UNKNOWN = "list of issues"


# Names of columns that give a tracker away; `+` joins those that only do so together. The first match wins.
_SIGNS = {
    Tracker.GITLAB: "iid createdatutc+issueid createdatutc+authorusername",
    Tracker.MANTIS: "reproducibility datesubmitted+viewstatus datesubmitted+category+resolution",
    Tracker.JIRA: "issuekey workitemkey issuetype+created vorgangsschlüssel clédeticket clavedeincidencia "
    "chavedaitem chavedoitem ключпроблемы 課題キー 问题关键字",
    Tracker.BUGZILLA: "bugid opendate creationts creationtime",
    Tracker.AZURE: "workitemtype systemworkitemtype",
    Tracker.REDMINE: "tracker+subject трекер+тема",
    Tracker.YOUTRACK: "idreadable",
    Tracker.GITHUB: "createdat+statereason createdat+ispullrequest createdat+pullrequest createdat+htmlurl",
}
_EXPORT_CAPS = {
    (Tracker.GITHUB, 30): "gh lists only 30 issues unless it is given --limit",
    (Tracker.GITLAB, 20): "GitLab's API lists 20 issues on a page",
    (Tracker.JIRA, 1000): "Jira often cuts an export off at 1,000 issues",
    (Tracker.BUGZILLA, 500): "Bugzilla often cuts a list off at 500 bugs",
    (Tracker.BUGZILLA, 10_000): "Bugzilla often cuts a list off at 10,000 bugs",
    (Tracker.REDMINE, 500): "Redmine often cuts an export off at 500 issues",
}


def tracker_of(header: Header) -> Tracker:
    present = set(map(names.squeezed, header.names))
    for tracker, signs in _SIGNS.items():
        if any(present.issuperset(sign.split("+")) for sign in names.plain(signs).split()):
            return tracker
    return Tracker.GITHUB if header.sheet.kind == "json" and "createdat" in present else Tracker.UNKNOWN


def signs_of_a_partial_export(grid: Grid, tracker: Tracker, rows: int) -> list[str]:
    signs = [cap] if (cap := _EXPORT_CAPS.get((tracker, rows))) else []
    for column in grid.columns_for(Role.STATUS):
        if tracker is Tracker.GITHUB and set(column.cells) == {"OPEN"}:
            signs.append(f"every {quoted(column.name)} is open: gh lists closed issues only with --state all")
    return signs
