import numpy as np
import pytest
from scipy import stats
from statsmodels.tools.numdiff import approx_fprime, approx_hess

from analysis import SurgeError, egp, fit_egp
from analysis.distributions.egp_fit import _likelihood, fit_gp


@pytest.mark.parametrize("column", ["brest", "saint_nazaire", "port_tudy", "brest_level"])
def test_matches_mev(reference, column):
    x = reference("egp_samples")[column]
    mev = reference("egp_fits").set_index("column").loc[column]
    fit = fit_egp(x)
    assert mev.loglik <= fit.loglik < mev.loglik + 1e-3
    assert fit.loglik == pytest.approx(fit.law.logpdf(x).sum())
    assert [fit.sigma, fit.xi, fit.kappa] == pytest.approx([mev.sigma, mev.xi, mev.kappa], rel=1e-3)


@pytest.mark.parametrize(
    "kappa, xi", [(0.1, 0.2), (1, 0), (5, -0.45), (20, 0.5), (3000, -0.1), (1e5, 0)]
)
def test_recovers_its_own_simulator(kappa, xi):
    x = egp.rvs(kappa, xi, scale=0.1, size=20_000, random_state=3)
    fit = fit_egp(x)
    assert fit.loglik >= egp.logpdf(x, kappa, xi, scale=0.1).sum()
    assert abs(fit.xi - xi) < 3.5 * fit.xi_se < 0.1
    assert abs(np.log(fit.sigma / 0.1)) < 3.5 * fit.sigma_se / fit.sigma
    assert abs(np.log(fit.kappa / kappa)) < 3.5 * fit.kappa_se / fit.kappa


def test_standard_errors_are_those_of_the_numerical_information():
    x = egp.rvs(8, 0.05, scale=1.5, size=3000, random_state=0)
    fit = fit_egp(x)
    information = approx_hess(
        np.array([fit.sigma, fit.xi, fit.kappa]),
        lambda p: -egp.logpdf(x, p[2], p[1], scale=p[0]).sum(),
    )
    expected = np.sqrt(np.diag(np.linalg.inv(information)))
    assert [fit.sigma_se, fit.xi_se, fit.kappa_se] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("free_kappa", [True, False])
@pytest.mark.parametrize("xi", [-0.05, -9e-6, 0, 2e-5, 0.3])
def test_analytic_derivatives_agree_with_numerical_ones(xi, free_kappa):
    x = egp.rvs(10, 0, size=300, random_state=0)
    point = np.array([0.1, xi])
    here = _likelihood(point, x, free_kappa)

    def numerical(part):
        return approx_fprime(
            point, lambda p: _likelihood(p, x, free_kappa)[part], 1e-4, centered=True
        )

    np.testing.assert_allclose(here[1], numerical(0), rtol=1e-4)
    np.testing.assert_allclose(here[2], numerical(1), rtol=1e-4)


def test_the_zero_left_by_the_shift_is_dropped():
    x = egp.rvs(10, 0, size=500, random_state=0)
    fit = fit_egp(x - x.min())
    assert fit.n == 499
    assert np.isfinite(fit.loglik)


@pytest.mark.parametrize("shift", [1, 4, 10])
def test_an_origin_far_below_the_data_still_gives_a_fit(shift):
    rng = np.random.default_rng(0)
    x = shift + rng.exponential(0.1, 5000) + rng.normal(0, 0.02, 5000)
    fit = fit_egp(x)
    assert fit.loglik == pytest.approx(fit.law.logpdf(x).sum())
    assert fit.law.median() == pytest.approx(np.median(x), abs=0.02)
    assert np.median(x) < fit.threshold < x.max()


def test_gp_fit_matches_scipy():
    x = stats.genpareto.rvs(0.1, scale=0.2, size=800, random_state=0)
    xi, _, sigma = stats.genpareto.fit(x, floc=0)
    fit = fit_gp(x)
    assert [fit.sigma, fit.xi, fit.kappa] == pytest.approx([sigma, xi, 1], abs=2e-4)


def test_return_level_is_passed_once_in_its_period():
    fit = fit_egp(egp.rvs(10, 0, size=500, random_state=0))
    assert fit.law.sf(fit.return_level(100, per_year=350)) == pytest.approx(1 / 35_000)
    with pytest.raises(SurgeError, match="longer"):
        fit.return_level(0.1, per_year=2)


@pytest.mark.parametrize(
    "x, cause",
    [
        ([0.3] * 100, "constant"),
        ([0.1, 0.2, 0.3], "Only 3"),
        ([], "Only 0"),
        ([0.1, np.nan] * 20, "missing"),
        (np.linspace(-1, 1, 50), "negative"),
        (np.ones((20, 2)), "one column"),
        (np.minimum(np.linspace(0, 2, 200), 1), "did not converge"),
    ],
)
def test_bad_values_are_refused_with_their_cause(x, cause):
    with pytest.raises(SurgeError, match=cause):
        fit_egp(x)
