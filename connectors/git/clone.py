"""Finds a clone, and reads it without heeding its settings.

Only the names of its refs and a few settings are asked of the clone itself. All else is asked of a temporary
repository that borrows its objects, so its config, attributes, hooks, grafts and replace refs play no part.
"""

import hashlib
import logging
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from connectors.git.errors import EmptyRepository, NotAClone
from connectors.git.program import Failed, Git, plain_errors

log = logging.getLogger(__name__)

LARGEST_FILE = 2 << 20
"""In bytes. Nobody writes a larger source file by hand."""
TRUNKS = ("refs/remotes/origin/HEAD", "refs/heads/main", "refs/heads/master")

_VIEW_SETTINGS = {
    "core.commitGraph": "false",
    "core.bigFileThreshold": str(LARGEST_FILE),
    "core.packedGitLimit": "32m",
    "core.packedGitWindowSize": "4m",
}
_REMOTE = re.compile(
    r"(?:(?P<scheme>https?|ssh|git)://(?:[^/]*@)?(?P<host>[\w.-]+)(?P<port>:\d+)?/|[\w.-]+@(?P<ssh_host>[\w.-]+):/?)"
    r"(?P<name>[\w.~-]+(?:/[\w.~-]+?)+?)(?:\.git)?/?",
    re.ASCII,
)


def is_clone(path: str | os.PathLike[str]) -> bool:
    """Whether the folder is a bare clone, a work tree, or inside one. It does not need the git program."""
    try:
        return _git_dir(Path(path)) is not None
    except (OSError, ValueError):
        return False


def revision(path: str | os.PathLike[str]) -> str:
    """A short text that changes when the head, a tag or the depth of the clone does."""
    with plain_errors(path):
        clone = Clone.at(Path(path))
    tags = sorted(item for item in clone.refs.items() if item[0].startswith("refs/tags/"))
    rest = hashlib.sha256(ascii((tags, clone.shallow, clone.is_partial)).encode())
    return f"{clone.head}-{rest.hexdigest()[:16]}"


@dataclass(frozen=True)
class Clone:
    common_dir: Path
    """The git directory that all of its work trees share."""
    head: str
    branch: str | None
    refs: dict[str, str]
    shallow: str
    """The commits whose parents were left out."""
    is_partial: bool
    web_url: str | None

    @classmethod
    def at(cls, path: Path) -> "Clone":
        git_dir = _git_dir(path)
        if git_dir is None:
            raise NotAClone(f"{path} is not a git clone, nor a folder in one.")
        git, common = Git(git_dir, variables={"GIT_NO_REPLACE_OBJECTS": "1"}), _common_dir(git_dir)
        listed = git.text(
            "for-each-ref", "--format=%(refname) %(objectname)", "refs/heads", "refs/tags", "refs/remotes"
        )
        refs = dict(line.split(" ") for line in listed.split("\n") if line)
        head, branch = (
            git.answer("rev-parse", "-q", "--verify", "HEAD"),
            git.answer("symbolic-ref", "-q", "HEAD"),
        )
        if head is None:
            # A bare repository's HEAD often names a branch that nobody pushed.
            branches = [name for name in refs if name.startswith("refs/heads/")]
            branch = next((name for name in (*TRUNKS, *branches) if name in refs), None)
            if branch is None:
                raise EmptyRepository(f"{path} has no commits yet.")
            head = refs[branch]
        entries = git.text("config", "--list", "-z").split("\0")
        config = {key: value for key, _, value in (entry.partition("\n") for entry in entries)}
        remotes = [config.get("remote.origin.url", "")]
        remotes += [url for key, url in config.items() if re.fullmatch(r"remote\..*\.url", key)]
        is_partial = "extensions.partialclone" in config or any(
            key.endswith(".promisor") and value != "false" for key, value in config.items()
        )
        return cls(
            common_dir=common,
            head=head,
            branch=branch and branch.split("/", 2)[-1],
            refs=refs,
            shallow=(common / "shallow").read_text() if (common / "shallow").is_file() else "",
            is_partial=is_partial,
            web_url=next(filter(None, map(web_url, remotes)), None),
        )

    @contextmanager
    def view(self) -> Iterator["View"]:
        with tempfile.TemporaryDirectory(prefix="relmon-git-") as name:
            folder = Path(name)
            for part in ("refs/replace", "info", "objects"):
                (folder / part).mkdir(parents=True)
            hashing = "[extensions]\nobjectformat = sha256\n" if len(self.head) == 64 else ""
            (folder / "config").write_text(f"[core]\nbare = true\nrepositoryformatversion = 1\n{hashing}")
            (folder / "HEAD").write_text(f"{self.head}\n")
            refs = "".join(f"{target} {ref}\n" for ref, target in self.refs.items())
            (folder / "packed-refs").write_bytes(os.fsencode(refs))
            if self.shallow:
                (folder / "shallow").write_text(self.shallow)
            yield View(folder, self.common_dir / "objects", len(self.head))


class View(Git):
    """The temporary repository."""

    def __init__(self, folder: Path, objects: Path, hash_length: int) -> None:
        self._folder = folder
        (folder / "borrowed").symlink_to(objects)
        (folder / "objects/info").mkdir()
        (folder / "objects/info/alternates").write_text("../borrowed\n")
        # Some versions of git read a bare repository's attributes from HEAD, unless given another tree.
        empty_tree = hashlib.new("sha256" if hash_length == 64 else "sha1", b"tree 0\0").hexdigest()
        super().__init__(folder, {**_VIEW_SETTINGS, "attr.tree": empty_tree})

    def skip_diffs(self, patterns: list[str]) -> None:
        """Has git take these files for binary, which spares it comparing them."""
        (self._folder / "info/attributes").write_text("".join(f"{pattern} -diff\n" for pattern in patterns))

    def blob(self, name: str) -> bytes | None:
        """The file's content, or None if it is missing or too large."""
        content = b""
        try:
            for chunk in self.chunks("cat-file", "blob", name):
                content += chunk
                if len(content) > LARGEST_FILE:
                    return None
        except Failed:
            return None
        return content

    def stand_in_for(self, blob: str) -> bool:
        """Puts binary content in the place of a file that the clone lacks. False if that was tried before."""
        ref = self._folder / "refs/replace" / blob
        if ref.exists():
            return False
        if not any(ref.parent.iterdir()):
            log.warning("The clone lacks the content of some files, such as %s. They are left out.", blob)
        ref.write_text(self.text("hash-object", "-w", "--stdin", lines=["\0missing"]) + "\n")
        return True


def web_url(remote: str) -> str | None:
    """The repository's page, without any credentials.

    >>> web_url("https://ann:secret@github.com/acme/engine.git"), web_url("git@github.com:acme/engine")
    ('https://github.com/acme/engine', 'https://github.com/acme/engine')
    """
    found = _REMOTE.fullmatch(remote[:500])
    if not found:
        return None
    if found["scheme"] in ("http", "https"):
        return f"{found['scheme']}://{found['host']}{found['port'] or ''}/{found['name']}"
    host = found["host"] or found["ssh_host"]
    return f"https://{host}/{found['name']}" if "." in host else None


def _git_dir(path: Path) -> Path | None:
    if not path.is_dir():
        return None
    path = path.resolve()
    for folder in (path, *path.parents):
        inner = folder / ".git"
        if inner.is_file():
            inner = folder / os.fsdecode(inner.read_bytes()).removeprefix("gitdir:").strip()
            return inner.resolve() if is_git_dir(inner) else None
        if is_git_dir(inner):
            return inner
        if is_git_dir(folder):
            return folder
    return None


def is_git_dir(folder: Path) -> bool:
    return (folder / "HEAD").is_file() and (_common_dir(folder) / "objects").is_dir()


def _common_dir(git_dir: Path) -> Path:
    pointer = git_dir / "commondir"
    return (git_dir / os.fsdecode(pointer.read_bytes()).strip() if pointer.is_file() else git_dir).resolve()
