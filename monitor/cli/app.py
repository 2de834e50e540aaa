"""The table of commands."""

from typing import Annotated

import typer

from monitor.cli import (
    analysis_commands,
    audit_commands,
    backup_commands,
    daemon_commands,
    store_commands,
)

# Plain help starts faster, and plain tracebacks show no local variables, which may hold a token.
app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"relmon {version('relmon')}")
        raise typer.Exit


@app.callback()
def relmon(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Tells a team how reliable its software is, from its bugs and its code. Try `relmon demo`."""


for command in (
    daemon_commands.run,
    daemon_commands.demo,
    daemon_commands.check_config,
    store_commands.status,
    store_commands.series,
    audit_commands.issues,
    audit_commands.changes,
    analysis_commands.fit,
    analysis_commands.forecast,
    analysis_commands.backtest,
    analysis_commands.report,
    analysis_commands.gate,
    store_commands.backfill,
    backup_commands.backup,
    backup_commands.restore,
):
    app.command()(command)
