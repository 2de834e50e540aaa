import random
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from connectors.records import Release
from connectors.versions.lines import release_lines
from connectors.versions.tags import parse_tag

START = datetime(2024, 1, 1, tzinfo=UTC)
SPELLINGS_OF_1_2 = """
    v1.2.0 1.2 V1.2 v.1.2.0 1.2.0.0 pkg@1.2.0 @acme/ui@1.2.0 cli/v1.2.0 release-1.2.0 go1.2 curl-1_2_0
    REL_1_2 log4j-1.2.0 k8s-v1.2.0 v8-1.2.0 1.2.0.RELEASE 1.2.0.Final v1.2.0+build.5 v1.2.3 1.2.1w v1.2.0-1
    n1.2 v1.2.0.post1 v1.2.1.2992-lts release-1-2 rel/release-1.2.0 v1.2.0+k3s1 next@1.2.0 dev-server@1.2.0
"""
NO_RELEASES = """
    v1.0.0rc1 2.0.0-beta.1 v4.3.dev 0.10.0-rc v2.0.0-alpha.1.0 nightly-2024.1 beta-1.2.0 latest go1.21rc1
    1.2.0b1 camel-4.0.0-M1 v255-rc1 v1.2.0-canary.3 1.0-SNAPSHOT weekly.2012-03-04 v1.2.0-0 1.2.x a1b2c3d
    v1.2.0-5-g1a2b3c4 REL_16_BETA1 v1.2.0-next.4 nightly
"""


def releases(tags):
    """Each 40 days after the one before, or on the same day where `=` stands before it."""
    made, day = [], 0
    for tag in tags.split():
        day += 0.01 if tag.startswith("=") else 40
        made.append(Release(tag.lstrip("="), "", START + timedelta(days=day)))
    return made


def names(tags, pattern=None, repository="acme/engine"):
    """The lines by date, in brackets where they were not the newest."""
    lines = release_lines(releases(tags), pattern, repository).lines
    return " ".join(line.name if line.was_newest else f"({line.name})" for line in lines)


@pytest.mark.parametrize("tag", SPELLINGS_OF_1_2.split())
def test_spellings_of_a_release(tag):
    assert names(tag) == "1.2"


@pytest.mark.parametrize(
    "tag",
    [
        *NO_RELEASES.split(),
        "4.0 M4",
        "",
        "1." * 5000,
        "9" * 5000,
    ],
    ids=lambda tag: tag[:20],
)
def test_tags_that_begin_no_line(tag):
    assert not release_lines([Release(tag, "", START)]).lines


@pytest.mark.parametrize(
    ("tags", "lines"),
    [
        ("2025.2.0 2025.8.0 2025.8.1 2026.2.0", "2025.2 2025.8 2026.2"),
        ("23.10 24.04 24.04.1", "23.10 24.04"),
        ("2024-01-15 2024-01-22 2024-02-05", "2024.01 2024.02"),
        ("20240116.0 20240116.1 20240722.0", "20240116 20240722"),
        ("v253 v254-rc1 v254 v254.1 v255 v254.2 v255.1", "253 254 255"),
        ("jdk-19+36 jdk-20+36 jdk-20.0.1+9 jdk-21+35", "19 20 21"),
        ("jdk-20+1 jdk-20+36 jdk-20-ga jdk-21+1 jdk-21+2", "20"),
        ("go1 go1.0.1 go1.1 go1.2rc1 go1.2", "1.0 1.1 1.2"),
        ("v1.0.0 v1.1.0 v1 v2.0.0 v2 v3.0.0 v3.1.0 v3", "1.0 1.1 2.0 3.0 3.1"),
        ("R_14_0 R_15_0 R_14_1 R_16_0 R_14_2 =R_15_1 R_14_3 =R_15_2 =R_16_1 R_14_4 =R_15_3", "14 15 16"),
        # The prefix changes.
        ("0.1 v0.2 0.3 v0.4", "0.1 0.2 0.3 0.4"),
        ("engine-5.0.0 engine-5.1.0 rel/release-5.2.0 v6.0.0", "5.0 5.1 5.2 6.0"),
        ("oldname-1.0 oldname-1.1 v1.2 v1.3", "1.0 1.1 1.2 1.3"),
        ("v1.0.0 v1.1.0 v1.2.0 @acme/core@2.0.0 docs@3.0.0", "1.0 1.1 1.2 2.0"),
        # Other things are released too.
        ("core@3.0.0 core@4.0.0 docs-theme@0.2.0 core@4.0.7 lint-config@0.0.9", "3.0 4.0"),
        ("v2.0.0 helm-chart-1.4.0 helm-chart-2.1.0 helm-chart-2.2.0 helm-chart-2.3.0", "2.0"),
        ("v2.0.0 engine-0.4.0 v2.1.0 engine-0.5.0", "2.0 2.1"),
        ("v1.0.0 sdk/v1.1.0 api/v1.4.0 v1.1.0 api/v1.5.0 api/v1.6.0", "1.0 1.1"),
        ("engine@1.0.0 utils@0.1.0 icons@0.2.0 icons@0.3.0 icons@0.4.0 icons@0.5.0", "1.0"),
        ("v5.0.0 create-engine@5.1.0 create-engine@5.2.0 charts/engine-5.3.0", "5.0"),
        ("@acme/engine@1.0.0 @acme/ui@2.0.0 @acme/ui@2.1.0", "1.0"),
        ("v1.0.0 v1.0.0-ee v1.1.0 v7.0.0-ee", "1.0 1.1"),
        ("v1.0.0 2024-03-01 build-77 20240501 b1234 2024-06-01", "1.0"),
        # Lines come out of order.
        ("v3.0.0 v2.9.0 v2.10.0 v2.11.0", "3.0 (2.9) (2.10) (2.11)"),
        ("v10.0.0 v1.0.0 =v1.1.0 =v1.2.0 =v2.0.0 =v2.1.0", "10.0 (1.0) (1.1) (1.2) (2.0) (2.1)"),
        # Strays, and leaps that are meant.
        ("v1.0.0 v99.0.0 v1.1.0", "1.0 1.1"),
        ("v1.0.0 v1.1.0 v999.0.0", "1.0 1.1"),
        ("v1.0.0 v1.99.0 v1.1.0 v2.0.0", "1.0 1.1 2.0"),
        ("v1.0.0 v2024.1 v1.1.0", "1.0 1.1"),
        ("v253 v999 v254", "253 254"),
        ("1.4.0.3 v0.5.0 v0.6.0 v0.7.0 v0.8.0", "0.5 0.6 0.7 0.8"),
        ("v0.13.0 v0.14.0 v15.0.0", "0.13 0.14 15.0"),
        ("0.117.0 0.118.0 2024.5.0", "0.117 0.118 2024.5"),
        ("v1.0.0 v10.0.0 v10.0.1 v1.1.0 v10.1.0", "1.0 10.0 (1.1) 10.1"),
        ("2019.1 2019.2 1.0.0 1.1.0 1.2.0", "1.0 1.1 1.2"),
        ("v2024.02.10 v2024.03.21 v1.0.0 v1.0.1", "1.0"),
        ("v1.0.0 v1.1.0 v3.0.0 v2.0.0 v2.1.0 v2.2.0", "1.0 1.1 2.0 2.1 2.2"),
        ("v1.1.0 v3.0.0 v2.0.0 v2.1.0 v2.2.0 v3.0.1", "1.1 2.0 2.1 2.2 3.0"),
        ("v1.1.0 v1.9.0 v1.2.0 v1.3.0 v1.4.0", "1.1 1.2 1.3 1.4"),
        ("v1.1.0 v2.0.0 v1.2.0 v1.3.0 v1.4.0", "1.1 2.0 (1.2) (1.3) (1.4)"),
        ("1.37.0 1.74.0 1.111.0 1.148.0 1.185.0 1.222.0", "1.37 1.74 1.111 1.148 1.185 1.222"),
        # The living family takes over.
        ("v5.0.0 v5.1.0 engine-core@5.1.1 =vue-engine@5.1.1 v4.9.0 engine-core@5.2.0", "5.0 5.1 (4.9) 5.2"),
        ("v5.0.0 v5.1.0 motor@5.2.0 motor@5.3.0 motor@5.4.0", "5.0 5.1 5.2 5.3 5.4"),
        ("v1.0.0 v1.1.0 2024-04-30 2024-06-09 2024-07-19", "1.0 1.1 2024.04 2024.06 2024.07"),
        ("2024-02-10 2024-03-21 v1.0.0 v1.1.0", "1.0 1.1"),
        (
            "cell-0.1.0 cell-0.2.0 20240430-110809-5046fc22 20240609-a1b2c3d 20240719-1108",
            "2024.04 2024.06 2024.07",
        ),
        ("v1.0.0-ash v1.1.0-birch v1.2.0-cedar", "1.0 1.1 1.2"),
    ],
)
def test_lines_of_the_main_family(tags, lines):
    assert names(tags) == lines


def test_a_pattern_chooses_the_family():
    assert names("v1.0.0 ui@2.0.0 v1.1.0 ui@2.1.0", "UI@*") == "2.0 2.1"
    assert names("v1.0.0", "ui@*") == ""


@pytest.mark.parametrize("spelling", ["engine-1.{}.0", "2025{:02}01"])
def test_a_new_numbering_replaces_one_that_has_been_silent_for_a_year(spelling):
    old, new = [f"v3.{at}.0" for at in range(60)], [spelling.format(at) for at in range(1, 12)]
    latest = [
        release_lines(releases(" ".join(old + new[:count])), None, "acme/engine").latest for count in (2, 11)
    ]
    assert [line.tag for line in latest] == [old[-1], new[-1]]


def test_a_pattern_takes_in_a_code_name():
    assert names("v1.0.0 v1.1.0 v1.2.0-aurora") == "1.0 1.1"
    assert names("v1.0.0 v1.1.0 v1.2.0-aurora", "v*") == "1.0 1.1 1.2"


@pytest.mark.parametrize(
    ("tags", "latest"),
    [
        ("v1.0.0 v2.0.0-rc1 v2.0.100 v2.0.0-rc2", "v1.0.0"),
        ("v1.0.0 v2.0.0-rc1 v2.0.100 v2.0.0-rc2 v2.0.0", "v2.0.0"),
        ("v1.0.0 v2.0.0-rc1 v2.0.0 v2.0.1-rc1", "v2.0.0"),
        ("v1.0.0 v2.0.0-nightly.1 v2.0.0 v2.0.0-nightly.2", "v2.0.0"),
    ],
)
def test_a_bare_tag_among_previews_releases_nothing(tags, latest):
    assert release_lines(replace(one, is_bare_tag=True) for one in releases(tags)).latest.tag == latest


def test_only_the_highest_version_of_its_day_may_be_blamed():
    family = release_lines(releases("v2.0.0 v3.0.0-rc1 v3.0.0 v2.1.0 chart-4.0.0 v3.0.1 v2.0.1 v3.1.0-rc1"))
    assert [release.tag for release in family.releases] == ["v2.0.0", "v3.0.0", "v3.0.1"]
    assert (family.latest.name, family.latest.tag) == ("3.0", "v3.0.0")
    assert family.latest.released_at == START + timedelta(days=120)
    assert [(patch.name, patch.tag) for patch in family.latest.patches] == [
        ("3.0.0", "v3.0.0"),
        ("3.0.1", "v3.0.1"),
    ]
    assert family.unreleased == {(3, 1): "3.1"}


def test_a_release_flagged_as_a_prerelease_begins_no_line_though_its_bare_tag_is_listed():
    listed = [Release("v1.0.0", "", START, prerelease=True), Release("v1.0.0", "", START, is_bare_tag=True)]
    assert not release_lines(listed).lines
    assert not release_lines(listed[::-1]).lines


def test_any_tags_in_any_order_give_the_same_ascending_lines():
    rng = random.Random(0)
    pieces = [
        "v",
        "core@",
        "engine-",
        "/",
        ".",
        ".",
        ".",
        "_",
        "-",
        "+",
        "rc",
        "0",
        "1",
        "2",
        "30",
        "2024",
        "²",
        "٣",
    ]
    for _ in range(300):
        tags = {"".join(rng.choices(pieces, k=rng.randint(1, 6))) for _ in range(30)}
        listed = releases(" ".join(sorted(tags, key=lambda tag: tag[::-1])))
        family = release_lines(listed, repository="acme/engine")
        assert release_lines(rng.sample(listed, len(listed)), repository="acme/engine") == family
        newest = [line.number for line in family.lines if line.was_newest]
        assert newest == sorted(set(newest))
        assert not any(parse_tag(line.tag).is_prerelease for line in family.lines)


@pytest.mark.parametrize(("is_bare_tag", "latest"), [(True, "2.4"), (False, "3.0")])
def test_a_bare_tag_one_major_ahead_is_a_stray_once_releases_go_on_below_it(is_bare_tag, latest):
    tags = releases("v2.0.0 v2.1.0 v3.0.0 v2.2.0 v2.3.0 v2.4.0")
    tags[2] = replace(tags[2], is_bare_tag=is_bare_tag)
    assert release_lines(tags).latest.name == latest


def test_a_channel_counts_as_released_only_where_it_is_chosen():
    tags = "stable-2.13.0 stable-2.14.0 edge-24.3.1 edge-24.4.1"
    assert (names(tags), names(tags, "edge-*")) == ("2.13 2.14", "24.3 24.4")
    assert names("v1.0.0-rc1 v1.1.0-rc1", "v1.*") == ""


def test_the_projects_name_does_not_keep_a_family_that_ended_years_ago():
    chart = [Release(f"engine-3.{at}.0", "", START + timedelta(days=7 * at)) for at in range(25)]
    own = [Release(f"controller-v1.{at}.0", "", START + timedelta(days=140 * at)) for at in range(15)]
    assert release_lines(chart + own, None, "acme/engine").latest.tag == "controller-v1.14.0"
