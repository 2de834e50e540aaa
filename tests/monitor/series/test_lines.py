from dataclasses import replace

import pytest

from connectors.records import Release
from monitor.series.from_history import series_from_history
from monitor.settings import TargetOptions
from tests.monitor.histories import at
from tests.monitor.trackers import stream, tracker, with_lines


def series(history, **options):
    return series_from_history(history, TargetOptions(**options))


def caveats(history, code, **options):
    return [one for one in series(history, **options).facts.caveats if one.code == code]


def with_last_tag(*releases):
    return replace(with_lines(), releases=(*with_lines().releases[:-1], *releases))


@pytest.mark.parametrize(
    ("releases", "cause"),
    [
        ([], "may have been deleted"),
        ([Release("v1.3.0", "", at(700))], "in the future"),
        ([Release("v1.3.0-aurora", "", at(300))], "v1.3.0-aurora is not taken for"),
    ],
)
def test_reports_on_a_newer_line_than_the_latest_name_the_trouble_with_its_tag(releases, cause):
    (caveat,) = caveats(with_last_tag(*releases), "newer_line")
    assert "found is 1.2" in caveat.cause
    assert "name 1.3" in caveat.cause
    assert cause in caveat.cause


def test_the_remedies_end_it():
    assert not caveats(with_lines(), "newer_line")
    assert not caveats(
        with_last_tag(Release("v1.3.0-aurora", "", at(300))), "newer_line", releases={"tags": "v*"}
    )


def test_versions_that_match_no_line_blame_the_tags_and_not_the_form():
    history = tracker(stream(0.5, version="7.2.0"), releases={"v20.0.0": 0, "v20.1.0": 100})
    (caveat,) = caveats(history, "tags_unmatched")
    assert "7.2.0" in caveat.cause
    assert "releases.tags" in caveat.remedy
    assert "form" not in caveat.sentence


def test_only_reports_with_no_version_at_all_are_unnamed():
    silent = stream(0.1, seed=9)
    history = with_lines((1, 1, 1, 1), silent, stream(0.1, 350, version="master"))
    assert len(series(history).unnamed) == len(silent)
