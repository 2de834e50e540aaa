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
from connectors.git.records import CodeRules
from connectors.patterns import matches_any


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_FOLDERS = _words("""
    test tests __tests__ __test__ __mocks__ __snapshots__ __fixtures__ testdata test_data testsuite
    testsuites unittest unittests regtests selftests e2e cypress fixtures mocks testutil testutils
    androidtest testfixtures bench benches benchmark benchmarks fuzz fuzzing fuzzers
    doc docs documentation javadoc manpages example examples samples demo demos playground
    changelog changelogs
    vendor vendors vendored _vendor _vendored third_party third-party thirdparty 3rdparty 3rd_party
    3rd-party node_modules bower_components jspm_packages site-packages godeps carthage
    generated __generated__ _generated autogen dist __pycache__
""")
# Deeper down, these names are as likely to be a part of the product.
_TOP_FOLDERS = _words("""
    t testing spec specs qa man website site sample ci debian deps external externals extern pods venv
    licenses release-notes releasenotes news gen
""")
_TEST_FOLDER = re.compile(
    r"(?i:.*[-_.](?:tests?|specs?|e2e)|(?:tests?|e2e)[-_].*|vendored[-_].*)|.*[a-z]Tests?"
)
# Below these come the parts of a package's name, such as com/example.
_PACKAGE_ROOT = re.compile(r"(?:^|/)src/main/(?:java|kotlin|scala|groovy)/")
_EXTENSIONS = _words("""
    md mdx markdown rst txt adoc asciidoc asc org rtf tex texi texinfo bib pod rdoc man sgml docbook dox
    ipynb 1 2 3 4 5 6 7 8 9 po pot xlf xliff strings arb resx properties
    json json5 jsonc jsonl geojson yml yaml toml ini cfg conf xml plist csv tsv dat log out lock lockfile
    sum mod snap golden expected feature bats t at vtc patch diff map pem crt key pub
    svg eps ps pdf png jpg jpeg gif ico webp bmp ttf otf woff woff2 eot mp3 mp4 wav zip gz bz2 xz tar jar
    pbxproj xcscheme sln csproj vcproj vcxproj filters iml
""")
_NAME = re.compile(
    r"""
      (?i: (?:tests?|unittest)(?:[-_].*)?\.\w+ | .*[-_.](?:tests?|spec|unittest|e2e|bench)(?:-d)?\.\w+
         | conftest\.py | .*\.(?:stories|cy)\.\w+ | (?:jest|vitest|karma|playwright|cypress|eslint)\.conf.*
         | .*[-.]min\.(?:js|css) | .*[-.]bundle\.js | .*\.pb(?:\.\w+)+ | .*_pb2?(?:_grpc)?\.\w+
         | zz_generated.* | .*\.(?:[1-9]|xml|rst|md|txt)\.in
         | .*[._](?:generated|gen|designer|freezed)\.\w+ | .*\.g\.(?:dart|cs)
         | (?:readme|licen[cs]e|copying|copyright|authors|contributors|maintainers|changelog|codeowners)
           (?:[-_][\w-]*)?(?:\.(?:html|old|mit|bsd|apache|l?gpl))?
         | jenkinsfile.* | noxfile\.py | gradlew(?:\.bat)? | mvnw(?:\.cmd)? | config\.(?:guess|sub)
         | ltmain\.sh | aclocal\.m4 | gemfile | pipfile )
    | .*[a-z0-9](?:Tests?|TestCase|IT)\.(?:java|kt|scala|groovy|cs|fs|vb|php|swift|m|mm|cpp|cc|h)
    | .*[a-z0-9](?:Spec|Suite)\.(?:scala|groovy) | Test[A-Z]\w*\.java | .*_SUITE\.erl
    | (?:README|LICENSE|INSTALL|COPYING)\.[\w.-]+ | [A-Z][A-Z_-]+
    """,
    re.VERBOSE | re.DOTALL,
)
_GENERATED = re.compile(
    rb"""^\W*? (?: \#|//|/\*|\*|--|;|%|<!--|\"\"\"|''' ) .{0,120}?
    (?: @generated | <auto-?generated | generated.{0,120}do\ not\ (?:edit|modify)
      | do\ not\ (?:edit|modify).{0,60}generated
      | (?:this|the\ following)\ (?:source\ )?(?:file|code)\ (?:is|was|has\ been)
        \ (?:auto\w*[-\ ]?|machine[-\ ])?generated
      | (?<![a-z]\ ) (?:auto-?|automatically\ )generated\ (?:by|from|file|code|with)
      | generated\ (?:automatically\ )?by\ (?:cython|gnu\ autoconf|automake|django|swig|the\ protocol\ buffer)
      | a\ bison\ parser,\ made\ by )""",
    re.VERBOSE | re.IGNORECASE,
)
HEADER_LINES = 30
_MINIFIED_WIDTH = 400
_LINGUIST = re.compile(r"([-!]?)linguist-(generated|vendored|documentation)(?:=(\w+))?")


def looks_generated(lines: list[bytes]) -> bool:
    """Whether a file that begins with these lines says that a program wrote it, or is minified."""
    header = lines[:HEADER_LINES]
    if any(
        _GENERATED.match(line[:300])
        for line in header
        if b"enerated" in line or b"ENERATED" in line or b"Bison" in line
    ):
        return True
    return sum(map(len, lines)) > _MINIFIED_WIDTH * max(len(lines), 5)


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
        if True in said:
            return False
        # What a pattern of `paths` spells out is wanted, even if it is usually left out.
        spelt = {part for pattern in chosen_by for part in pattern.lower().split("/")}
        *folders, name = path.split("/")
        if name.lower() in spelt:
            return True
        extension = name.rpartition(".")[2].lower() if "." in name else ""
        if extension in _EXTENSIONS and name != "CMakeLists.txt" and f"*.{extension}" not in spelt:
            return False
        if False in said:
            return True
        if root := _PACKAGE_ROOT.search(path):
            folders = [*path[: root.end() - 1].split("/"), *{"generated"}.intersection(folders)]
        is_ruby_spec = extension == "rb" and "spec" in folders
        return not (
            name.startswith(".")
            or _NAME.fullmatch(name)
            or is_ruby_spec
            or any(
                _is_aside(folder, depth)
                for depth, folder in enumerate(folders)
                if folder.lower() not in spelt
            )
        )

    def is_vouched_for(self, path: str) -> bool:
        """Whether an attribute says that the file is not generated, whatever its first lines say."""
        return False in self._said(path)

    def never_product(self) -> list[str]:
        """Patterns in git's form for some of the files that are left out."""
        if self.paths:
            return []
        patterns = [f"*.{extension}" for extension in sorted(_EXTENSIONS - {"txt"})]
        if all(attribute.is_set is not False for attribute in self.attributes):
            patterns += [f"/{folder}/**" for folder in sorted(_FOLDERS | _TOP_FOLDERS)]
        return patterns

    def _said(self, path: str) -> list[bool | None]:
        last = {one.name: one.is_set for one in self.attributes if re.fullmatch(one.pattern, path, re.DOTALL)}
        return list(last.values())


def _is_aside(folder: str, depth: int) -> bool:
    lower = folder.lower()
    return (
        lower in _FOLDERS
        or (depth == 0 and lower in _TOP_FOLDERS)
        or folder.startswith(".")
        or bool(_TEST_FOLDER.fullmatch(folder))
    )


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


_ANY_FOLDERS = "(?:[^/]++/)*"


def _one_name(glob: str) -> str:
    """Each piece between stars is taken at its first place and never tried again, so the search is linear."""
    first, *rest = (fnmatch.translate(piece)[4:-3] for piece in glob.split("*"))
    return first + "".join(f"(?>[^/]*?{piece})" for piece in rest[:-1]) + (f"[^/]*{rest[-1]}" if rest else "")
