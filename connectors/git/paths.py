"""Which files are the product's own code.

Any text file is, unless something speaks against it, so a language that is not known here still counts.
"""

import fnmatch
import os
import posixpath
import re
from dataclasses import dataclass
from typing import NamedTuple

from connectors.git.clone import View
from connectors.git.file_kinds import KINDS, NOT_CODE
from connectors.git.records import CodeRules
from connectors.patterns import matches_any

# Below these come the parts of a package's name, such as com/example.
_PACKAGE_ROOT = re.compile(r"(?:^|/)src/main/(?:java|kotlin|scala|groovy)/")
_ANY_FOLDERS = "(?:[^/]++/)*"
_LINGUIST = re.compile(r"([-!]?)linguist-(generated|vendored|documentation)(?:=(\w+))?")


class Attribute(NamedTuple):
    """One `linguist-*` attribute of one line of a .gitattributes file."""

    pattern: str
    """A regular expression for the whole path."""
    name: str
    is_set: bool | None


@dataclass(frozen=True)
class PathRules:
    paths: tuple[str, ...] = ()
    exclude_paths: tuple[str, ...] = ()
    attributes: tuple[Attribute, ...] = ()

    @classmethod
    def of(cls, view: View, commit: str, rules: CodeRules) -> "PathRules":
        """With the attributes that the commit holds."""
        names = view.output("ls-tree", "-r", "-z", "--name-only", commit).split(b"\0")
        files = [os.fsdecode(name) for name in names if name.rpartition(b"/")[2] == b".gitattributes"]
        attributes = [
            attribute
            for file in sorted(files, key=lambda file: file.count("/"))
            for attribute in read_attributes(posixpath.dirname(file), view.blob(f"{commit}:{file}") or b"")
        ]
        return cls(tuple(rules.paths), tuple(rules.exclude_paths), tuple(attributes))

    def is_product(self, path: str) -> bool:
        chosen_by = [pattern for pattern in self.paths if _covers(pattern, path)]
        if (self.paths and not chosen_by) or any(_covers(pattern, path) for pattern in self.exclude_paths):
            return False
        said = self._said(path)
        if True in said.values():
            return False
        # What a pattern of `paths` spells out is wanted, even if it is usually left out.
        spelt = {part for pattern in chosen_by for part in pattern.lower().split("/")}
        *folders, name = path.split("/")
        if name.lower() in spelt:
            return True
        extension = name.rpartition(".")[2].lower() if "." in name else ""
        if extension in NOT_CODE and name != "CMakeLists.txt" and f"*.{extension}" not in spelt:
            return False
        if root := _PACKAGE_ROOT.search(path):
            folders = [*path[: root.end() - 1].split("/"), *{"generated"}.intersection(folders)]
        unspelt = [(folder, depth) for depth, folder in enumerate(folders) if folder.lower() not in spelt]
        return not any(
            kind.file.fullmatch(name) or any(kind.has_folder(*folder) for folder in unspelt)
            for label, kind in KINDS.items()
            if said.get(label) is not False
        )

    def is_handwritten(self, path: str) -> bool:
        """Whether an attribute says that the file is not generated, whatever it looks like."""
        return self._said(path).get("generated") is False

    def never_product(self) -> list[str]:
        """Patterns in git's form for some of the files that are left out."""
        if self.paths:
            return []
        denied = {attribute.name for attribute in self.attributes if attribute.is_set is False}
        kinds = [kind for label, kind in KINDS.items() if label not in denied]
        folders = [f"/{folder}/**" for kind in kinds for folder in kind.folders | kind.top_folders]
        return [*folders, *(f"*.{extension}" for extension in NOT_CODE - {"txt"})]

    def _said(self, path: str) -> dict[str, bool | None]:
        return {one.name: one.is_set for one in self.attributes if re.fullmatch(one.pattern, path, re.DOTALL)}


def _covers(pattern: str, path: str) -> bool:
    """A folder stands for all that is in it, and `*/gen/*` also for a `gen` at the top."""
    pattern = pattern.strip().removeprefix("./").strip("/").replace("**/", "*")
    return any(matches_any(text, (pattern, f"{pattern}/*")) for text in (path, f"/{path}"))


def read_attributes(folder: str, content: bytes) -> list[Attribute]:
    found = []
    for line in os.fsdecode(content).splitlines():
        parts = re.match(r'\s*(?:"([^"]+)"|([^\s#!]\S*))\s+(.*linguist-.*)', line[:2048])
        if parts is None:
            continue
        pattern = re.escape(f"{folder}/" if folder else "") + _expression(parts[1] or parts[2])
        for sign, name, value in _LINGUIST.findall(parts[3]):
            found.append(Attribute(pattern, name, None if sign == "!" else sign != "-" and value != "false"))
    return found


def _expression(glob: str) -> str:
    """A pattern of .gitattributes, in which one without a slash holds at any depth."""
    glob = glob.replace("[[:space:]]", " ")
    parts = glob.removeprefix("/").split("/") if "/" in glob else ["**", glob]
    expression = ""
    for place, part in enumerate(parts, 1):
        is_last = place == len(parts)
        if part == "**":
            expression += ".+" if is_last else "" if expression.endswith(_ANY_FOLDERS) else _ANY_FOLDERS
        else:
            expression += _one_name(part) + ("" if is_last else "/")
    return expression


def _one_name(glob: str) -> str:
    """Each piece between stars is taken at its first place and never tried again, so the search is linear."""
    first, *rest = (fnmatch.translate(piece)[4:-3] for piece in glob.split("*"))
    return first + "".join(f"(?>[^/]*?{piece})" for piece in rest[:-1]) + (f"[^/]*{rest[-1]}" if rest else "")
