from datetime import date, timedelta

import pytest

from monitor.errors import UserError
from monitor.settings import Flags, load_settings
from monitor.settings.yaml_file import LARGEST_BYTES

EXAMPLE = """\
interval: 5m
defaults:
  timezone: Europe/Berlin
  window: {last: 365d}
  goals: {min_reliability: 0.9, max_residual: 5}
targets:
  - acme/widget
  - repo: acme/engine
    bugs: {labels: [défaut, no, 1.10]}
    window: {since: 2026-03-01}
    goals: {max_residual: 2}
  - {name: firmware, file: data/faults.csv}
"""


@pytest.fixture
def load(tmp_path):
    def load(content, **flags):
        file = tmp_path / "relmon.yaml"
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_settings(Flags(config=file, **flags))

    return load


def test_a_target_inherits_defaults_key_by_key_but_a_window_whole(load):
    widget, engine, _ = load(EXAMPLE).targets
    assert (widget.repo, widget.timezone, widget.window.last) == (
        "acme/widget",
        "Europe/Berlin",
        timedelta(365),
    )
    assert (engine.goals.min_reliability, engine.goals.max_residual) == (0.9, 2)
    assert (engine.window.since, engine.window.last) == (date(2026, 3, 1), None)


def test_labels_stay_text_where_yaml_would_make_them_booleans_or_numbers(load):
    assert load(EXAMPLE).targets[1].bugs.labels == ("défaut", "no", "1.10")


def test_paths_start_at_the_files_folder(load, tmp_path):
    assert load(EXAMPLE).targets[2].file == tmp_path / "data/faults.csv"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_file_saved_on_windows_reads_the_same(load, encoding, line_end):
    assert load(EXAMPLE.replace("\n", line_end).encode(encoding)) == load(EXAMPLE)


def test_a_comment_in_a_legacy_code_page_does_no_harm(load):
    assert load("# Geändert von Müller\ninterval: 5m".encode("cp1252")) == load("interval: 5m")


def test_words_are_taken_in_any_letter_case(load):
    settings = load("log: {level: DEBUG}\ndefaults: {window: All}")
    assert (settings.log.level, settings.defaults.window) == ("debug", "all")


def test_a_section_with_every_key_commented_out_has_its_defaults(load):
    assert load("github:\n  # url: http://127.0.0.1\nlog:\ntargets:\n") == load("")


def test_flags_beat_the_file_and_keep_a_named_repositorys_keys(load):
    settings = load(EXAMPLE, interval="5s", repos=["https://github.com/ACME/engine/issues", "acme/new.git"])
    assert settings.interval == timedelta(seconds=5)
    engine, new = settings.targets
    assert engine.goals.max_residual == 2
    assert (new.repo, new.timezone) == ("acme/new", "Europe/Berlin")


def test_a_port_alone_means_loopback(load):
    assert str(load("listen: 9000").listen) == "127.0.0.1:9000"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("listen: 1\nintervall: 5m", "line 2: intervall: unknown key. Did you mean 'interval'?"),
        (
            "targets:\n- repo: a/b\n  bugs:\n    lables: [x]",
            "line 4: targets[0].bugs.lables: unknown key. Did you mean 'labels'?",
        ),
        (
            "targets:\n- file: a\n  read: {shet: 2}",
            "line 3: targets[0].read.shet: unknown key. Did you mean 'sheet'?",
        ),
        ("timezone: UTC", "Did you mean defaults.timezone?"),
        ("targets:\n- repo: a/b\n  include: [x]", "It belongs to another kind of target"),
        (
            "targets:\n- a/b\n- rep: a/c",
            "keys repo, org, file and git. Did you mean 'repo'?",
        ),
        ("targets:\n- a/b\n- widget", "line 3: targets[1].repo: 'widget' is not a repository"),
        ("targets: a/b", "line 1: targets: give a list"),
        ("interval: 15", "line 1: interval: '15' is not a duration"),
        ("horizons: [1d, soon]", "horizons[1]: 'soon' is not a duration"),
        ("defaults:\n  window: atuo", "line 2: defaults.window: give 'auto' or 'all'. Did you mean 'auto'?"),
        ("defaults:\n  window: {since: 01/02/2026}", "give a date as year-month-day"),
        ("defaults:\n  timezone: Europe/Berln", "Did you mean 'Europe/Berlin'?"),
        (
            "defaults:\n  goals: {min_reliability: 90}",
            "line 2: defaults.goals.min_reliability: it should be less than 1",
        ),
        ("targets: [a/b]\ntargets: [c/d]", "line 2: 'targets' is already set on line 1"),
        ("targets:\n- file: a/x.csv\n- file: b/x.csv", "two targets are named 'x'"),
        ("targets:\n\t- a/b", "Use spaces, not tabs"),
        ("defaults:\n  window: {release: *.0}", "starts with * in quotes"),
        ("- a/b", "line 1: settings are keys with values"),
        ("a: !!python/object/apply:os.getpid []", "line 1: could not determine a constructor"),
        (b"defaults:\n  bugs: {labels: [d\xe9faut]}", "line 2: this is not UTF-8"),
        ("[" * 5000, "nested too deeply"),
        ("#" * (LARGEST_BYTES + 1), "too large"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_mistake_gets_its_line_and_a_remedy(load, content, expected):
    with pytest.raises(UserError) as refusal:
        load(content)
    assert expected in str(refusal.value)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    "content",
    [
        "github: {token: ghp_secret}",
        "github: {url: 'https://me:ghp_secret@example.test'}",
        "targets: ['https://ghp_secret@example.test/onlyowner']",
        "github:\n  token: ghp_secret: x",
    ],
)
def test_a_token_in_the_file_is_refused_and_not_repeated(load, content):
    with pytest.raises(UserError) as refusal:
        load(content)
    assert "ghp_secret" not in str(refusal.value)


def test_a_bad_flag_is_named():
    with pytest.raises(UserError, match="--interval: 'often' is not a duration"):
        load_settings(Flags(interval="often"))
