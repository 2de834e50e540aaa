"""The daemon on recorded histories of real repositories, served on loopback."""

import runpy

import pytest

from tests.daemons import daemon
from tests.shared_data import HISTORIES, SHARED, needs_shared

BUGS = {"vuejs/vue": 372, "prisma/prisma": 5536}


@pytest.fixture
def standin():
    tool = runpy.run_path(str(SHARED / "tools" / "github_standin.py"))
    repos = [tool["Repo"].load(HISTORIES / name.replace("/", "__"), simulate_runs=True) for name in BUGS]
    with tool["StandIn"](repos).start() as server:
        yield server
        server.shutdown()


@needs_shared
def test_real_histories_give_exact_counts_and_both_families_of_model(standin, tmp_path):
    def counts(scrape):
        return {one.labels["repo"]: one.value for one in scrape.find("relmon_faults_observed")}

    arguments = ("run", "--github-url", standin.url, "--interval", "2s", *(f"--repo={name}" for name in BUGS))
    with daemon(tmp_path, *arguments) as running:
        scrape = running.scrape_when(lambda scrape: len(scrape.find("relmon_model_info")) == 2 * len(BUGS))
        assert counts(scrape) == BUGS
        for name in BUGS:
            assert len(scrape.find("relmon_reliability_ratio", repo=name)) == 3
            assert scrape.value("relmon_residual_faults_upper", repo=name) is not None
        standin.find("vuejs/vue").add_issue()
        running.scrape_when(lambda scrape: counts(scrape)["vuejs/vue"] == 373)
    assert " error " not in running.log.read_text()
