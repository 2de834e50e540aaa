"""What is said of the code's figures, the same on the page, in the gate and in the commands."""

from collections.abc import Mapping, Sequence

from connectors.git import Rule
from monitor.assessment.code_results import CodeAssessment, DirectoryLatent
from monitor.assessment.results import ResidualEstimate
from monitor.formatting import amount, counted, listed, moment, residual_range, share

CANNOT_TELL = "relmon cannot tell how many faults are left in the code."
COUNTS_FIXES = "Faults left are the fixes that the code will need within a year, and not users' reports."
FREEZE_ASSUMES = (
    "That assumes that only fixes land, that they bring no new faults, and that fixing keeps its pace."
)

_DIRECTORIES_NAMED = 3
_RULES = {
    "setting": "the setting code.fix_messages",
    "convention": "the project's convention for naming them",
    "words": "the message's words",
    "declared": "a line Fixes: SHA",
    "issue": "closing a bug report",
    "revert": "reverting a change",
}
_GOES_BY = {
    "convention": "relmon goes by the convention, unless you set code.fix_messages.",
    "words": "If your team marks fixes in another way, set code.fix_messages.",
}


def latent_figure(latent: ResidualEstimate) -> str:
    """For a table's cell."""
    if not latent.is_known:
        return "cannot tell"
    if not latent.upper:
        return "almost none" if latent.estimate else "none"
    return f"{amount(latent.estimate or 0)} ({residual_range(latent)})"


def about(latent: ResidualEstimate) -> str:
    return "about " * bool(latent.upper) + latent_figure(latent)


def unreleased_sentence(code: CodeAssessment) -> str:
    unreleased = code.next
    if unreleased.since is None:
        return "No tag marks a release, so all the code counts as unreleased. If some do, set releases.tags."
    if not unreleased.changes:
        return f"No code has been added since {unreleased.since}."
    changes = f"the {counted(unreleased.changes, 'change')} since {unreleased.since}"
    return f"Faults left in {changes}: {about(unreleased.latent)}."


def latent_sentence(code: CodeAssessment) -> str:
    """For figures that are trusted."""
    whole, unreleased = f"Faults left in the code: {about(code.latent)}", code.next
    if not (unreleased.since and unreleased.changes):
        return f"{whole}."
    return f"{whole}, of which {about(unreleased.latent)} came in since {unreleased.since}."


def code_reach(code: CodeAssessment) -> str:
    landed = f" of {code.head_at.date()}" if code.head_at else ""
    return f"up to commit {code.head[:8]}{landed}, as of {moment(code.as_of)}"


def silence_sentence(code: CodeAssessment) -> str:
    if not (code.is_silent and code.head_at):
        return ""
    return (
        f"No change has landed since {code.head_at.date()}, which is unusual here, and does not count as "
        "good news. If work has gone on elsewhere, these figures lack it: pull, or check the branch."
    )


def directory_name(directory: DirectoryLatent, among: Sequence[DirectoryLatent]) -> str:
    if directory.name == ".":
        return "the top folder"
    return directory.name + " itself" * any(one.name.startswith(f"{directory.name}/") for one in among)


def where_to_test(directories: tuple[DirectoryLatent, ...]) -> str:
    """Empty where all the code is in one place."""
    named = (
        f"{directory_name(one, directories)} ({share(one.share)})" for one in directories[:_DIRECTORIES_NAMED]
    )
    return f"Test first, with these shares of the effort: {listed(named)}." * (len(directories) > 1)


def freeze_sentence(code: CodeAssessment) -> str:
    """Empty where there is nothing to wait for."""
    if not (freeze := code.freeze) or freeze.days == 0:
        return ""
    aim = (
        f"meet the goal of {freeze.limit:g}"
        if freeze.is_for_goal
        else "bring the range down to what earlier releases had"
    )
    if freeze.days is None:
        return f"Even a year of freeze would not {aim}: it is not within reach. {FREEZE_ASSUMES}"
    return f"About {counted(freeze.days, 'day')} of freeze would {aim}. {FREEZE_ASSUMES}"


def fix_rule_sentence(changes: int, rule: str, fixes_by_rule: Mapping[str, int] | Mapping[Rule, int]) -> str:
    fixes = sum(fixes_by_rule.values())
    by_rule = listed(f"{count:,} by {_RULES[one]}" for one, count in fixes_by_rule.items())
    counts = f"Of {counted(changes, 'change')}, " + (
        f"{fixes:,} {'counts as a fix' if fixes == 1 else 'count as fixes'}: {by_rule}."
        if fixes
        else "none is a fix."
    )
    return f"{counts} {_GOES_BY.get(rule, '')}".strip()
