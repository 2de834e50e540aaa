"""The demo's ready project, its blocked one and its bad patch are what their names say."""

from monitor.presentation.status import status_of
from monitor.presentation.verdict import Verdict
from monitor.web import report_html
from tests.monitor.web.examples import simulated, with_code


def test_blockers_and_latent_faults_each_pass_the_ready_release_and_stop_the_blocked_one():
    ready, blocked = (Verdict(with_code(name)) for name in ("ready", "blocked"))
    assert [one.outcome for one in ready.of_next] == ["met", "met"]
    assert [one.outcome for one in blocked.of_next] == ["not_met", "not_met"]
    assert blocked.code.next.directories[0].name == "src/storage"
    in_all = {one.name: one.latent.estimate for one in blocked.code.directories}
    assert all(one.latent.estimate <= in_all[one.name] for one in blocked.code.next.directories)
    page = report_html(blocked.target)
    assert page.index('id="next"') < page.index('id="unreleased"') < page.index('id="code"')
    assert "days of freeze" in page


def test_the_bad_patch_has_a_regression_with_its_duplicates():
    target = simulated("bad-patch")
    (regression,) = Verdict(target).newest_patch.serious
    assert (status_of(target).label, regression.reactions, regression.duplicates) == ("patch suspect", 31, 6)
