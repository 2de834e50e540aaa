import csv
import re
from datetime import UTC, datetime, timedelta

import pytest

from connectors.records import Release
from connectors.versions.excerpt import body_excerpt
from connectors.versions.finder import VersionFinder
from connectors.versions.lines import release_lines
from connectors.versions.reading import Report, read_versions
from tests.shared_data import SHARED, needs_shared

START = datetime(2024, 1, 1, tzinfo=UTC)
TAGS = "v1.6.0 v3.11.0 v4.0.0 v4.1.0 v5.0.0 v5.1.0 v5.2.0 v5.2.1"


def releases(tags):
    return [Release(tag, "", START + timedelta(days=60 * at)) for at, tag in enumerate(tags.split())]


def finder(tags=TAGS, repository="acme/engine", **settings):
    return VersionFinder(release_lines(releases(tags), repository=repository), **settings)


def line_of(body, tags=TAGS, repository="acme/engine", day=500, **settings):
    excerpt = body_excerpt(body, repository)
    return finder(tags, repository, **settings).find((), excerpt, (), START + timedelta(days=day)).line


def learned_line(body, repository, count):
    """The line of a report on 5.2.1, after so many like it on each of three lines."""
    days = {"5.0.1": 250, "5.1.1": 310, "5.2.1": 370}
    bodies = [(body.replace("5.2.1", one), day) for one, day in days.items() for _ in range(count)]
    reports = [
        Report((), body_excerpt(text, repository), (), START + timedelta(days=day))
        for text, day in [*bodies, (body, 400)]
    ]
    return read_versions(releases(TAGS), reports, repository).findings[-1].line


def form(*fields):
    return "\n\n".join(f"### {heading}\n\n{answer}" for heading, answer in fields)


@pytest.mark.parametrize(
    ("answer", "line"),
    [
        ("5.2.1", "5.2"),
        ("V5.2", "5.2"),
        ("`5.2.x`", "5.2"),
        ("**5.2.1**", "5.2"),
        ("engine-5.2.1", "5.2"),
        ("core-5.2.1", "5.2"),
        ("latest (5.2.1)", "5.2"),
        ("Homebrew 5.2.1", "5.2"),
        ("5.2.1, 5.1.0 and 5.0.3", "5.0"),
        ("- 5.2.1\n- 5.1.0\n- 5.0.3", "5.0"),
        ("- [ ] 5.0\n- [x] 5.1\n- [x] 5.2", "5.1"),
        ("5.2.1 on Python 3.11.2", "5.2"),
        ("Python 3.11 and 4.0, engine 5.2.1", "5.2"),
        ("5.2.1 (Ubuntu 4.1)", "5.2"),
        ("5.2.1 (5.1.0 works)", "5.2"),
        ("5.2.1, worked in 5.1.0", "5.2"),
        ("5.1.0 is fine, 5.2.1 is broken", "5.2"),
        ("5.2.1 but not 5.1.0", "5.2"),
        ("Doesn't work in 5.1.0 or 5.2.1", "5.1"),
        ("- Reproducible in: 5.2.1, 5.1.0\n- Not reproducible in: 5.0.0, 4.1.0", "5.1"),
        ("upgraded from 5.1.0 to 5.2.1", "5.2"),
        ("5.1.0 -> 5.2.1", "5.2"),
        ("5.1.0 -> master", "next"),
        ("5.2.1 (5.1.0 did not have this)", "5.2"),
        ("5.1.0 (ok), 5.2.1 (failing)", "5.2"),
        ("5.1.0 (smooth), 5.2.1 (stutters)", "5.2"),
        ("5.2.1, regression from 5.1.0", "5.2"),
        ("5.2.1 (regression since 5.1.0)", "5.2"),
        ("5.2.1 (5.1.0 ging noch)", "5.2"),
        ("`v5.1.0` upgraded to `v5.2.1`", "5.2"),
        ("5.1.0 to 5.2-head", "5.2"),
        ("Good: 5.1.0\nBad: 5.2.1", "5.2"),
        ("5.1.0 works", None),
        ("5.2.1, 5.1.0 behaves", "5.2"),
        ("5.2.1\n5.1.0 behaves", "5.2"),
        ("between 5.1.0 and 5.2.1", "5.2"),
        ("higher than 5.1.0 and lower than 5.2.0", "5.1"),
        ("5.2.1, also happens on 5.1.0", "5.1"),
        ("5.1.0 (have not tried 5.2.1)", "5.1"),
        ("engine: v5.1.0\nengine-server: v5.2.1", "5.2"),
        ("Client Version: v5.2.1\nServer Version: v5.1.0", "5.1"),
        ("Version 5.2.1.202410201725", "5.2"),
        ("v.5.2.1", "5.2"),
        ("5.1.0, fixed in 5.0.9", "5.1"),
        ("5.3.0-dev-1723+ge6b84fab83", "5.3"),
        ("6.0.0-SNAPSHOT", "6.0"),
        ("5.2.0-beta.1.6", "5.2"),
        ("5.7.25-Engine-v5.1.0", "5.1"),
        ("https://github.com/acme/engine/releases/tag/v5.1.0", "5.1"),
        ("```\nClient:\n Version: 5.2.1\n API version: 4.1\n containerd:\n  Version: 1.6.21\n```", "5.2"),
        ("```\nEngine v5.2.1\n+ provider aws v4.1.0\nLuaJIT 1.6.0\n```", "5.2"),
        ("<!-- such as 4.0.0 -->\n5.2.1", "5.2"),
        ("5.2.1 [e.g. 4.0.0]", "5.2"),
        ("e.g. 4.0.0", None),
        ("Example:\n- 4.0.0\n- 4.1.0", None),
        ("_No response_", None),
        ("master", "next"),
        ("devel +77fc03f Tue May 12 01:30:40 2015", "next"),
        ("x.y.z", None),
        ("5.x", None),
        ("22.04", None),
        ("9.9.9", None),
        ("Python 3.11.2", None),
    ],
)
def test_answers_in_the_version_field(answer, line):
    assert (
        line_of(form(("OS version", "4.1"), ("Version", answer), ("Last working version", "4.0.0"))) == line
    )


@pytest.mark.parametrize(
    ("body", "line"),
    [
        ("Version: 5.2.1", "5.2"),
        ("Engine 5.2.1 crashes when I click OK", "5.2"),
        ("In engine 5.2.1 the working directory is ignored", "5.2"),
        ("The working directory is ignored in engine 5.2.1", "5.2"),
        ("Engine 5.2.1 fails before the window opens", "5.2"),
        ("Engine 5.2.1 does not see my files", "5.2"),
        ("Engine 5.2.1 requires a restart to fix the menu", "5.2"),
        ("Engine 5.1.0 does not have this problem", None),
        ("It works fine in Engine 5.1.0", None),
        ('- Engine version (run "engine -v", or say "web"): 5.2.1', "5.2"),
        ("- Version (4.0 or later, as older ones are not fixed): 5.2.1", "5.2"),
        ("### Version (must be 4.0 or later)\n\n5.2.1", "5.2"),
        ("### Version (if this is a regression, add the last working one)\n\n5.2.1", "5.2"),
        ("### Which version? Check that it is not fixed in the latest, on Linux\n\n5.2.1", "5.2"),
        ("### Version (last working)\n\n5.1.0", None),
        ("### Packages\n- engine [RUST]: 5.2.1\n- other [RUST]: 4.1.0", "5.2"),
        ("- Engine version: master\n- Python version: 3.11.2", "next"),
        ("**Engine version**: 5.2.1\r\n**Python version**: 3.11.2", "5.2"),
        ("**Engine version:** 5.2.1\n**Last working version:** 5.1.0", "5.2"),
        ("- Engine version:\n- Python version: 3.11.2", None),
        ("- Node version:\n- Version: 5.2.1", "5.2"),
        ("Python version:\n3.11.2\nEngine version:\n5.2.1", "5.2"),
        ("Last working version:\n5.1.0\n\nBroken version:\n5.2.1", "5.2"),
        ("Version\n-------\n5.2.1", "5.2"),
        ("### Version: 5.2.1", "5.2"),
        ("| Q | A |\n|---|---|\n| Engine version | 5.2.1 |\n| PHP version | 4.1 |", "5.2"),
        ("<details><summary>Versions</summary>\n\npython : 3.11.2\nengine : 5.2.1\n</details>", "5.2"),
        ("### System Info\n```\nNode: 4.1.0\nengine-plugin: 1.6.0\nengine: ^5.0.0 => 5.2.1\n```", "5.2"),
        (
            "### Environment\n" + "".join(f"lib{at}x==4.0.{at}\n" for at in range(300)) + "engine==5.2.1",
            "5.2",
        ),
        ("### Doctor output\n[✓] Engine (Channel stable, 5.2.1, on macOS 4.1)\nDart version 3.11.0", "5.2"),
        ("$ engine --version\nengine 5.2.1 (abc 2025-01-01)", "5.2"),
        ("Name: requests\nVersion: 4.1.0", None),
        ("- Version:\n- Gizmo: 4.1.0", None),
        ("- Last working version:\n- Engine version: 5.2.1", "5.2"),
        ("This needs version 4.1 of libfoo.", None),
        ("Version 5.2.1 of Engine hangs.", "5.2"),
        ("### Environment\n@types/engine: 4.1.0\n@acme/engine: 5.2.1", "5.2"),
        ("Name: engine\nVersion: 5.2.1", "5.2"),
        ("**Desktop:**\n - OS: Linux\n - Browser: Opera\n - Version: 4.1", None),
        ("I am using Engine 5.2.1 on a laptop, where it hangs.", "5.2"),
        ("This worked with Engine 5.1.0, as far as I remember.", None),
        ("It takes 5.1 seconds, and uses 4.0 GB.", None),
        ("See section 4.1 of https://example.org/engine/5.1/manual", None),
        ('File "/opt/engine-4.1.0/lib/python3.11/x.py", line 5', None),
        ('```xml\n<?xml version="4.0"?>\n```', None),
        ('```toml\n[package]\nname = "mine"\nversion = "4.0.0"\n```', None),
        ("- [x] I have checked that this happens in Engine 5.2.1 or later", None),
        ("### Version it worked on\n`engine --version`:\n```\nengine 5.1.0\n```", None),
        (form(("Is this a regression?", "Yes, engine 5.1.0"), ("Version with regression", "5.2.1")), "5.2"),
        (form(("Did this work before?", "Engine 5.1.0"), ("Expected version", "5.0")), None),
        (form(("Python version", "3.11.2"), ("Plugin version", "4.1.0")), None),
        (form(("Engine plugin version", "4.1.0"), ("Engine version", "5.2.1")), "5.2"),
        (form(("Gizmo version", "5.2.1")), "5.2"),
        (form(("Git version", "5.2.1"), ("Engine version", "5.1.0")), "5.1"),
        (form(("Client version", "4.1.0"), ("Server version", "5.1.0")), "5.1"),
        (form(("Gizmo version", "4.1.0"), ("Widget version", "5.2.1")), None),
        (form(("Gizmo version", "4.1.0"), ("Version", "_No response_")), None),
        (form(("Python and Engine versions", "5.2.1\n3.12.4 (main)")), "5.2"),
        (form(("Python and Engine versions", "5.2.1\n3.11.4 (main)")), None),
        (form(("Version", "5.2.1"), ("Log", "migrating data of engine 4.0.0")), "5.2"),
        (form(("Log", "engine 4.1.0: starting\n" * 50), ("Version", "engine 5.2.1")), "5.2"),
        (form(("Log", "```\nnever closed"), ("Version", "5.2.1")), "5.2"),
    ],
    ids=lambda value: str(value)[:50],
)
def test_bodies(body, line):
    assert line_of(body) == line


@pytest.mark.parametrize(
    ("tags", "repository", "answer", "line"),
    [
        ("v253 v254 v255", "systemd/systemd", "255", "255"),
        ("v253 v254 v255", "systemd/systemd", "systemd 254 (254.5-1ubuntu2) on x86_64", "254"),
        ("v253 v254 v255", "systemd/systemd", "256~rc1", "256"),
        ("jdk-19+36 jdk-20+36 jdk-21+35", "openjdk/jdk", "21.0.1+12", "21"),
        ("2025.6.0 2025.7.0 2025.7.3", "home-assistant/core", "core-2025.7.3", "2025.7"),
        ("24.04 24.10", "acme/engine", "24.4.1", "24.04"),
        ("go1 go1.1 go1.2", "golang/go", "go version go1.1.2 linux/386", "1.1"),
        ("go1 go1.1 go1.2", "golang/go", "go version xgcc (GCC) 1.1.0", None),
        ("v0.9.0 v0.10.0", "neovim/neovim", "NVIM v0.10.0-dev-1+g8c, Neovide 0.9.2", "0.10"),
        ("v5.1.0 v5.2.0", "mui/material-ui", "@mui/base: 5.1.0\n@mui/material: 5.2.0", "5.2"),
        ("v0.9.0 v0.10.0", "acme/engine", "10.2", "0.10"),
        (
            "20240127-113634-bbcac864 20240203-110809-5046fc22",
            "acme/term",
            "term 20240127-113634-bbcac864",
            "2024.01",
        ),
        ("RELEASE.2024-01-06T17-38-46Z", "acme/store", "RELEASE.2024-01-06T17-38-46Z (go1.21.3)", "2024.01"),
        ("2024.1.0 2024.2.0", "acme/engine", "2024.2.0 (built 2024-01-15)", "2024.2"),
        ("kit@1.0.0 kit@1.1.0", "acme/mono", "other@1.0.0\nkit@1.1.0", "1.1"),
        ("", "acme/engine", "5.2.1", None),
    ],
)
def test_numbering_schemes_and_names(tags, repository, answer, line):
    assert line_of(form(("Version", answer)), tags, repository) == line


def test_a_report_may_name_the_coming_line_but_not_one_far_ahead():
    assert line_of("Version: 4.1.0", day=130) == "4.1"
    assert line_of("Version: 5.2.0", day=130) is None
    assert line_of(form(("Version", "5.2.0")), day=130) == "5.2"
    assert line_of(form(("Version", "5.2.0")), day=-1000) is None
    assert line_of("Version: 5.2.0-dev", day=130) == "5.2"
    assert line_of(form(("Gizmo version", "4.1.0")), day=130) is None


@pytest.mark.parametrize(
    ("labels", "line"),
    [
        (["affects-5.1", "affects-5.2"], "5.1"),
        (["branch-release-5.1"], "5.1"),
        (["found in release: 5.1"], "5.1"),
        (["Version: 5.1.x"], "5.1"),
        (["regression:5.1"], "5.1"),
        (["5.1"], "5.1"),
        (["v5.3"], None),
        (
            ["may-affects-5.1", "backport-5.1", "needs backport to 5.1", "target/5.1", "fix-version: 5.1"],
            None,
        ),
        (["milestone: 5.1", "release/5.1", "cherry-pick-5.1", "python 3.11", "bug-v5"], None),
    ],
)
def test_labels(labels, line):
    assert finder().find(labels, created_at=START + timedelta(days=500)).line == line


def test_the_earliest_source_wins_but_a_bare_label_only_stands_in():
    excerpt = body_excerpt(form(("Version", "5.1.0")))
    assert finder().find(["affects-5.0"], excerpt)[:2] == ("5.0", "label")
    assert finder().find(["affects-5.2"], excerpt)[:2] == ("5.1", "field")
    assert finder().find(["5.0"], excerpt)[:2] == ("5.1", "field")


def test_a_files_affected_versions():
    assert finder().find(listed_versions=["Release 5.2.1", "5.1.0-alpha1", "2.7", "trunk"])[:2] == (
        "5.1",
        "column",
    )
    assert finder().find(listed_versions=["Java 1.6", "unspecified"]).line is None
    assert finder().find(listed_versions=["0.9", "5.2"]).line is None


def test_settings_name_the_only_labels_and_the_only_field():
    assert finder(version_labels=["seen/*"]).find(["seen/5.2", "affects-5.0", "4.1"]).line == "5.2"
    assert finder(version_labels=[]).find(["affects-5.0"]).line is None
    body = form(("Version", "4.0.0"), ("Which one do you have?", "5.1.0"), ("Node version", "Node 5.2.1"))
    assert line_of(body, version_heading="which one do you have") == "5.1"
    assert line_of(body, version_heading="Node version") == "5.2"
    assert line_of(body, version_heading="Firmware") is None
    assert line_of("Version: 4.0.0\nFirmware: 5.1.0", version_heading="Firmware") == "5.1"
    assert line_of(form(("Train", "- 5.2\n- 5.1")), version_heading="Train") == "5.1"
    assert line_of(form(("Train", "254")), "v253 v254", version_heading="Train") == "254"


def template_headings():
    path = SHARED / "data" / "issue-templates.csv"
    rows = csv.DictReader(path.read_text(encoding="utf-8").splitlines()) if path.exists() else ()
    for row in rows:
        if row["kind of answer"] == "version" or "version" in row["version heading"].casefold():
            # The table's own remarks are no part of a heading.
            heading, *later = re.split(r" \((?:now|line): (.*)\)$", row["version heading"])
            yield from ((row, one) for one in (heading, *later[:1]) if "&" not in one or not later)


@needs_shared
def test_the_headings_of_real_forms():
    missed, tried = [], 0
    for row, heading in template_headings():
        last_good = row["last good version or regression question"] or "Last working version"
        traps = form(("Operating system version", "4.1"), (last_good, "5.1.0"))
        is_line = row["form field"] == "markdown line"
        field = f"- {heading.rstrip(':')}: 5.2.1" if is_line else form((heading, "5.2.1"))
        for body in (f"{field}\n\n{traps}", f"{traps}\n\n### Details\n\n{field}"):
            tried += 1
            if not any(learned_line(body, row["repository"], count) == "5.2" for count in (0, 6)):
                missed.append((row["repository"], heading))
    assert tried >= 60
    assert not missed


@pytest.mark.parametrize(
    ("answer", "line"),
    [
        ("5.1.1 (latest is 5.2.0)", "5.1"),
        ("5.1.1, the newest version: 5.2.0", "5.1"),
        ("5.1.1 (5.2.0 is available)", "5.1"),
        ("latest: 5.2.0", "5.2"),
        ("5.1.1 works, latest 5.2.0", "5.2"),
        ("5.1.1 was smooth, latest 5.2.0 hangs", "5.2"),
        ("Both `Engine v5.1.0` and `Engine v5.2.0-dev`", "5.1"),
        ("5.2.0 and 5.1.1 on Linux", "5.1"),
        ("5.2.0 and 5.1.1 was smooth", "5.2"),
        ("5.1.1 正常，5.2.0 报错", "5.2"),
        ("5.1.1升级到5.2.0", "5.2"),
        ("5.2.0, 5.1.1 正常", "5.2"),
        ("Client version: 5.1.0\nControl plane version: 5.2.1", "5.2"),
        ("Client version: 5.1.0\nPython version: 5.2.1", "5.1"),
        ("Client:\n Version: 5.2.0\nServer:\n Version: 5.1.1", "5.1"),
    ],
)
def test_an_answer_with_two_versions(answer, line):
    assert line_of(form(("Version", answer))) == line


@pytest.mark.parametrize(
    "body",
    [
        form(("Версия", "5.2.1")),
        form(("¿Qué versión usas?", "v5.2.1")),
        form(("上一个正常版本", "5.0.0"), ("版本", "5.2.1")),
        form(("操作系统", "3.11"), ("Engine 版本", "5.2.1")),
        "Engine版本：5.2.1",
    ],
)
def test_a_question_in_any_language_is_learned_from_its_answers(body):
    assert learned_line(body, "acme/engine", 6) == "5.2"


def test_a_question_whose_answers_do_not_keep_pace_is_not_learned():
    assert learned_line(form(("操作系统", "3.11")), "acme/engine", 6) is None


def test_a_hint_after_a_question_for_the_release_may_hold_a_version():
    assert line_of(form(("Which release are you on? (only 5.1 and up get fixes)", "5.2.1"))) == "5.2"


@pytest.mark.parametrize(
    ("body", "line"),
    [
        ("After upgrading from 5.1.0 to 5.2.1 it hangs.", "5.2"),
        ("eng 5.2.1, macOS 15.3, iTerm2 3.5.11", "5.2"),
        (form(("系统信息", "- 地址: 本机\n- 版本: 5.2.1\n- 数据库: PostgreSQL / 15.4")), "5.2"),
    ],
)
def test_a_version_that_no_question_asks_for(body, line):
    assert learned_line(body, "acme/engine", 6) == line


def test_an_upgrade_of_something_else_names_no_line():
    assert line_of("After upgrading Gradle to 5.2.1 it hangs.") is None


def test_a_single_number_may_follow_a_word_and_an_underscore():
    assert line_of(form(("Version", "lts_20250512 x86_64")), "20250127.0 20250512.0") == "20250512"


@pytest.mark.parametrize(
    ("body", "line"),
    [
        ("engine version devel +514014c Thu Jun 18 15:54:35 2015 +0200 linux/amd64", "next"),
        (form(("Version", "tip")), "next"),
        ("rustc version nightly +514014c Thu Jun 18 15:54:35 2015", None),
    ],
)
def test_a_tool_that_prints_a_development_version_without_a_number(body, line):
    assert line_of(body) == line
