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
WebConfig = Annotated[
    Path | None,
    Option("--web.config.file", metavar="FILE", help="Prometheus's web configuration: TLS and passwords."),
]


def run(
    config: Config = None,
    repo: Annotated[
        list[str] | None,
        Option(metavar="OWNER/NAME", help="Watch this, in place of the file's targets. Repeatable."),
    ] = None,
    git: Annotated[
        list[Path] | None,
        Option(metavar="CLONE", help="Watch this local clone, in place of the file's targets. Repeatable."),
    ] = None,
    bug_labels: BugLabels = None,
    every_issue: EveryIssue = False,
    once: Once = False,
    github_url: Annotated[
        str | None, Option(metavar="URL", help="GitHub's API.  [default: https://api.github.com]")
    ] = None,
    state_dir: StateDir = None,
    listen: Listen = None,
    web_config_file: WebConfig = None,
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
        config=config,
        repos=repo or (),
        clones=git or (),
        github_url=github_url,
        state_dir=state_dir,
        listen=listen,
        interval=interval,
        log_format=log_format,
        bug_labels=bug_labels or (),
        every_issue=every_issue,
        web_config_file=web_config_file,
    )
    _run_daemon(flags, once, demo=False)


def demo(
    listen: Listen = None,
    web_config_file: WebConfig = None,
    interval: Interval = None,
    once: Once = False,
    state_dir: Annotated[
        Path | None, Option(metavar="FOLDER", help="Keep its store here, for the other commands to read.")
    ] = None,
) -> None:
    """Run on simulated projects, with no network and no token."""
    from monitor.settings import Flags

    with TemporaryDirectory(prefix="relmon-demo-") as scratch:
        folder = state_dir or Path(scratch)
        flags = Flags(state_dir=folder, listen=listen, interval=interval, web_config_file=web_config_file)
        _run_daemon(flags, once, demo=True)


def check_config(
    file: Annotated[Path, Argument(metavar="FILE", help="A settings file, or a web configuration file.")],
    web_config_file: WebConfig = None,
) -> None:
    """Validate a settings file and its web configuration, without calling GitHub."""
    from monitor.cli.output import note, say
    from monitor.daemon.serving.web_config_file import WebConfigFile
    from monitor.formatting import counted
    from monitor.settings import Flags, load_settings
    from monitor.settings.likely_mistakes import conflicting_targets, missing_files
    from monitor.settings.web_config import is_web_config

    if is_web_config(file):
        config, tls = WebConfigFile(file).current()
        WebConfigFile(web_config_file)
        users = counted(len(config.basic_auth_users), "user")
        say(f"{file} is a valid web configuration: {users}, and TLS is {'on' if tls else 'off'}.")
        return
    settings = load_settings(Flags(config=file, web_config_file=web_config_file))
    WebConfigFile(settings.web.config_file)
    if not settings.targets:
        note(f"Warning: {file} has no targets, so `relmon run` will refuse it unless it is given --repo.")
    for sentence in (*conflicting_targets(settings), *missing_files(settings)):
        note(f"Warning: {sentence}")
    say(f"{file} is valid: {counted(len(settings.targets), 'target')}.")


def _run_daemon(flags: "Flags", once: bool, demo: bool) -> None:
    from monitor.settings import Settings, load_settings

    def load() -> Settings:
        settings = load_settings(flags)
        if not (settings.targets or demo):
            raise UserError(
                "There is nothing to watch. Give --repo OWNER/NAME, --git CLONE, or a --config file that "
                "has targets. `relmon demo` shows relmon on simulated projects."
            )
        return settings

    from monitor.cli.output import note
    from monitor.cli.progress import sync_progress
    from monitor.cli.status_table import print_status
    from monitor.daemon.lifecycle import run_once, run_until_stopped

    with sync_progress() as progress:
        if not once:
            return run_until_stopped(load, progress, demo)
        snapshot = run_once(load, progress, demo)
    if snapshot is None:
        note("Stopped before the cycle had finished.")
        raise Exit(1)
    print_status(snapshot)
    raise Exit(
        0 if all(target.succeeded for target in snapshot.targets) and snapshot.push_ok is not False else 1
    )
