"""What is valid in the settings, but probably not meant."""

from collections.abc import Iterator

from monitor.settings.schema import Settings
from monitor.settings.targets import FileTarget, GitTarget, RepoTarget


def conflicting_targets(settings: Settings) -> Iterator[str]:
    """A sentence for each repository that is named again with other rules."""
    first_entries: dict[str, RepoTarget] = {}
    for target in (one for one in settings.targets if isinstance(one, RepoTarget)):
        first = first_entries.setdefault(target.repo.casefold(), target)
        if keys := [key for key, value in target if key != "repo" and value != getattr(first, key)]:
            yield (
                f"{first.repo} is named twice, with different {' and '.join(keys)}. "
                "Only its first entry counts."
            )


def missing_files(settings: Settings) -> Iterator[str]:
    """A sentence for each data file, clone, token, password or key that is not there."""
    github, gateway = settings.github, settings.pushgateway
    paths = [
        github.token_file,
        github.app.private_key_file if github.app else None,
        *((gateway.password_file, gateway.token_file, gateway.ca_file) if gateway else ()),
        *(target.file for target in settings.targets if isinstance(target, FileTarget)),
        *(target.git for target in settings.targets if isinstance(target, GitTarget)),
    ]
    return (f"{path} does not exist on this machine." for path in paths if path and not path.exists())
