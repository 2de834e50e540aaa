"""Tags and reports as evidence about each other. Days count from START."""

import random
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from connectors.records import Release
from connectors.versions.excerpt import body_excerpt
from connectors.versions.lines import release_lines
from connectors.versions.missed_releases import newer_than_latest, sightings
from connectors.versions.reading import Report, read_versions

START = datetime(2024, 1, 1, tzinfo=UTC)


def day(number):
    return START + timedelta(days=number)


def release(tag, at, **dates):
    return Release(tag, "", day(at), **{name: day(one) for name, one in dates.items()})


def reports(text, first, last, step=5, form="### Version\n\n{}"):
    excerpt = body_excerpt(form.format(text), "acme/engine")
    return [Report((), excerpt, (), day(at)) for at in range(first, last, step)]


EARLIER = [release(f"v1.{minor}.0", 100 * minor) for minor in range(4)]
USUAL = [one for minor in range(4) for one in reports(f"1.{minor}.0", 100 * minor + 1, 100 * minor + 100)]


def read(releases=EARLIER, filed=USUAL, **settings):
    return read_versions(releases, sorted(filed, key=lambda one: one.created_at), "acme/engine", **settings)


def newer(releases, filed):
    filed = sorted(filed, key=lambda one: one.created_at)
    versions = read(releases, filed)
    found = newer_than_latest(
        versions.family, sightings([one.created_at for one in filed], versions.findings)
    )
    return found and (found[0], len(found[1]))


@pytest.mark.parametrize(
    ("answer", "at", "line", "patch", "is_preview", "why"),
    [
        ("v1.3.4+fcf5d8c", 350, "1.3", "1.3.4", False, "the version field names 1.3.4"),
        ("1.3", 350, "1.3", None, False, "the version field names 1.3"),
        ("1.4.0-rc1", 350, "1.4", None, True, "a prerelease of 1.4.0"),
        ("1.3.0-12-g1a2b3c4", 350, "1.3", None, True, "a prerelease"),
        ("nightly", 150, "1.2", None, True, "a development version"),
        ("master", 350, "next", None, True, "a development version"),
        ("7.7", 350, None, None, False, "names 7.7, which matches no release"),
        ("no idea", 350, None, None, False, "no version was found"),
    ],
)
def test_what_a_report_says(answer, at, line, patch, is_preview, why):
    (found,) = read(filed=reports(answer, at, at + 1)).findings
    assert (found.line, found.patch, found.is_preview) == (line, patch, is_preview)
    assert why in found.why


def test_the_next_release_has_the_number_that_anything_shows():
    master = reports("master", 390, 391)
    assert read(filed=master).next == "next"
    assert read(filed=reports("1.4.0", 350, 351)).next == "next"
    assert read([*EARLIER, release("v2.0.0-rc1", 350)], master).findings[0].line == "2.0"
    assert read(filed=reports("1.4.0-dev", 350, 351) + master).findings[1].line == "1.4"
    assert read(milestones=["Backlog", "1.3.5", "v2.0", "1.7", "2027.1", "Sprint 1.5"]).upcoming == (
        "1.7",
        "2.0",
    )


def test_milestones_and_what_users_type():
    versions = read(milestones=["1.4"])
    titles = [
        "1.4",
        "Engine 1.4 RC",
        "Milestone 1.4",
        "vNext",
        "1.3.x",
        "v1.3.5",
        "Chart 1.4",
        "Backlog",
        "1.x",
    ]
    assert list(map(versions.line_of_milestone, titles)) == [*["1.4"] * 4, "1.3", "1.3", None, None, None]
    typed = ["next", "Latest", "1.2", "v1.3.4", "1.4.0-rc1", "soon"]
    expected = [("1.4", None), ("1.3", None), ("1.2", None), ("1.3", "1.3.4"), ("1.4", "1.4.0"), None]
    assert list(map(versions.version_named, typed)) == expected


def test_reports_choose_between_families():
    releases = [*EARLIER, *(release(f"gadget-7.{minor}.0", 100 * minor + 9) for minor in range(4))]
    assert read(releases).family.latest.tag == "v1.3.0"
    assert read(releases, reports("7.3.0", 310, 400)).family.latest.tag == "gadget-7.3.0"
    assert read(releases, reports("7.3.0", 310, 400), tags="v*").family.latest.tag == "v1.3.0"


def test_a_word_that_keeps_pace_with_the_lines_names_the_project():
    form = "### Environment\n\nGizmo 1.2.7\nPython 1.3.0\nmotor {}"
    filed = [
        one
        for minor in (2, 3)
        for one in reports(f"1.{minor}.0", 100 * minor + 1, 100 * minor + 99, form=form)
    ]
    names = read(
        filed=[one._replace(labels=(f"affects-1.{2 + (one.created_at > day(300))}",)) for one in filed]
    ).family.names
    assert {"motor", "gizmo", "python"} & set(names) == {"motor"}


@pytest.mark.parametrize(
    ("added", "begins"),
    [
        ([release("v1.4.0", 530, first_dated=400)], 400),
        ([release("v1.4.0", 530), release("v1.4.1", 420)], 420),
        ([release("v1.4.0", 530, tagged_at=400), release("v1.4.1", 420)], 400),
        ([release("v1.4.0", 530, tagged_at=400), release("v1.5.0", 500)], 400),
        # The tag is on an old commit, or was once made by mistake.
        ([release("v1.4.0", 530, tagged_at=400)], 530),
        ([release("v1.4.0", 530, first_dated=250)], 530),
        ([release("v1.4.0", 530, first_dated=400), release("v1.4.0-rc1", 500)], 530),
    ],
)
def test_a_line_begins_at_the_earliest_sound_date(added, begins):
    (line,) = (one for one in release_lines(EARLIER + added).lines if one.name == "1.4")
    assert (line.tag, line.released_at, line.was_newest) == ("v1.4.0", day(begins), True)


def test_releases_published_together_keep_their_tags_dates():
    late = [replace(one, published_at=day(600), tagged_at=one.published_at) for one in EARLIER]
    assert [line.released_at for line in release_lines(late).lines] == [one.published_at for one in EARLIER]


@pytest.mark.parametrize(
    ("dates", "answer", "begins"),
    [({"tagged_at": 400}, "1.4.0", 400), ({}, "1.4.0", 406), ({"tagged_at": 400}, "1.4.0-dev", 530)],
)
def test_reports_show_that_a_release_was_out_before_its_date(dates, answer, begins):
    family = read([*EARLIER, release("v1.4.0", 530, **dates)], USUAL + reports(answer, 401, 530)).family
    assert family.latest.released_at == family.releases[-1].published_at == day(begins)


def test_reports_on_a_line_without_a_tag_are_told_from_those_on_previews():
    assert newer(EARLIER, USUAL + reports("1.4.0", 401, 451)) == ((1, 4), 10)
    assert newer(EARLIER, USUAL + reports("4.0.0", 401, 451)) == ((4, 0), 10)
    assert not newer(EARLIER, USUAL + reports("1.4.0", 401, 411))
    for preview in ("1.4.0-dev", "1.4.0rc2", "nightly 1.4.0", "master"):
        assert not newer(EARLIER, USUAL + reports(preview, 401, 500))
    assert not newer([*EARLIER, Release("v1.4.7", "", day(400), True)], USUAL + reports("1.4.7", 401, 500))


def test_a_project_whose_reports_always_name_the_coming_line_is_believed():
    ahead = [
        one for minor in range(4) for one in reports(f"1.{minor + 1}.0", 100 * minor + 2, 100 * minor + 99)
    ]
    assert not newer(EARLIER, USUAL + ahead)
    assert read(filed=USUAL + ahead).family.latest.released_at == day(300)


def test_any_tags_and_answers_can_be_read():
    rng = random.Random(0)
    pieces = [
        "v",
        "x@",
        ".",
        ".",
        ".",
        "-",
        "-",
        "+",
        "rc",
        "0",
        "1",
        "2",
        "30",
        "2024",
        "20240203",
        "-110809",
        "2024-02-03",
        "²",
        "٣",
        "master",
        "(",
        ",",
        "to",
    ]

    def text():
        return "".join(rng.choices(pieces, k=rng.randint(1, 7)))

    for _ in range(100):
        listed = [release(text(), rng.randrange(900), tagged_at=rng.randrange(900)) for _ in range(20)]
        filed = [
            one._replace(versions=(text(),))
            for at in range(0, 900, 60)
            for one in reports(text(), at, at + 1)
        ]
        versions = read(listed, filed, milestones=[text(), text()])
        versions.version_named(text())
        assert all(one.why for one in versions.findings)
        assert all(line.released_at == line.patches[0].released_at for line in versions.family.lines)
