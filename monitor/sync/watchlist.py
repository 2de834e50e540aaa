"""From the targets in the settings to the distinct repositories that they stand for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import NamedTuple

from connectors.github import SOURCES
from connectors.records import Repository
from monitor.settings.schema import Settings
from monitor.settings.targets import OrgTarget, RepoTarget, TargetOptions
from monitor.store import Lookup, SourceHealth

LOOKUP = "lookup"
_CODE: str = "code"


class Task(NamedTuple):
    """One source of a repository, or the lookup of an `owner/name` or an `owner`, in lower case."""

    source: str
    repo_id: int = 0
    name: str = ""

    @property
    def is_discovery(self) -> bool:
        return self.source == LOOKUP and "/" not in self.name


@dataclass(frozen=True)
class Watched:
    name: str
    """GitHub's current `owner/name`. As configured if never resolved; `owner/*` for an organisation."""
    repo_id: int | None
    options: TargetOptions
    revision: int
    sources: dict[str, SourceHealth]
    repository: Repository | None = None
    """As GitHub last gave it. A push moves its `pushed_at`, and not the revision."""

    @property
    def url(self) -> str:
        return self.repository.html_url if self.repository else ""

    @property
    def is_private(self) -> bool | None:
        return self.repository.is_private if self.repository else None


@dataclass
class Watchlist:
    lookups: list[Task] = field(default_factory=list)
    repositories: dict[int, TargetOptions] = field(default_factory=dict)
    unresolved: dict[str, Watched] = field(default_factory=dict)
    """Targets that stand for no repository yet, and organisations whose listing fails."""
    conflicts: set[str] = field(default_factory=set)
    """The repositories that `repo` targets with different settings name."""

    def tasks(self) -> list[Task]:
        return self.lookups + [
            Task(source, repo_id)
            for repo_id, options in self.repositories.items()
            for source in synced(options)
        ]


def resolve(settings: Settings, lookups: Mapping[str, Lookup], known: Mapping[int, Repository]) -> Watchlist:
    """Where targets overlap, a named repository beats an organisation, and then the first wins."""
    watchlist = Watchlist()
    ids_by_name = {repository.name.lower(): (repository.id,) for repository in known.values()}
    names = []
    for target in settings.targets:
        if isinstance(target, RepoTarget):
            names.append(name := target.repo.lower())
            lookup = lookups.get(name, Lookup())
            if found := lookup.repo_ids or ids_by_name.get(name):
                if _rules(watchlist.repositories.setdefault(found[0], target)) != _rules(target):
                    watchlist.conflicts.add(known[found[0]].name)
            else:
                sources: dict[str, SourceHealth] = dict.fromkeys(synced(target), lookup.state.health)
                watchlist.unresolved.setdefault(name, Watched(target.repo, None, target, 0, sources))
    for target in settings.targets:
        if isinstance(target, OrgTarget):
            names.append(name := target.org.lower())
            _add_organisation(watchlist, target, lookups.get(name, Lookup()), known)
            # Listing is rare. A repository's own details tell of a push, and are free until one comes.
            chosen = (repo_id for repo_id, options in watchlist.repositories.items() if options is target)
            names += [known[repo_id].name.lower() for repo_id in chosen if _CODE in target.sources]
    watchlist.lookups = [Task(LOOKUP, name=name) for name in dict.fromkeys(names)]
    return watchlist


def synced(options: TargetOptions) -> list[str]:
    """`code` comes through git, and is not among them."""
    return [source for source in SOURCES if source in options.sources]


def _rules(target: TargetOptions) -> list[object]:
    return [getattr(target, name) for name in TargetOptions.model_fields]


def _add_organisation(
    watchlist: Watchlist, target: OrgTarget, lookup: Lookup, known: Mapping[int, Repository]
) -> None:
    chosen = [repo_id for repo_id in lookup.repo_ids if _is_chosen(known[repo_id], target)]
    for repo_id in chosen:
        watchlist.repositories.setdefault(repo_id, target)
    health = lookup.state.health
    if health.ok and not chosen:
        error = (
            f"None of the {len(lookup.repo_ids)} repositories that relmon can see in {target.org} is chosen. "
            "Check include and exclude, and the token's access; forks and archived ones are left out."
        )
        health = SourceHealth(ok=False, error=error)
    if not health.ok:
        watched = Watched(f"{target.org}/*", None, target, 0, {"issues": health})
        watchlist.unresolved.setdefault(target.org.lower(), watched)


def _is_chosen(repository: Repository, target: OrgTarget) -> bool:
    def matches(patterns: tuple[str, ...]) -> bool:
        full_name = repository.name.lower()
        name = full_name.partition("/")[2]
        return any(fnmatchcase(full_name if "/" in glob else name, glob.lower()) for glob in patterns)

    is_active_original = not (repository.is_fork or repository.is_archived)
    return is_active_original and matches(target.include) and not matches(target.exclude)
