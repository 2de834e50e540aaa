"""How projects in all common languages name and mark the files that are not their own code."""

import re
from typing import NamedTuple

HEADER_LINES = 30
_MINIFIED_WIDTH = 400


class Kind(NamedTuple):
    folders: frozenset[str]
    top_folders: frozenset[str]
    """Deeper down, these names are as likely to be a part of the product."""
    folder: re.Pattern[str]
    file: re.Pattern[str]

    def has_folder(self, name: str, depth: int) -> bool:
        lower = name.lower()
        return (
            lower in self.folders
            or (not depth and lower in self.top_folders)
            or bool(self.folder.fullmatch(name))
        )


def _kind(*, folders: str, top_folders: str, folder: str, file: str) -> Kind:
    patterns = (re.compile(pattern, re.VERBOSE | re.DOTALL) for pattern in (folder, file))
    return Kind(frozenset(folders.split()), frozenset(top_folders.split()), *patterns)


KINDS = {
    "tests": _kind(
        folders="""test tests __tests__ __test__ __mocks__ __snapshots__ __fixtures__ testdata testsuite
            testsuites unittest unittests regtests selftests e2e cypress fixtures mocks testutil testutils
            testfixtures bench benches benchmark benchmarks fuzz fuzzing fuzzers""",
        top_folders="t testing spec specs qa",
        folder=r"(?i: .*[-_.](?:tests?|specs|e2e) | (?:tests?|e2e|__tests)[-_].* ) | .*[a-z]Tests?",
        file=r"""(?i: (?:tests?|unittest)(?:[-_].*)?\.\w+ | .*[-_.](?:tests?|unittest|e2e|bench)(?:-d)?\.\w+
              | .*\.(?:spec|stories|cy)\.\w+ | .*[-_]spec\.(?:rb|lua|cr|[jt]sx?|coffee) | spec_helper\.\w+
              | conftest\.py | (?:jest|vitest|karma|playwright|cypress)\.conf.* )
            | .+(?:Tests?|TestCase)\.(?:java|kt|scala|groovy|cs|fs|vb|php|swift|m|mm|cpp|cc|h)
            | .*[a-z0-9](?:(?:Spec|Suite)\.(?:scala|groovy|hs)|IT\.java) | Test[A-Z]\w*\.java
            | .*_SUITE\.erl""",
    ),
    "tooling": _kind(
        folders="",
        top_folders="ci debian",
        folder=r"\..*",
        file=r"(?i: \..* | jenkinsfile.* | noxfile\.py | eslint\.config\.\w+ | gemfile | pipfile )",
    ),
    # The names of the other three are those of the linguist-* attributes.
    "documentation": _kind(
        folders="doc docs documentation javadoc manpages example examples samples demo demos playground",
        top_folders="man website site sample licenses changelog changelogs release-notes releasenotes news",
        folder=r"(?i: .*[-_](?:docs|examples) )",
        file=r"""(?i: .*\.(?:[1-9]|xml|rst|md|txt)\.in
              | (?:readme|licen[cs]e|copying|copyright|authors|contributors|maintainers|changelog|codeowners)
                (?:[-_][\w-]*)? (?:\.(?:html|old|mit|bsd|apache|l?gpl))? )
            | (?:README|LICENSE|INSTALL|COPYING)\.[\w.-]+ | [A-Z][A-Z_-]+""",
    ),
    "vendored": _kind(
        folders="""vendor _vendor _vendored node_modules bower_components jspm_packages site-packages godeps
            carthage""",
        top_folders="deps external externals extern pods venv vendors",
        folder=r"(?i: vendored(?:[-_].*)? | _?(?:third|3rd)[-_]?party )",
        file=r"gradlew(?:\.bat)? | mvnw(?:\.cmd)? | config\.(?:guess|sub) | ltmain\.sh | install-sh",
    ),
    "generated": _kind(
        folders="__generated__ _generated dist __pycache__",
        top_folders="gen",
        folder=r"(?i: (?:auto-?)?generated(?:[-_].*)? )",
        file=r"""(?i: .*[-.]min\.(?:js|css) | .*[-.]bundle\.js | .*\.pb\.[\w.]+ | .*_pb2?(?:_grpc)?\.\w+
            | zz_generated.* | .*[._]generated\.[\w.]+ | .*\.(?:gen|designer|freezed)\.\w+
            | .*\.g\.(?:dart|cs) | aclocal\.m4 )""",
    ),
}

_NOT_CODE = """
    md mdx markdown rst txt adoc asciidoc asc org rtf tex texi texinfo bib pod rdoc man sgml docbook dox
    ipynb 1 2 3 4 5 6 7 8 9 po pot xlf xliff strings arb resx properties
    json json5 jsonc jsonl geojson yml yaml toml ini cfg conf xml plist csv tsv dat log out lock lockfile
    sum mod snap golden expected feature bats t at vtc patch diff map pem crt key pub
    svg eps ps pdf png jpg jpeg gif ico webp bmp ttf otf woff woff2 eot mp3 mp4 wav zip gz bz2 xz tar jar
    pbxproj xcscheme sln csproj vcproj vcxproj filters iml
"""
NOT_CODE = frozenset(_NOT_CODE.split())
"""The extensions of prose, data, settings, lists of dependencies, tests and media."""

_GENERATED = re.compile(
    rb"""\s* (?: \#|//|/\*|\*|--|;|%|<!--|\"\"\"|''' ) .{0,120}?
    (?: @generated | <auto-?generated
      | generated.{0,120}do\ not\ (?:edit|modify) | do\ not\ (?:edit|modify).{0,60}generated
      | (?:this|the\ following)\ (?:source\ )?(?:file|code)\ (?:is|was|has\ been)
        \ (?:auto\w*[-\ ]?|machine[-\ ])?generated
      | (?<![a-z]\ ) (?:auto-?|automatically\ )generated\ (?:by|from|file|code|with)
      | generated\ by\ (?:cython|gnu\ autoconf|automake|django|the\ protocol\ buffer)
      | a\ bison\ parser,\ made\ by )""",
    re.VERBOSE | re.IGNORECASE,
)
_MAY_BE_GENERATED = re.compile(rb"enerated|ENERATED|Bison")


def says_generated(lines: list[bytes]) -> bool:
    """Whether a comment among a file's first lines says that a program wrote it."""
    header = (line[:300].removeprefix(b"\xef\xbb\xbf") for line in lines[:HEADER_LINES])
    return any(_MAY_BE_GENERATED.search(line) and _GENERATED.match(line) for line in header)


def is_minified(lines: list[bytes]) -> bool:
    return sum(map(len, lines)) > _MINIFIED_WIDTH * max(len(lines), 5)
