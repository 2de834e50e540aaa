"""The names by which tags, labels and reporters call a project."""

import re
from functools import lru_cache

# Parts of a repository's name that name no project.
_COMMON = {
    *("core", "server", "client", "cli", "app", "web", "sdk", "api", "lib", "src", "js", "py", "rs", "ui"),
    *("project", "lang", "dev", "org", "io", "the", "main", "desktop", "common", "engine", "runtime"),
}


@lru_cache(maxsize=1024)
def project_names(repository: str) -> tuple[str, ...]:
    """The lower-case names that `owner/name` suggests, longest first.

    >>> project_names("apache/airflow-core")[-4:]
    ('airflow-core', 'airflow_core', 'airflowcore', 'airflow')
    """
    owner, _, name = repository.casefold().rpartition("/")
    words = re.findall(r"[^\W_]+", name)
    telling = [word for word in words if word not in _COMMON]
    spellings = [words, telling]
    if not telling:
        spellings.append([word for word in re.findall(r"[^\W_]+", owner) if word not in _COMMON])
    names = {name, *(joint.join(parts) for parts in spellings for joint in ("", " ", "-", "_"))}
    if owner in (f"{name}lang", f"{name}js"):
        names.add(owner)
    if owner:
        names |= {f"@{owner}/{one}" for one in names if " " not in one}
    return tuple(sorted(filter(None, names), key=lambda one: (-len(one), one)))
