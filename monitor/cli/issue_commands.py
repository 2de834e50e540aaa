"""`issues`, which shows how each issue was counted."""

from monitor.cli.options import Config, FileOrTarget, Question, Reading, StateDir, with_shared_flags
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
