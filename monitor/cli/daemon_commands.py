"""`run`, `demo` and `check-config`."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from monitor.cli.options import BugLabels, Config, EveryIssue, Listen, StateDir
from monitor.errors import UserError

if TYPE_CHECKING:
    from monitor.settings import Flags

Once = Annotated[
    bool, Option("--once", help="Do one cycle, print a summary, and exit 0 only if every target succeeded.")
]
Interval = Annotated[str | None, Option(metavar="TIME", help="How often to poll.  [default: 15m]")]


def run(
    config: Config = None,
    repo: Annotated[
        list[str] | None,
        Option(metavar="OWNER/NAME", help="Watch this, in place of the file's targets. Repeatable."),
    ] = None,
    bug_labels: BugLabels = None,
    every_issue: EveryIssue = False,
    once: Once = False,
    github_url: Annotated[
        str | None, Option(metavar="URL", help="GitHub's API.  [default: https://api.github.com]")
    ] = None,
    state_dir: StateDir = None,
    listen: Listen = None,
    interval: Interval = None,
    log_format: Annotated[
        str | None, Option(metavar="text|json", help="The form of the logs.  [default: text]")
    ] = None,
) -> None:
    """Watch repositories, and serve their gauges and pages.

    The token comes from GITHUB_TOKEN or GH_TOKEN. SIGHUP reloads the settings file.
    """
    from monitor.settings import Flags

    flags = Flags(
        config, repo or (), github_url, state_dir, listen, interval, log_format, bug_labels or (), every_issue
    )
    _run_daemon(flags, once, demo=False)


def demo(
    listen: Listen = None,
    interval: Interval = None,
    once: Once = False,
    state_dir: Annotated[
        Path | None, Option(metavar="FOLDER", help="Keep its store here, for the other commands to read.")
    ] = None,
) -> None:
    """Run on simulated projects, with no network and no token."""
    from monitor.settings import Flags

    with TemporaryDirectory(prefix="relmon-demo-") as scratch:
        _run_daemon(
            Flags(state_dir=state_dir or Path(scratch), listen=listen, interval=interval), once, demo=True
        )


def check_config(file: Annotated[Path, Argument(metavar="FILE", help="The settings file.")]) -> None:
    """Validate a settings file, without calling GitHub."""
    from monitor.cli.output import note, say
    from monitor.formatting import counted
    from monitor.settings import FileTarget, Flags, load_settings

    settings = load_settings(Flags(config=file))
    github = settings.github
    files = [target.file for target in settings.targets if isinstance(target, FileTarget)]
    for path in (github.token_file, github.app and github.app.private_key_file, *files):
        if path and not path.exists():
            note(f"Warning: {path} does not exist on this machine.")
    say(f"{file} is valid: {counted(len(settings.targets), 'target')}.")


def _run_daemon(flags: "Flags", once: bool, demo: bool) -> None:
    from monitor.settings import Settings, load_settings

    def load() -> Settings:
        settings = load_settings(flags)
        if not (settings.targets or demo):
            raise UserError(
                "There is nothing to watch. Give --repo OWNER/NAME, or a --config file that has targets. "
                "`relmon demo` shows relmon on simulated projects."
            )
        return settings

    from monitor.cli.output import note
    from monitor.cli.progress import sync_progress
    from monitor.cli.status_table import print_status
    from monitor.daemon.lifecycle import run_once, run_until_stopped

    with sync_progress() as progress:
        if not once:
            return run_until_stopped(load, progress, demo)
        snapshot = run_once(load(), progress, demo)
    if snapshot is None:
        note("Stopped before the cycle had finished.")
        raise Exit(1)
    print_status(snapshot)
    raise Exit(
        0 if all(target.succeeded for target in snapshot.targets) and snapshot.push_ok is not False else 1
    )
