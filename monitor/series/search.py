"""Queries in the language of GitHub's issue search. Labels are quoted, and stay text."""

from monitor.series.observations import Counting


def search_for(since: str, counting: Counting | None, narrowing: str) -> str:
    """The search for the faults from that date on, as near as GitHub's search can come to the rule."""
    marks = [f"type:{_quoted(one.name)}" for one in counting.by_type] if counting else []
    if counting and counting.by_label:
        marks.insert(0, label_search(*(one.name for one in counting.by_label)))
    if counting and counting.without_label:
        # No search finds the reports from one form, and too many are better than too few.
        marks = []
    any_mark = f"({' OR '.join(marks)})" if len(marks) > 1 else "".join(marks)
    return " ".join(filter(None, ("is:issue", f"created:>={since}", any_mark, narrowing)))


def label_search(*labels: str) -> str:
    """The term for any of those labels."""
    return "label:" + ",".join(map(_quoted, labels))


def bot_search(login: str) -> str:
    return f"author:app/{login.removesuffix('[bot]')}"


def _quoted(name: str) -> str:
    return '"{}"'.format(name.replace("\\", "\\\\").replace('"', '\\"'))
