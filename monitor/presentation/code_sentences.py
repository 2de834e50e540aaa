"""What is said of the code's figures, the same on the page, in the gate and in the commands."""

from collections.abc import Mapping

from connectors.git import Rule
from monitor.assessment.code_results import CodeAssessment, DirectoryLatent
from monitor.assessment.results import ResidualEstimate
from monitor.formatting import amount, counted, listed, moment, residual_range, share

COUNTS_FIXES = "That counts the fixes that today's code will need within a year, and not users' reports."
FREEZE_ASSUMES = (
    "That assumes that only fixes land, that they bring no new bugs, and that fixing keeps its pace."
)

_DIRECTORIES_NAMED = 3
_RULES = {
    "setting": "match code.fix_messages",
    "convention": "follow the project's convention for naming fixes",
    "words": "say so in their message's words",
    "declared": "have a line Fixes: SHA",
    "issue": "close a bug report",
    "revert": "revert a change",
}


def about(latent: ResidualEstimate) -> str:
    if not latent.estimate:
        return "none"
    return f"about {amount(latent.estimate)} ({residual_range(latent)})"


def latent_sentence(code: CodeAssessment) -> str:
    """For figures that are trusted."""
    unreleased = code.next
    whole = f"Faults left in the code: {about(code.latent)}"
    if unreleased.since is None:
        return f"{whole}."
    if not unreleased.changes:
        return f"{whole}. No code has been added since {unreleased.since}."
    changes = f"the {counted(unreleased.changes, 'change')} since {unreleased.since}"
    return f"{whole}, and in {changes}: {about(unreleased.latent)}."


def code_reach(code: CodeAssessment) -> str:
    return f"up to commit {code.head[:10]}, as of {moment(code.as_of)}"


def directory_name(directory: DirectoryLatent) -> str:
    return "the top folder" if directory.name == "." else directory.name


def where_to_test(directories: tuple[DirectoryLatent, ...]) -> str:
    """Empty where all the code is in one place."""
    named = (f"{directory_name(one)} ({share(one.share)})" for one in directories[:_DIRECTORIES_NAMED])
    return f"Test first, with these shares of the effort: {listed(named)}." * (len(directories) > 1)


def freeze_sentence(code: CodeAssessment) -> str:
    """Empty where there is nothing to wait for."""
    if not (freeze := code.freeze) or freeze.days == 0:
        return ""
    aim = (
        f"meet the goal of {freeze.limit:g}"
        if freeze.is_for_goal
        else "bring the next release within what earlier ones had"
    )
    if freeze.days is None:
        return f"Even a year of freeze would not {aim}: it is not within reach. {FREEZE_ASSUMES}"
    return f"About {counted(freeze.days, 'day')} of freeze would {aim}. {FREEZE_ASSUMES}"


def fix_rule_sentence(changes: int, rule: str, fixes_by_rule: Mapping[str, int] | Mapping[Rule, int]) -> str:
    fixes = sum(fixes_by_rule.values())
    by_rule = listed(f"{count:,} {_RULES[one]}" for one, count in fixes_by_rule.items())
    counts = f"Of {counted(changes, 'change')}, " + (
        f"{fixes:,} count as fixes: {by_rule}." if fixes else "none is a fix."
    )
    hint = {"setting": "", "convention": "The convention decides", "words": "The words decide"}[rule]
    return counts + f" {hint} for recent changes, unless you set code.fix_messages." * bool(hint)
