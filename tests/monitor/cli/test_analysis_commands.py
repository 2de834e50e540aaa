import html
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.daemons import RELMON, environment, relmon
from tests.monitor.histories import decaying_counts, steady_counts
from tests.shared_data import CLASSIC, needs_shared


@needs_shared
def test_fit_reproduces_published_figures(cli):
    (exp,) = cli("fit", CLASSIC / "musa-ss1a-daily.csv", "--models", "exp", "--json").json["fits"]
    assert exp["loglik"] == pytest.approx(-180.79, abs=0.005)
    (weibull,) = cli("fit", CLASSIC / "musa-sys1-times.csv", "--models", "weibull", "--json").json["fits"]
    assert (weibull["loglik"], weibull["omega"]) == pytest.approx((-966.080, 172.526), abs=0.001)


def test_fit_ranks_both_families_and_says_how_the_file_was_read(cli, daily_file):
    file = daily_file(decaying_counts(40), effort=steady_counts(40, rate=5))
    outcome = cli("fit", file, "--models", "exp,dss", "--json")
    fits = outcome.json["fits"]
    assert [one["aic"] for one in fits] == sorted(one["aic"] for one in fits)
    assert {tuple(one["covariates"]) for one in fits} == {(), ("effort",)}
    assert {"model", "cumulative", "status", "loglik", "omega", "residual", "parameters", "pmse"} <= fits[
        0
    ].keys()
    assert "effort" in outcome.err


def test_the_fit_table_shows_each_criterion(cli, daily_file):
    file = daily_file(decaying_counts(40))
    best, table = cli("fit", file, "--json").json["fits"][0], cli("fit", file).out
    first_row = table.splitlines()[3].split()
    assert first_row[0] == best["model"]
    assert {f"{best['aic']:.2f}", f"{best['bic']:.2f}", f"{best['mse']:.1f}"} <= set(first_row)
    assert "PMSE" in table


def test_fit_with_no_faults_says_why_every_model_failed(cli, daily_file):
    outcome = cli("fit", daily_file([0] * 10))
    assert "Failed:" in outcome.out
    assert "Best by AIC" not in outcome.out


def test_forecast_gives_the_horizons_asked_for_and_advice(cli, daily_file):
    arguments = (
        "forecast",
        daily_file(decaying_counts()),
        "--horizon",
        "2w",
        "--horizon",
        "3",
        "--min-reliability",
        0.5,
    )
    estimates = cli(*arguments, "--json").json["estimates"]
    assert [one["horizon"] for one in estimates["outlooks"]] == ["3d", "14d"]
    assert estimates["goals"][0]["value"] == estimates["outlooks"][1]["reliability"]
    text = cli(*arguments).out
    assert "still to come" in text
    assert "Advice:" in text


def test_exact_times_get_horizons_in_their_own_unit(cli, tmp_path):
    times = np.sort(np.random.default_rng(1).exponential(20_000, 80)).round()
    (tmp_path / "times.csv").write_text("failure_time\n" + "\n".join(map(str, times)))
    outlooks = cli("forecast", "times.csv", "--json").json["estimates"]["outlooks"]
    assert [one["length"] for one in outlooks] == [1000, 5000, 20_000]
    assert "in 5,000 time units" in cli("gate", "times.csv", "--min-reliability", 0.5).out
    for section, source in (("defaults: {%s}", "times.csv"), ("targets: [{file: times.csv, %s}]", "times")):
        (tmp_path / "relmon.yaml").write_text(section % "goals: {min_reliability: 0.5, horizon: 100d}")
        assert "in 100 time units" in cli("gate", source, "--config", "relmon.yaml").out


def test_backtest_has_an_origin_at_each_step_that_a_whole_horizon_follows(cli, daily_file):
    counts = steady_counts(100)
    arguments = ("backtest", daily_file(counts), "--horizon", 10, "--step", 30, "--min-train", 30)
    rows = cli(*arguments, "--json").json["rows"]
    assert [(row["origin"], row["actual"]) for row in rows] == [
        (o, counts[o : o + 10].sum()) for o in (30, 60, 90)
    ]
    assert list(rows[0]["quantiles"]) == ["0.05", "0.25", "0.5", "0.75", "0.95"]
    assert "relative error" in cli(*arguments).out
    assert (
        cli(*arguments[:2], "--horizon=10d", "--step=30d", "--min-train=30d", "--json").json["rows"] == rows
    )


@pytest.mark.parametrize(
    ("counts", "goals", "code"),
    [
        (decaying_counts(), ("--max-residual", 200, "--min-reliability", 0.5, "--horizon", "1d"), 0),
        (decaying_counts(), ("--min-reliability", 0.99), 1),
        (steady_counts(), ("--max-residual", 1000), 3),
        (steady_counts(), ("--max-residual", 1000, "--min-reliability", 0.5), 1),
        ([0] * 100, ("--min-reliability", 0.5), 3),
    ],
    ids=["met", "not met", "no trusted residual", "a missed goal beats a doubt", "no faults"],
)
def test_gate_exit_codes(cli, daily_file, counts, goals, code):
    assert cli("gate", daily_file(counts), *goals).code == code


def test_gate_appends_a_summary_in_which_a_name_stays_text(cli, daily_file, tmp_path, monkeypatch):
    summary = tmp_path / "summary.md"
    summary.write_text("Earlier step\n")
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(summary))
    cli("gate", daily_file(steady_counts(), name="<img> [x](y) @all.csv"), "--min-reliability", 0.9)
    text = summary.read_text()
    assert text.startswith("Earlier step\n## Release gate: not met")
    assert "| 7 days |" in text
    assert r"&#60;img&#62; \[x\](y) &#64;all" in text


def test_report_writes_a_page_but_never_over_its_input(cli, daily_file, tmp_path):
    file = daily_file(decaying_counts())
    assert cli("report", file, "-o", "page.html").code == 0
    assert "<svg" in (tmp_path / "page.html").read_text()
    assert cli("report", file, "-o", f"./{file}").code == 2
    assert (tmp_path / file).read_text().startswith("date,faults")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (("fit", "missing.csv"), "missing.csv"),
        (("fit", "faults.csv", "--models", "gama"), "gamma"),
        (("fit", "faults.csv", "--covariates", "effort"), "effort"),
        (("fit", "faults.csv", "--cumulative"), "goes with named covariates"),
        (("fit", "faults.csv", "--timezone", "Mars"), "--timezone: unknown time zone"),
        (("backtest", "faults.csv"), "182"),
        (("backtest", "faults.csv", "--horizon", "36h"), "--horizon 36h: give a whole number"),
        (("backtest", "faults.csv", "--step", "0"), "--step 0: give a whole number"),
        (("forecast", "missing.csv"), "There is no file missing.csv"),
        (("forecast", "acme/widget"), "There is no store"),
        (("forecast", "faults.csv", "--horizon", "0"), "--horizon 0: give more than 0"),
        (("forecast", "faults.csv", "--horizon", "soon"), "is not a duration"),
        (
            ("gate", "faults.csv", "--max-residual", "9", "--window", "60"),
            "--window: no release matches '60'",
        ),
        (("gate", "faults.csv"), "There is no goal"),
        (("gate", "faults.csv", "--min-reliability", "90"), "--min-reliability: it should be less than 1"),
        (("gate", "faults.csv", "--max-residual", "nan"), "--max-residual"),
        (("report", "faults.csv", "-o", "nowhere/page.html"), "Cannot write nowhere/page.html"),
        (("series", "faults.csv"), "this command takes a target"),
        (("status",), "There is no store"),
        (("run", "--github-url", "http://127.0.0.1:1"), "There is nothing to watch"),
        (("run", "--github-url", "http://127.0.0.1:1", "--repo", "widget"), "give OWNER/NAME"),
        (("check-config", "missing.yaml"), "Cannot read the settings file"),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, tuple) else "",
)
def test_bad_input_exits_2_with_one_message(cli, daily_file, arguments, expected):
    daily_file(steady_counts(30))
    outcome = cli(*arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.count("Error: ") == 1
    assert expected in outcome.err.partition("Error: ")[2]


def test_a_closed_pipe_keeps_the_gates_code_and_a_full_disk_is_an_error(daily_file, tmp_path):
    command = (*RELMON, "gate", daily_file([0] * 9), "--min-reliability=0.5")
    reader, writer = os.pipe()
    os.close(reader)
    options = {"cwd": tmp_path, "env": environment(), "stderr": subprocess.PIPE}
    assert subprocess.run(command, stdout=writer, **options).returncode == 3
    os.close(writer)
    with Path(os.devnull).open() as unwritable:
        refused = subprocess.run(command, stdout=unwritable, **options)
    assert (refused.returncode, b"Cannot write the result" in refused.stderr) == (2, True)


def test_status_follows_a_file_that_changed_since_the_last_run(cli, daily_file, tmp_path):
    def target():
        return cli("status", "--json").json["targets"][0]

    (tmp_path / "relmon.yaml").write_text(f"targets: [{{file: {daily_file([2, 1, 0])}}}]")
    assert (
        relmon(
            "run", "--once", "--config=relmon.yaml", "--github-url=http://127.0.0.1:1", cwd=tmp_path
        ).returncode
        == 0
    )
    daily_file([2, 1, 0, 40])
    assert target()["facts"]["faults_observed"] == 43
    daily_file([2, 1, -4])
    assert (target()["verdict"]["label"], target()["facts"]) == ("no data", None)


def test_help_imports_nothing_heavy():
    command = (sys.executable, "-X", "importtime", "-m", "monitor", "--help")
    imports = subprocess.run(command, capture_output=True, text=True, env=environment(), check=True).stderr
    packages = {line.rpartition("|")[2].strip().partition(".")[0] for line in imports.splitlines()}
    assert "typer" in packages
    assert not packages & {"numpy", "scipy", "pandas", "pydantic", "github", "matplotlib"}


def test_a_horizon_of_a_minute_is_worded_as_one(cli, daily_file):
    said = cli("forecast", daily_file([0, 1] * 5 + [0] * 50), "--horizon", "1m").out
    assert "expect none in the next 1 minute" in said


def test_a_bad_flag_is_named_for_a_target_that_looks_like_a_file(cli, daily_file, tmp_path):
    (tmp_path / "c.yaml").write_text(f"targets: [{{file: {daily_file([1, 2, 1])}, name: acme/security.txt}}]")
    refused = cli("forecast", "acme/security.txt", "--horizon", "soon", "--config", "c.yaml")
    assert (refused.code, "--horizon" in refused.err, "no file" in refused.err) == (2, True, False)


def test_the_snippet_of_a_files_report_ends_its_alarm(cli, daily_file, tmp_path):
    file = daily_file(np.append(steady_counts(rate=0.3), [4] * 5))
    gate = ("gate", file, "--min-reliability=1e-9", "--horizon=1d")
    cli("report", file, "-o", "page.html")
    offered = html.unescape(re.search("(?s)<pre>(.*?)</pre>", (tmp_path / "page.html").read_text())[1])
    (tmp_path / "relmon.yaml").write_text(offered)
    assert len(offered.splitlines()) == 3
    assert [cli(*gate).code, cli(*gate, "--config=relmon.yaml").code] == [3, 0]
