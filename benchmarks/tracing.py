"""How well the tracer finds origins and tells fixes, and its CPU time beside PyDriller.

CLONES is a folder with clones up to two levels down, such as of openvswitch/ovs, haproxy/haproxy and
iproute2/iproute2. PyDriller is timed on a sample of each one's fixes if it is installed.
"""

import csv
import random
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from statistics import mean
from typing import TypeVar

from benchmarks.support.options import benchmark_parser
from benchmarks.support.tables import print_table
from connectors.git import CodeHistory, read_history
from connectors.git.fixes import decide
from connectors.git.messages import read_message
from tests.git_histories import ENVIRONMENT, git, simulated_project

Result = TypeVar("Result")
Row = dict[str, object]
_LEAST_DECLARED = 50


def cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    began = cpu_seconds()
    return work(), cpu_seconds() - began


def origins(history: CodeHistory) -> tuple[int, float]:
    """How many fixes declare an origin, and for what share of them the lines give the same."""
    same = [
        one.traced_origin == one.declared_origin for one in history.changes if one.declared_origin is not None
    ]
    return len(same), mean(same or [0])


def git_alone(clone: Path) -> float:
    command = ["git", "log", "--reverse", "--first-parent", "-p", "-U0", "-M"]
    return timed(
        lambda: subprocess.run(command, cwd=clone, env=ENVIRONMENT, stdout=subprocess.DEVNULL, check=True)
    )[1]


def pydriller(clone: Path, history: CodeHistory, sample: int, seconds: float) -> Row:
    fixes = [change for change in history.changes if change.is_fix]
    chosen = random.Random(1).sample(fixes, min(sample, len(fixes)))
    repository = import_module("pydriller").Git(str(clone))

    def blame() -> None:
        for fix in chosen:
            repository.get_commits_last_modified_lines(repository.get_commit(fix.commit))
        # Its long-lived git processes count only once they have ended.
        repository.clear()

    theirs = timed(blame)[1] * len(fixes) / len(chosen)
    return {"PyDriller, s": round(theirs), "Times as fast": theirs / seconds}


def measure(name: str, source: Path, sample: int) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        # PyDriller writes to the clone that it reads, and HEAD is moved here.
        clone = Path(folder) / "clone"
        git(folder, "clone", "--shared", "--no-checkout", source.resolve(), clone)
        head = git(clone, "rev-parse", "HEAD")
        git(clone, "update-ref", "--no-deref", "HEAD", "HEAD^")
        _, seconds = timed(lambda: read_history(clone, cache_dir=Path(folder)))
        git(clone, "update-ref", "--no-deref", "HEAD", head)
        history, one_more = timed(lambda: read_history(clone, cache_dir=Path(folder)))
        declared, same = origins(history)
        row: Row = {
            "History": name,
            "Changes": len(history.changes),
            "Fixes": sum(history.fixes_by_rule.values()),
            "Declared": declared,
            "Traced the same": same if declared >= _LEAST_DECLARED else None,
            "relmon, s": seconds,
            "Times git's diffs": seconds / git_alone(clone),
            "One new commit, s": one_more,
        }
        if sample and row["Fixes"] and find_spec("pydriller"):
            row |= pydriller(clone, history, sample, seconds)
    return row


def growth(days: int) -> Row:
    """Files are many, so that they stay small as the history grows."""
    with tempfile.TemporaryDirectory() as folder:
        project = simulated_project(Path(folder) / "project", days=days, modules=days // 50)
        history, seconds = timed(lambda: read_history(project.path))
    found = {index + 1: (one.origin or 0) + 1 for index, one in enumerate(history.changes) if one.is_fix}
    return {
        "History": f"{len(history.changes):,} simulated changes",
        "ms a change": 1000 * seconds / len(history.changes),
        "Origins right": mean(found.get(fix) == origin for fix, origin in project.origins.items()),
    }


def message_scores(path: Path) -> list[Row]:
    with path.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    messages = [read_message(row["message"]) for row in rows]
    decisions = decide(messages, [True] * len(rows), has_setting=False, fault_issues=(), repository=None)
    pairs = [(said, row["is_fix"] == "true") for (said, _), row in zip(decisions, rows, strict=True)]
    scores: list[Row] = []
    for name, part in (("Tuned on", pairs[::2]), ("Held out", pairs[1::2]), ("All", pairs)):
        right, said, true = sum(map(all, part)), sum(one[0] for one in part), sum(one[1] for one in part)
        scores.append(
            {
                "Messages": name,
                "Precision": right / said,
                "Recall": right / true,
                "F1": 2 * right / (said + true),
            }
        )
    return scores


def find_clones(folder: Path) -> list[Path]:
    heads = [*folder.glob("*/HEAD"), *folder.glob("*/*/HEAD")]
    return sorted({head.parent for head in heads if (head.parent / "objects").is_dir()})


def main(argv: list[str]) -> None:
    parser = benchmark_parser(__doc__)
    parser.add_argument("clones", nargs="?", type=Path, metavar="CLONES")
    parser.add_argument(
        "--only", nargs="+", default=[""], metavar="NAME", help="clones whose path has one of these"
    )
    parser.add_argument("--messages", type=Path, help="a CSV file with the columns is_fix and message")
    parser.add_argument("--sample", type=int, default=40, help="fixes on which PyDriller is timed")
    options = parser.parse_args(argv)
    if options.clones:
        names = {clone.relative_to(options.clones).parts[0]: clone for clone in find_clones(options.clones)}
        chosen = [name for name in names if any(part in name for part in options.only)]
        if not chosen:
            parser.error(f"{options.clones} holds no such clone")
        print_table([measure(name, names[name], options.sample) for name in chosen])
        print(f"Peak memory of Python: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB\n")
    if options.messages:
        print_table(message_scores(options.messages))
    print_table(map(growth, (100, 400) if options.quick else (1000, 4000, 16000)))
