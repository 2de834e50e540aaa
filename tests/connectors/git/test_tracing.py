"""What the lines say: origins, sizes and directories."""

import pytest

from connectors.git import CodeRules, Rule, read_history
from connectors.git.clone import LARGEST_FILE
from connectors.git.file_kinds import says_generated
from connectors.git.paths import PathRules, read_attributes
from tests.git_histories import History, code, git


@pytest.fixture
def made(tmp_path):
    return History(tmp_path / "engine")


def mended(lines, place):
    return [*lines[:place], lines[place] + " or 0", *lines[place + 1 :]]


def changes(made, *rules):
    return read_history(made.save().path, *rules).changes


def test_a_line_keeps_its_origin_through_a_merge_a_rename_a_reformat_and_a_move(made):
    base, cache = code("base", 20), code("cache")
    made.commit(90, "Start", {"src/a.py": base, "util/c.py": code("c")})
    side = made.commit(80, "Add a cache", {"src/a.py": base + cache}, branch="topic", parent=1)
    made.commit(
        70, "Merge pull request #7 from ann/topic\n\nAdd a cache", {"src/a.py": base + cache}, merge=side
    )
    made.commit(60, "Rename", {"src/a.py": None, "lib/b.py": base + cache})
    cache = ["\t" + line.replace("'", '"') + ";\r" for line in cache]
    made.commit(50, "Restyle", {"lib/b.py": base + cache})
    cache = [part for line in cache for part in line.replace("(", "(\n  ").split("\n")]
    made.commit(40, "Wrap", {"lib/b.py": base + cache})
    made.commit(30, "Move", {"lib/b.py": base, "util/c.py": code("c") + cache})
    made.commit(20, "Fix a crash", {"util/c.py": code("c") + mended(cache, 5)})
    history = read_history(made.save().path)
    assert [(one.added, one.removed) for one in history.changes] == [(26, 0), (6, 0), *[(0, 0)] * 4, (1, 1)]
    assert (history.changes[-1].traced_origin, history.changes[-1].directory) == (1, "util")
    assert history.changes[0].added_by_directory == (("lib", 20), ("util", 6))
    assert history.changes[1].subject == "Add a cache (#7)"
    assert history.lines_by_directory == (("lib", 20), ("util", 18))


def test_which_lines_a_fix_is_traced_by(made):
    old, new = code("old"), code("new")
    made.commit(9, "Start", {"a.py": old})
    made.commit(8, "Go on", {"a.py": old + new})
    made.commit(7, "Explain", {"a.py": ["# why", *old, *new]})
    made.commit(6, "Fix code and its comment", {"a.py": (lines := ["# how", *mended(old, 0), *new])})
    made.commit(5, "Fix by adding", {"a.py": (lines := [*lines[:7], "check()", *lines[7:]])})
    made.commit(4, "Fix the order", {"a.py": (lines := [*lines[:-2], lines[-1], lines[-2]])})
    made.commit(3, "Fix with a new file", {"b.py": code("b")})
    made.commit(2, "Fix what it says", {"a.py": ["# what", *lines[1:]]})
    got = [(one.is_fix, one.traced_origin) for one in changes(made)[3:]]
    assert got == [(True, 0), (True, 1), (True, 1), (True, None), (False, None)]


def test_a_short_line_that_is_removed_in_one_place_and_added_in_another_is_new(made):
    made.commit(9, "Start", {"a.c": [*code("a"), "return 0;"], "b.c": code("b")})
    made.commit(8, "Change", {"a.c": code("a"), "b.c": [*code("b"), "return 0;"]})
    assert changes(made)[1].added == 1


def test_a_listed_reformat_is_passed_over(made, tmp_path):
    made.commit(9, "Start", {"a.py": code("a")})
    renamed = [line.upper() for line in code("a")]
    restyle = made.commit(8, "Fix the names", {"a.py": renamed})
    made.commit(7, "Fix a crash", {"a.py": mended(renamed, 2)})
    assert read_history(made.save().path, cache_dir=tmp_path).changes[2].origin == 1
    made.commit(6, "List it", {".git-blame-ignore-revs": ["# names", made.sha[restyle]]})
    after = read_history(made.save().path, cache_dir=tmp_path).changes
    assert (after[1].added, after[1].rule, after[2].origin) == (0, Rule.NO_CODE, 0)


@pytest.mark.parametrize("name", ['sp ace/a "b".py', "tab\t/new\nline.py", "ü/\udcff.py", "-x/:(top)*.py"])
def test_odd_names(made, name):
    made.commit(9, "Start", {f"tests/{name}": code("a")})
    made.commit(8, "Ship it", {f"tests/{name}": None, name: code("a")})
    made.commit(7, "Rename", {name: None, f"{name}x": code("a")})
    made.commit(6, "Fix", {f"{name}x": mended(code("a"), 1)})
    found = changes(made)
    assert [one.added for one in found] == [0, 6, 0, 1] and found[3].origin == 1
    assert found[3].directory.isprintable()


def test_odd_contents(made):
    like_a_diff = b"diff --git a b\n@@ -1 +1 @@\n-- x\n++ y\n\\ No newline at end of file\nx\ry\x0cz\nlast"
    others = {"module": ("160000", b"1" * 40), "link": ("120000", b"a.py"), "logo.bin": b"\0\1", "e.py": b""}
    made.commit(9, "Start", {"a.py": like_a_diff, "huge.c": b"x;\n" * LARGEST_FILE, **others})
    made.commit(8, "Run it", {"a.py": ("100755", like_a_diff), "link": None, "alias": others["link"]})
    made.commit(7, "Nothing")
    made.commit(6, "Fix", {"a.py": like_a_diff + b"ing\n", "module": ("160000", b"2" * 40)})
    made.commit(5, "Swap kinds", {"a.py": b"\0", "logo.bin": code("text", 2), "alias": code("file", 3)})
    made.commit(4, "Fill", {"e.py": code("e", 1), "huge.c": code("small", 4)})
    history = read_history(made.save().path)
    assert [one.added for one in history.changes] == [7, 0, 0, 1, 5, 5]
    assert history.changes[3].origin == 0 and history.lines_by_directory == ((".", 10),)


def test_a_file_whose_content_the_clone_lacks_is_left_out(made, caplog):
    made.commit(9, "Start", {"a.py": code("a")})
    made.save()
    listing = git(made.path, "ls-tree", "main") + f"\n100644 blob {'1' * 40}\tlost.c\n"
    tree = git(made.path, "mktree", "--missing", given=listing.encode())
    git(made.path, "update-ref", "HEAD", git(made.path, "commit-tree", tree, "-p", "main", "-m", "Add"))
    assert [one.added for one in read_history(made.path).changes] == [6, 0]
    assert "lacks" in caplog.text


def test_generated_files_attributes_and_settings(made):
    header = ["// Code generated by stringer. DO NOT EDIT."]
    files = {f"{folder}/a.go": code(folder) for folder in ("src", "src/out", "lib", "vendor", "src/gen")}
    attributes = {
        ".gitattributes": ["vendor/** -linguist-vendored"],
        "src/.gitattributes": ["out/* linguist-generated"],
    }
    made.commit(
        9, "Start", {**files, **attributes, "made/a.go": header + code("m"), "web/a.js": ["x;" * 2000]}
    )
    made.commit(8, "Fix", {"made/a.go": header + code("m", 9)})

    def directories(**rules):
        return [name for name, _ in read_history(made.save().path, CodeRules(**rules)).lines_by_directory]

    assert directories() == ["lib", "src", "src/gen", "vendor"]
    assert directories(paths=("src/*",), exclude_paths=("*/gen/*",)) == ["src"]
    made.commit(7, "Take it over", {"made/a.go": code("m", 9)})
    assert [(one.is_fix, one.added) for one in changes(made)[1:]] == [(False, 0), (False, 9)]


PRODUCT = """a.py src/latest.py lib/contest.rb src/Contest.java Makefile CMakeLists.txt bin/deploy
    api/openapi_spec.go app.zig
    src/main/java/com/example/demo/App.java numpy/testing/utils.py src/license.rs pkg/site/page.go"""
ASIDE = """tests/a.py a/test_a.py a_test.go src/a.test.ts src/__tests__/a.js src/test/java/A.java
    src/ATest.java docs/conf.py man/ip.8 Cargo.lock logo.svg
    App.Tests/A.cs spec/a.rb lib/a_spec.rb t/a.pl reg-tests/a.c conftest.py README README.md
    examples/a.c .github/run.sh Jenkinsfile vendor/a.go a/third_party/b.c deps/lua/a.c node_modules/a/b.js
    dist/a.js a.min.js a.pb.go a_pb2.py zz_generated.deepcopy.go package-lock.json go.sum"""


def test_which_paths_are_the_products_code():
    assert [
        path for path in (PRODUCT + " " + ASIDE).split() if PathRules().is_product(path)
    ] == PRODUCT.split()


@pytest.mark.parametrize(
    ("pattern", "wanted", "unwanted"),
    [
        ("src", "src/a/b.c", "src/b_test.c"),
        ("examples/*", "examples/a.c", "examples/tests/a.c"),
        ("charts/*.yaml", "charts/a/b.yaml", "charts/a.json"),
    ],
)
def test_what_the_setting_spells_out_counts(pattern, wanted, unwanted):
    rules = PathRules(paths=(pattern,))
    assert rules.is_product(wanted) and not rules.is_product(unwanted) and not rules.is_product("b.c")


def test_attribute_patterns_mean_what_they_do_to_git(made):
    paths = ["a.c", "x/a.c", "x/y/a.c", "x/y/b.h", "y/x/b.h", "x/ab.cc"]
    for pattern in ["*.c", "/*.c", "x/*", "x/**", "**/x/*.h", "x/**/a.c", "x", "x/", "?.[ch]", "a*c*c"]:
        line = f"{pattern} linguist-vendored=true\n"
        (made.path / ".gitattributes").write_text(line)
        said = git(made.path, "check-attr", "linguist-vendored", *paths).splitlines()
        rules = PathRules(attributes=tuple(read_attributes("", line.encode())))
        assert [not rules.is_product(path) for path in paths] == [row.endswith("true") for row in said], (
            pattern
        )


@pytest.mark.parametrize(
    ("line", "is_generated"),
    [
        (b" * @generated", True),
        (b"# This file was automatically generated by SWIG", True),
        (b"// <auto-generated>", True),
        (b'HEADER = "// Code generated by gen. DO NOT EDIT."', False),
        (b"# Checks the keys that are automatically generated by the server", False),
    ],
)
def test_headers(line, is_generated):
    assert says_generated([line]) == is_generated
