"""The pooled fit against independent computations."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize

from benchmarks.support.release_trains import simulated_project
from estimation.releases.fit import Pool
from estimation.releases.lines import known_lines
from estimation.releases.model import USUAL_LEVEL, Cells, Prior
from estimation.releases.posterior import Posterior, observed_cells
from estimation.releases.prediction import days_to_next_line


@pytest.fixture(scope="module")
def lines():
    return known_lines(*simulated_project(np.random.default_rng(0), [1.0, 2.0, 1.0]), 420)


def cold_start(posterior):
    return posterior.first_point(posterior.usual_shape, np.full(len(posterior.counts), np.nan))


def test_cells_hold_every_report_since_the_release_once():
    reports = [-1, 0, 0, 7, 7, 30, 50, 50, 51]
    cells, counts = observed_cells(known_lines({"1": 0}, {"1": reports}, 50))
    assert counts.sum() == 7
    assert (cells.end - cells.start).sum() == 50


def test_the_peak_is_that_of_the_model_as_documented(lines):
    prior, posterior = Prior(), Posterior(lines, 1.0, Prior())
    cells, covariate = posterior.cells, posterior.covariate
    slopes = prior.slope_covariance(cells.line, cells.line) * np.outer(covariate, covariate)
    root = np.linalg.cholesky(prior.level_covariance(cells, cells) + slopes)

    def means(scores):
        a, c = np.array(prior.parameters) * np.exp(prior.parameter_spread * scores[:2])
        cdf = stats.lomax.cdf([cells.start, cells.end, np.full(len(root), 91)], a, scale=c)
        effects = USUAL_LEVEL + prior.slope * covariate + root @ scores[2:]
        return (cdf[1] - cdf[0]) / cdf[2] * np.exp(effects)

    def cost(scores):
        expected = means(scores)
        return expected.sum() - posterior.counts @ np.log(expected) + scores @ scores / 2

    peak, _, arrived = posterior.newton(cold_start(posterior))
    best = minimize(cost, np.zeros(len(root) + 2), method="L-BFGS-B", options={"ftol": 1e-11})
    assert arrived
    assert peak.log_posterior == pytest.approx(-best.fun, abs=1e-3)
    assert np.exp(peak.log_means) == pytest.approx(means(best.x), rel=0.01)


def test_em_alone_climbs_at_every_step_and_moves_the_curve_toward_the_peak(lines):
    posterior = Posterior(lines, 1.0, Prior())
    path = [cold_start(posterior)]
    for _ in range(100):
        path.append(posterior.em_step(path[-1]))
    peak = posterior.newton(path[0])[0]
    assert (np.diff([point.log_posterior for point in path[:20]]) > 0).all()
    assert np.abs(path[-1].shape - peak.shape).max() < 0.5 * np.abs(path[0].shape - peak.shape).max()


def test_the_curve_is_the_catalogues(lines):
    def far_ahead(prior):
        return Pool(lines, prior).fit.predict(Cells.between(lines, {2: np.array([3000.0, 3001.0])}))[0][1]

    assert far_ahead(Prior(curve="exp", parameters=(0.004,))) < far_ahead(Prior()) - 3


@pytest.mark.parametrize(("cluster", "least", "most"), [(1.0, 1.0, 1.2), (2.0, 2.2, 3.4)])
def test_dispersion_sees_clusters_and_not_the_decay(cluster, least, most):
    project = simulated_project(np.random.default_rng(1), [3.0] * 8, cluster)
    assert least <= Pool(known_lines(*project, 1400), Prior()).dispersion <= most


def test_the_next_line_is_expected_by_the_projects_own_cadence():
    def waits(waited):
        lines = known_lines({f"1.{n}": 42 * n for n in range(12)}, {}, 42 * 11 + waited)
        return days_to_next_line(lines, np.array([0.001, 0.25, 0.5, 0.75]))

    assert waits(10)[1:] == pytest.approx([23, 33, 45], abs=4)
    assert waits(1000)[0] >= 0
    assert waits(1000)[2] > 365
