"""`changes`, which shows how each change of the code was read."""

from typing import Annotated

from typer import Argument

from monitor.cli.options import At, Config, StateDir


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
