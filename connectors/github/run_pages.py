"""The requests about CI runs: pages of their list, single runs, and the names of their workflows."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from connectors.batch import BEGINNING
from connectors.github.paging import first_row
from connectors.github.passes import OVERLAP, Context, read_optional_time, read_text, read_time, write_time
from connectors.github.session import Page
from connectors.records import Run

FILTER_CAP = 1000
"""A filtered list ends after this many runs."""
_SUFFIXES = (".yml", ".yaml")


def list_url(context: Context, created_until: datetime | None = None) -> str:
    created = f"<={write_time(created_until)}" if created_until else None
    return context.list_url("/actions/runs", exclude_pull_requests="true", created=created)


def runs_page(context: Context, url: str, etag: str | None = None) -> Page:
    page = context.page(url, etag, "workflow_runs")
    if page.data is not None and not page.is_short and ends_early(url, page):
        return context.page(url, None, "workflow_runs")
    return page


def rows_read(url: str, page: Page) -> int:
    return first_row(url) + len(page.data["workflow_runs"])


def ends_early(url: str, page: Page) -> bool:
    """Whether the list ends here, short of its own count."""
    total = page.data["total_count"]
    return not page.next and rows_read(url, page) < (min(total, FILTER_CAP) if "created=" in url else total)


def one_run(context: Context, run_id: int, etag: str | None = None) -> Page | None:
    """None where it was deleted or has expired."""
    return context.session.find(context.url(f"/actions/runs/{run_id}"), (404, 410), etag)


def workflow_labels(context: Context, runs: Sequence[Run], renews: bool) -> dict[int, str]:
    """The label of each workflow, by id. One that has a label keeps it, unless all are renewed.

    A run's own name will not do: where a workflow sets `run-name`, it is the run's title. A file's name
    stands in for a workflow that GitHub did not list, and is tried again whenever that workflow has run.
    """
    known = dict(context.notes.workflows)
    since = context.coverage.until - OVERLAP if context.coverage else BEGINNING
    for run in runs:
        if run.workflow_id and run.updated_at >= since and _is_file_name(known.get(run.workflow_id, "")):
            del known[run.workflow_id]
    names: defaultdict[int, list[str]] = defaultdict(list)
    for run in runs:
        if run.workflow_id and (renews or run.workflow_id not in known):
            names[run.workflow_id].append(run.workflow)
    is_plain = all(_is_workflows_name(each) for each in names.values())
    listed = {} if is_plain else _listed_workflows(context)
    if not is_plain and names.keys() - listed.keys() - known.keys():
        # The label will stand for long, so one stale list should not decide it.
        listed |= _listed_workflows(context)
    for workflow_id, each in names.items():
        fallback = each[0] if _is_workflows_name(each) else known.get(workflow_id, each[0])
        known[workflow_id] = listed.get(workflow_id, fallback)
    return listed | known


def _is_file_name(label: str) -> bool:
    """GitHub lists a workflow that has no name by its whole path, which is no stand-in."""
    return label.endswith(_SUFFIXES) and "/" not in label


def _is_workflows_name(names_of_runs: list[str]) -> bool:
    first = names_of_runs[0]
    return len(names_of_runs) > 1 and set(names_of_runs) == {first} and not first.endswith(_SUFFIXES)


def _listed_workflows(context: Context) -> dict[int, str]:
    listed = context.whole_list("/actions/workflows", "workflows")
    return {item["id"]: read_text(item["name"]) for item in listed if item.get("name")}


def read_run(item: dict[str, Any]) -> Run:
    created_at = read_time(item["created_at"])
    is_finished = item.get("status") in ("completed", None)
    name, file = item.get("name"), read_text(item.get("path")).rpartition("/")[2]
    is_own_title = name == item.get("display_title")
    return Run(
        id=item["id"],
        workflow=read_text((file if is_own_title else name) or name or file or item.get("workflow_id")),
        event=read_text(item.get("event")),
        branch=read_text(item.get("head_branch")) or None,
        conclusion=item.get("conclusion") if is_finished else None,
        attempt=item.get("run_attempt") or 1,
        created_at=created_at,
        started_at=read_optional_time(item.get("run_started_at")) or created_at,
        updated_at=read_optional_time(item.get("updated_at")) or created_at,
        workflow_id=item.get("workflow_id"),
        number=item.get("run_number"),
    )
