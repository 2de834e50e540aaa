import signal
import subprocess
import time

import requests

from tests.daemons import Scrape, daemon, relmon
from tests.programs import free_port, needs, running, wait_for
from tests.prometheus import prometheus, scraping
from tests.web_configs import PASSWORD, USER, Authority, hashed, write_web_config

DAY = 86_400


@needs("prometheus", "promtool")
def test_prometheus_scrapes_the_daemon_over_tls_with_a_password(watch, tmp_path):
    authority = Authority(tmp_path)
    file = write_web_config(
        tmp_path, tls_server_config=authority.server_files(), basic_auth_users={USER: hashed()}
    )
    client = {"verify": authority.file, "auth": (USER, PASSWORD.encode())}
    job = {
        "scheme": "https",
        "tls_config": {"ca_file": authority.file},
        "basic_auth": {"username": USER, "password": PASSWORD},
    }
    with (
        daemon(tmp_path, *watch, "--web.config.file", file, client=client) as relmon_,
        prometheus(tmp_path, scraping(relmon_.address, **job)) as server,
    ):
        (series,) = wait_for(lambda: server.query('relmon_faults_observed{repo="acme/widget"}'))
        assert series["value"][1] == "60"
        text = relmon_.scrape_when(lambda scrape: scrape.find("relmon_ci_success_ratio")).text
        assert relmon_.get("/metrics", auth=(USER, "wrong")).status_code == 401
        subprocess.run(["promtool", "check", "web-config", file], check=True, capture_output=True)
        file.write_text("rate_limit: {}")
        relmon_.scrape_when(lambda scrape: scrape.value("relmon_settings_reload_success") == 0)
    checked = subprocess.run(["promtool", "check", "metrics"], input=text, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stderr


@needs("prometheus-pushgateway")
def test_a_pushgateway_receives_pushes_and_loses_what_is_removed(github, tmp_path):
    address, settings = f"127.0.0.1:{free_port()}", tmp_path / "relmon.yaml"
    authority = Authority(tmp_path)
    web_config = write_web_config(
        tmp_path, tls_server_config=authority.server_files(), basic_auth_users={USER: hashed()}
    )
    (tmp_path / "password").write_text(f"{PASSWORD}\n", "utf-8")

    def configure(targets, job):
        signing_in = f"username: {USER}, password_file: password, ca_file: ca.crt"
        gateway = f"{{url: 'https://{address}', job: {job}, {signing_in}}}"
        settings.write_text(f"{{interval: 1s, pushgateway: {gateway}, targets: {targets}}}")

    def pushed():
        client = {"auth": (USER, PASSWORD.encode()), "verify": authority.file, "timeout": 60}
        found = Scrape(requests.get(f"https://{address}/metrics", **client).text).find(
            "relmon_faults_observed"
        )
        return {(one.labels["job"], one.labels["repo"]): one.value for one in found}

    configure("[acme/widget, acme/engine]", "a/b")
    arguments = ("run", "--github-url", github.url, "--config", settings)
    refused = relmon(*arguments, "--once", cwd=tmp_path)
    assert (refused.returncode, "Cannot push" in refused.stderr) == (1, True)
    gateway = (
        "prometheus-pushgateway",
        f"--web.listen-address={address}",
        "--persistence.file=",
        f"--web.config.file={web_config}",
    )
    with running(*gateway, log=tmp_path / "gateway.log"), daemon(tmp_path, *arguments) as relmon_:
        wait_for(lambda: pushed() == {("a/b", "acme/widget"): 60, ("a/b", "acme/engine"): 30})
        for job in ("a/b", "renamed"):
            configure("[acme/engine]", job)
            relmon_.process.send_signal(signal.SIGHUP)
            wait_for(lambda job=job: pushed() == {(job, "acme/engine"): 30})
        served = "".join(relmon_.get(path).text for path in ("/metrics", "/", "/api/repos"))
    written = b"".join(file.read_bytes() for file in (relmon_.log, *(tmp_path / "state").iterdir()))
    assert b"with a colon" not in written + served.encode()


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
