"""`issues` and `changes`, which show what relmon made of each issue and of each change of the code."""

from typing import Annotated

from typer import Argument

from monitor.cli.options import At, Config, FileOrTarget, Question, Reading, StateDir, with_shared_flags
from monitor.errors import UserError


@with_shared_flags
def issues(reading: Reading, source: FileOrTarget, config: Config = None, state_dir: StateDir = None) -> None:
    """Print each issue as CSV, with whether and why it counts."""
    from dataclasses import replace

    from monitor.cli.csv_output import print_issues
    from monitor.cli.resolving import resolve, with_flags

    resolved = resolve(source, config, state_dir)
    audited = replace(resolved.target, options=resolved.target.options.with_audit())
    target = with_flags(resolved._replace(target=audited), reading, Question())
    if (listed := target.series().issues) is None:
        raise UserError(f"{target.name} holds no list of issues, so there are none to show.")
    print_issues(listed)


def changes(
    source: Annotated[
        str, Argument(metavar="CLONE|TARGET", help="A git clone, or a target that `relmon run` has synced.")
    ],
    at: At = None,
    config: Config = None,
    state_dir: StateDir = None,
) -> None:
    """Print each change as CSV, with whether it is a fix, by which rule, and its origin."""
    from monitor.assessment.code import cut_history
    from monitor.cli.csv_output import print_changes
    from monitor.cli.output import note
    from monitor.cli.resolving import resolve
    from monitor.cli.resolving_code import code_history
    from monitor.presentation.code_sentences import fix_rule_sentence

    resolved = resolve(source, config, state_dir)
    history = code_history(resolved.target, resolved.catalog, at)
    print_changes(history)
    cut = cut_history(history)
    rule = fix_rule_sentence(len(history.changes), history.fix_rule, history.fixes_by_rule)
    note(f"Warning: {cut.sentence}" if cut else rule)
