"""A YAML file's values, and the line on which each stands."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from monitor.errors import UserError

LARGEST_BYTES = 2**20


class _TextLoader(yaml.SafeLoader):
    """Leaves values as text for the schema: YAML reads the label `no` as false, and 1.10 as 1.1."""


_TextLoader.yaml_implicit_resolvers = {
    first: [(tag, pattern) for tag, pattern in resolvers if tag.endswith((":null", ":merge"))]
    for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
}


@dataclass(frozen=True)
class YamlFile:
    values: dict[str, Any]
    _root: yaml.Node | None

    def line_of(self, keys: Sequence[str | int]) -> int:
        """The line of that key, or of the nearest one above it that the file has."""
        node, line = self._root, 0
        for key in keys:
            if isinstance(node, yaml.SequenceNode) and isinstance(key, int) and key < len(node.value):
                node = node.value[key]
                line = node.start_mark.line
            elif isinstance(node, yaml.MappingNode):
                for name, value in reversed(node.value):
                    if name.value == key:
                        node, line = value, name.start_mark.line
                        break
        return line + 1


def read_yaml(path: Path) -> YamlFile:
    text = _read_text(path)
    try:
        loader = _TextLoader(text)
        root = loader.get_single_node()
        _refuse_silent_mistakes(root, set())
        values = loader.construct_document(root) if root else None
    except yaml.MarkedYAMLError as error:
        raise UserError(f"{path}, {_explain(error)}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise UserError(f"{path}, line {line}: a control character is not allowed here.") from None
    except (ValueError, RecursionError):
        raise UserError(
            f"{path} cannot be read as settings: it has a bad tag, or is nested too deeply."
        ) from None
    if not isinstance(values, dict | None):
        raise UserError(f"{path}, line 1: settings are keys with values, such as `targets: [acme/widget]`.")
    return YamlFile(values or {}, root)


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_BYTES + 1)
    except OSError as error:
        raise UserError(f"Cannot read the settings file {path}: {error.strerror}.") from None
    if len(content) > LARGEST_BYTES:
        raise UserError(f"{path} is too large: a settings file has at most {LARGEST_BYTES // 2**20} MiB.")
    # A comment in a legacy code page does no harm. Keys and values are checked once they are parsed.
    return content.decode(_encoding_of(content), errors="replace").removeprefix("\ufeff")


def _encoding_of(content: bytes) -> str:
    """By the byte-order mark or the zero bytes of a first ASCII character, as YAML's specification has it."""
    if content[:3] == b"\0\0\0" or content.startswith(b"\0\0\xfe\xff"):
        return "utf-32-be"
    if content[1:4] == b"\0\0\0" or content.startswith(b"\xff\xfe\0\0"):
        return "utf-32-le"
    if content.startswith((b"\0", b"\xfe\xff")):
        return "utf-16-be"
    return "utf-16-le" if content[1:2] == b"\0" or content.startswith(b"\xff\xfe") else "utf-8"


def _refuse_silent_mistakes(node: yaml.Node | None, visited: set[int]) -> None:
    """A garbled label would match nothing, and of two equal keys YAML would drop the first."""
    if isinstance(node, yaml.ScalarNode) and "\ufffd" in node.value:
        problem = "this is not UTF-8 text. Save the file as UTF-8"
        raise yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark)
    if id(node) in visited or not isinstance(node, yaml.CollectionNode):
        return
    visited.add(id(node))
    children = node.value
    if isinstance(node, yaml.MappingNode):
        children = [part for pair in node.value for part in pair]
        first_lines: dict[str, int] = {}
        for key in (key for key, _ in node.value if isinstance(key, yaml.ScalarNode)):
            if key.value in first_lines:
                problem = f"{key.value!r} is already set on line {first_lines[key.value]}"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            first_lines[key.value] = key.start_mark.line + 1
    for child in children:
        _refuse_silent_mistakes(child, visited)


def _explain(error: yaml.MarkedYAMLError) -> str:
    """Without YAML's own excerpt of the line, which might hold a token."""
    mark, problem = error.problem_mark or error.context_mark, error.problem or "this is not valid YAML"
    hint = ""
    if "'\\t'" in problem:
        hint = " Use spaces, not tabs."
    elif "alias" in f"{error.context} {problem}":
        hint = ' Put a value that starts with * in quotes: "*.0".'
    elif "mapping values" in problem or "block end" in problem:
        hint = " Check the indentation, and put a value with a colon in quotes."
    return f"line {mark.line + 1 if mark else 1}: {problem}.{hint}"
