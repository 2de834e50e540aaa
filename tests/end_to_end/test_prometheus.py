import signal
import subprocess
import time

import requests

from tests.daemons import Scrape, daemon, relmon
from tests.programs import free_port, needs, running, wait_for
from tests.prometheus import prometheus, scraping

DAY = 86_400


@needs("prometheus", "promtool")
def test_prometheus_scrapes_the_daemon_and_answers_a_query(watch, tmp_path):
    with daemon(tmp_path, *watch) as relmon_, prometheus(tmp_path, scraping(relmon_.address)) as server:
        (series,) = wait_for(lambda: server.query('relmon_faults_observed{repo="acme/widget"}'))
        assert series["value"][1] == "60"
        text = relmon_.scrape_when(lambda scrape: scrape.find("relmon_ci_success_ratio")).text
    checked = subprocess.run(["promtool", "check", "metrics"], input=text, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stderr


@needs("prometheus-pushgateway")
def test_a_pushgateway_receives_pushes_and_loses_what_is_removed(github, tmp_path):
    address, settings = f"127.0.0.1:{free_port()}", tmp_path / "relmon.yaml"

    def configure(targets, job):
        settings.write_text(
            f"{{interval: 1s, pushgateway: {{url: 'http://{address}', job: {job}}}, targets: {targets}}}"
        )

    def pushed():
        found = Scrape(requests.get(f"http://{address}/metrics", timeout=60).text).find(
            "relmon_faults_observed"
        )
        return {(one.labels["job"], one.labels["repo"]): one.value for one in found}

    configure("[acme/widget, acme/engine]", "a/b")
    arguments = ("run", "--github-url", github.url, "--config", settings)
    refused = relmon(*arguments, "--once", cwd=tmp_path)
    assert (refused.returncode, "Cannot push" in refused.stderr) == (1, True)
    gateway = ("prometheus-pushgateway", f"--web.listen-address={address}", "--persistence.file=")
    with running(*gateway, log=tmp_path / "gateway.log"), daemon(tmp_path, *arguments) as relmon_:
        wait_for(lambda: pushed() == {("a/b", "acme/widget"): 60, ("a/b", "acme/engine"): 30})
        for job in ("a/b", "renamed"):
            configure("[acme/engine]", job)
            relmon_.process.send_signal(signal.SIGHUP)
            wait_for(lambda job=job: pushed() == {(job, "acme/engine"): 30})


@needs("prometheus", "promtool")
def test_a_backfill_loads_and_answers_a_query_about_last_month(github, watch, tmp_path):
    assert relmon(*watch, "--once", cwd=tmp_path).returncode == 0
    written = relmon(
        "backfill", "acme/widget", "--days=32", "--label=job=relmon", "-o", "past.om", cwd=tmp_path
    )
    assert written.returncode == 0, written.stderr
    load = ("promtool", "tsdb", "create-blocks-from", "openmetrics", "past.om", "tsdb")
    subprocess.run(load, cwd=tmp_path, check=True, capture_output=True)
    midnight = (time.time() // DAY - 30) * DAY
    known_then = sum(issue.created_at.timestamp() < midnight for issue in github.widget.issues.values())
    with prometheus(tmp_path, {}) as server:
        (faults,) = server.query('relmon_faults_observed{repo="acme/widget", job="relmon"}', time=midnight)
        (reliability,) = server.query('relmon_reliability_ratio{horizon="1d"}', time=midnight)
    assert int(faults["value"][1]) == known_then < 60
    assert 0.3 < float(reliability["value"][1]) < 0.9


def test_a_backfill_does_not_change_with_what_happened_later(github, watch, tmp_path):
    def first_day():
        relmon(*watch, "--once", cwd=tmp_path)
        lines = relmon("backfill", "acme/widget", "--days=4", cwd=tmp_path).stdout.splitlines()
        samples = [line for line in lines if not line.startswith("#")]
        return [line for line in samples if line.split()[-1] == samples[0].split()[-1]]

    before = first_day()
    for _ in range(30):
        github.widget.add_issue(created_at=github.clock.ago(days=2))
    assert first_day() == before
    assert any(line.startswith("relmon_forecast_faults{") for line in before)
