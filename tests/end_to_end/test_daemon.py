import json
import os
import re
import signal
import socket
import sys
import threading
import time
from datetime import timedelta
from pathlib import Path

import psutil
import pytest

from tests.daemons import RELMON, daemon, environment, relmon
from tests.fake_github import TOKEN, error
from tests.programs import running as running_program
from tests.programs import wait_for


def faults(scrape, repo="acme/widget"):
    return scrape.value("relmon_faults_observed", repo=repo)


def test_from_issues_to_gauges_and_a_new_bug_at_the_next_poll(github, watch, tmp_path):
    with daemon(tmp_path, *watch, "--log-format", "json") as running:
        scrape = running.scrape_when(lambda scrape: scrape.find("relmon_model_info", family="pi"))
        assert faults(scrape) == 60
        assert (
            0
            < scrape.value("relmon_reliability_ratio", horizon="7d")
            < scrape.value("relmon_reliability_ratio", horizon="1d")
            < 1
        )
        assert scrape.value("relmon_model_info", family="nhpp") == 1
        assert scrape.value("relmon_residual_faults_lower") is not None
        github.widget.add_issue()
        running.scrape_when(lambda scrape: faults(scrape) == 61)
        assert running.get("/readyz").ok
        served = running.get("/metrics").text + running.get("/").text + running.get("/api/repos").text
        second = relmon(*watch, "--listen", "127.0.0.1:0", cwd=tmp_path)
        assert (second.returncode, "already running" in second.stderr) == (2, True)
    assert running.process.returncode == 0
    assert [json.loads(line)["message"] for line in running.log.read_text().splitlines()][-1] == "Stopping"
    written = b"".join(file.read_bytes() for file in tmp_path.rglob("*") if file.is_file())
    assert TOKEN.encode() not in written + served.encode()


def test_gauges_appear_before_slow_sources_finish_and_sigterm_does_not_wait_for_them(github, watch, tmp_path):
    released = threading.Event()
    github.fault = lambda request: released.wait() and None if "/actions/" in request.path else None
    with daemon(tmp_path, *watch) as running:
        scrape = running.scrape_when(faults)
        assert scrape.value("relmon_last_sync_timestamp_seconds", source="runs") is None
        running.process.terminate()
        assert running.process.wait(25) == 0
    released.set()


def test_a_restart_serves_the_stored_figures_while_github_is_down(github, watch, tmp_path):
    with daemon(tmp_path, *watch) as running:
        running.scrape_when(faults)
        workers = psutil.Process(running.process.pid).children()
        running.process.kill()
    wait_for(lambda: not any(one.is_running() and one.status() != psutil.STATUS_ZOMBIE for one in workers))
    github.fault = lambda request: error(503)
    with daemon(tmp_path, *watch) as running:
        assert faults(running.scrape()) == 60
        scrape = running.scrape_when(lambda scrape: scrape.value("relmon_sync_success", source="issues") == 0)
        assert faults(scrape) == 60


def test_it_is_not_ready_while_no_target_has_figures(github, tmp_path):
    with daemon(tmp_path, "run", "--github-url", github.url, "--repo", "acme/wigdet") as running:
        running.scrape_when(lambda scrape: scrape.value("relmon_sync_success", source="issues") == 0)
        assert running.get("/readyz").status_code == 503


def test_sighup_swaps_targets_and_a_bad_file_keeps_the_old_ones(github, tmp_path):
    settings, data = tmp_path / "relmon.yaml", tmp_path / "firmware.csv"
    data.write_text("time,faults\n1,4\n2,3\n3,0\n")

    def reload(targets):
        settings.write_text(f"interval: 1s\ntargets: {targets}\n")
        running.process.send_signal(signal.SIGHUP)

    settings.write_text("interval: 1s\ntargets: [acme/widget, ACME/Widget]\n")
    with daemon(tmp_path, "run", "--github-url", github.url, "--config", settings) as running:
        running.scrape_when(faults)
        reload("[not a repository]")
        assert (
            faults(running.scrape_when(lambda scrape: scrape.value("relmon_settings_reload_success") == 0))
            == 60
        )
        assert "line 2" in running.log.read_text()
        assert "line 2" in running.get("/repos/acme/widget").text
        reload("[acme/engine, {file: firmware.csv}]")
        scrape = running.scrape_when(
            lambda scrape: faults(scrape, "acme/engine") and faults(scrape, "firmware")
        )
        assert "acme/widget" not in scrape.text
        assert scrape.value("relmon_settings_reload_success") == 1
        data.write_text("time,faults\n1,4\n2,-3\n")
        running.scrape_when(lambda scrape: scrape.value("relmon_sync_success", source="file") == 0)
        data.write_text("time,faults\n1,4\n2,3\n3,0\n4,2\n")
        running.scrape_when(lambda scrape: faults(scrape, "firmware") == 9)


def test_an_interrupted_cycle_is_no_success(github, watch, tmp_path):
    assert relmon(*watch, "--once", cwd=tmp_path).returncode == 0
    asked, released = threading.Event(), threading.Event()
    github.fault = lambda request: asked.set() or (released.wait() and None)
    with running_program(
        *RELMON, *watch, "--once", log=tmp_path / "log", cwd=tmp_path, env=environment()
    ) as process:
        wait_for(asked.is_set)
    released.set()
    assert process.returncode == 1


def test_a_lone_cycle_waits_out_server_errors_and_a_short_rate_limit(github, watch, tmp_path):
    github.access.quota, github.access.period = 4, timedelta(seconds=2)
    errors = [error(502)] * 4
    github.fault = lambda request: errors.pop() if errors and request.path.endswith("/issues") else None
    outcome = relmon(*watch, "--once", cwd=tmp_path)
    assert (outcome.returncode, errors) == (0, [])
    assert "Waiting for quota" in outcome.stderr


def test_a_signal_that_reaches_another_thread_still_stops_it(watch, tmp_path):
    with daemon(tmp_path, *watch) as running:
        running.wait_until_ready()
        # Linux offers a signal first to the thread whose id it was sent to.
        threads = [thread.id for thread in psutil.Process(running.process.pid).threads()]
        os.kill(sorted(threads)[1] if sys.platform == "linux" else running.process.pid, signal.SIGTERM)
        assert running.process.wait(25) == 0


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_signals_during_the_start_are_kept_for_their_time(tmp_path):
    settings, log = tmp_path / "relmon.yaml", tmp_path / "log"
    settings.write_text("github: {url: 'http://127.0.0.1:1'}\ntargets: [{file: faults.csv}]")
    command = (*RELMON, "run", "--config", settings, "--listen", "127.0.0.1:0")

    def catches_hang_ups(process):
        status = Path(f"/proc/{process.pid}/status").read_text()
        return int(re.search(r"SigCgt:\s(\w+)", status)[1], 16) >> (signal.SIGHUP - 1) & 1

    with running_program(*command, log=log, cwd=tmp_path, env=environment()) as process:
        while not catches_hang_ups(process):
            time.sleep(0.001)
        process.send_signal(signal.SIGSTOP)
        libraries = Path(f"/proc/{process.pid}/maps").read_text()
        for number in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM, signal.SIGCONT):
            process.send_signal(number)
        assert process.wait(60) == 0
    assert "scipy" not in libraries
    assert (log.read_text(), (tmp_path / "state").exists()) == ("", False)


def test_a_port_in_use_is_named(watch, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        outcome = relmon(*watch, "--listen", address, cwd=tmp_path)
    assert outcome.returncode == 2
    assert f"Cannot listen on {address}: the port is in use" in outcome.stderr
