import os
import warnings
from itertools import permutations

import numpy as np
import pytest
from arch import arch_model
from arch.univariate import EWMAVariance, ZeroMean

from mcnotes import AccuracyWarning
from mcnotes.timeseries import (
    ARCH,
    EWMA,
    GARCH,
    ecb_rates,
    fit_arch,
    fit_ewma,
    fit_garch,
)

RATES = ecb_rates()
RETURNS = 100 * np.log(RATES).diff().dropna()
USD = RETURNS["USD"]
TYPICAL = GARCH(0.05, 0.1, 0.85)


def values(by_name):
    return list(by_name.values())


def peer(returns, cov_type="classic", **model):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return arch_model(returns, rescale=False, **model).fit(
            disp="off", backcast=np.var(returns), cov_type=cov_type, show_warning=False
        )


def test_ecb_rates_are_complete_and_in_order():
    assert RATES.shape == (5121, 6)
    assert RATES.index.is_monotonic_increasing and RATES.index.is_unique
    assert (RATES > 0).all(axis=None)
    assert RATES["USD"].max() == RATES.loc["2008-07-15", "USD"] == 1.599


@pytest.mark.skipif(
    "MCNOTES_DEM2GBP" not in os.environ,
    reason="set MCNOTES_DEM2GBP to a one-column CSV of the Bollerslev–Ghysels "
    "returns, which are not shipped because they come from GPL packages",
)
def test_fiorentini_calzolari_panattoni_benchmark():
    fit = fit_garch(np.loadtxt(os.environ["MCNOTES_DEM2GBP"], skiprows=1))
    for ours, published in [
        (fit.params, [-0.00619041, 0.0107613, 0.153134, 0.805974]),
        (fit.stderr, [0.00846212, 0.00285271, 0.0265228, 0.0335527]),
        (fit.stderr_opg, [0.00843359, 0.00132298, 0.0139737, 0.0165604]),
        (fit.stderr_robust, [0.00918935, 0.00649319, 0.0535317, 0.0724614]),
    ]:
        assert values(ours) == pytest.approx(published, rel=1e-5)
    assert fit.log_likelihood == pytest.approx(-1106.608, abs=5e-4)


@pytest.mark.parametrize("currency", ["USD", "GBP", "JPY"])
def test_garch_agrees_with_the_arch_package(currency):
    returns = RETURNS[currency]
    fit, other = fit_garch(returns), peer(returns)
    assert (abs(values(fit.params) - other.params) < 0.02 * other.std_err).all()
    assert values(fit.stderr) == pytest.approx(other.std_err.tolist(), rel=0.02)
    robust = peer(returns, "robust").std_err.tolist()
    assert values(fit.stderr_robust) == pytest.approx(robust, rel=0.02)
    assert fit.log_likelihood == pytest.approx(other.loglikelihood, abs=0.01)
    ahead = other.forecast(horizon=10).variance.iloc[-1].tolist()
    assert fit.forecast(10) == pytest.approx(ahead, rel=1e-3)
    assert fit.standardised_residuals == pytest.approx(other.std_resid.values, abs=0.01)


def test_arch_and_ewma_agree_with_the_arch_package():
    fit, other = fit_arch(USD, 3), peer(USD, vol="ARCH", p=3)
    assert [fit.mu, fit.omega, *fit.alpha] == pytest.approx(
        other.params.values, abs=1e-3
    )
    assert values(fit.stderr) == pytest.approx(other.std_err.tolist(), rel=0.02)
    ewma = ZeroMean(USD, volatility=EWMAVariance(None), rescale=False)
    other = ewma.fit(disp="off", backcast=np.mean(USD**2))
    assert fit_ewma(USD).model.decay == pytest.approx(other.params.iloc[0], abs=1e-4)


def test_simulated_parameters_are_recovered():
    fit = fit_garch(TYPICAL.simulate(20_000, rng=1)[0])
    errors = np.array(values(fit.stderr))
    assert (abs(fit.model.theta - TYPICAL.theta) < 4.5 * errors).all()
    # With normal shocks the three kinds of standard error estimate the same thing.
    assert values(fit.stderr_opg) == pytest.approx(errors, rel=0.25)
    assert values(fit.stderr_robust) == pytest.approx(errors, rel=0.25)


def with_outliers(rng):
    returns, _ = TYPICAL.simulate(500, rng=rng)
    returns[rng.integers(500, size=2)] += [12, -30]
    return returns


@pytest.mark.filterwarnings("ignore:The estimate is on a boundary")
@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: GARCH(0.002, 0.08, 0.919).simulate(1000, rng=rng)[0],
        lambda rng: ARCH(0.3, 0.8).simulate(250, rng=rng)[0],
        lambda rng: rng.standard_normal(500),
        lambda rng: rng.standard_t(3, 500),
        with_outliers,
    ],
    ids=["near-integrated", "arch", "white noise", "fat tails", "outliers"],
)
def test_the_peak_is_at_least_as_high_as_the_arch_package_finds(draw):
    for seed in range(4):
        returns = draw(np.random.default_rng(seed))
        mu, omega, *weights = peer(returns).params
        # Its optimiser can end a little outside the limits.
        weights = np.maximum(weights, 0)
        rival = GARCH(omega, *(weights / max(1, weights.sum())), mu=mu)
        fit = fit_garch(returns)
        assert fit.log_likelihood > rival.log_likelihood(returns) - 1e-5


@pytest.mark.filterwarnings("ignore:The estimate is on a boundary")
def test_no_shift_of_weight_between_lags_improves_an_arch_fit():
    # With a first weight near 1, the search meets the corner where the rest are 0.
    for seed in range(12):
        returns, _ = ARCH(0.3, 0.95).simulate(100, rng=seed)
        fit = fit_arch(returns, 3)
        for giver, taker in permutations(range(3), 2):
            alpha = np.array(fit.alpha)
            alpha[[giver, taker]] += min(alpha[giver], 1e-3) * np.array([-1, 1])
            rival = ARCH(fit.omega, alpha, fit.mu)
            assert rival.log_likelihood(returns) < fit.log_likelihood + 1e-7


@pytest.mark.parametrize("unit", [0.01, 1e-8, 1e6])
def test_units_do_not_matter(unit):
    fit, scaled = fit_garch(USD), fit_garch(USD * unit)
    factors = np.array([unit, unit**2, 1, 1])
    assert values(scaled.params) / factors == pytest.approx(values(fit.params))
    assert values(scaled.stderr) / factors == pytest.approx(values(fit.stderr))


def test_lists_arrays_and_pandas_give_the_same_fit():
    forms = [USD, USD.tolist(), USD.to_numpy(), USD.to_frame()]
    assert len({fit_garch(form).model for form in forms}) == 1


def test_a_long_run_of_zero_returns_does_not_break_the_search():
    fit = fit_ewma(np.r_[np.zeros(1500), USD[:500]])
    rivals = [
        EWMA(decay).log_likelihood(fit.returns) for decay in np.linspace(0.9, 1, 201)
    ]
    assert fit.converged and fit.log_likelihood >= max(rivals) > -np.inf


def test_a_likelihood_with_no_peak_is_not_called_converged():
    # Zeros at the end reward a variance that falls ever faster.
    with pytest.warns(AccuracyWarning, match="not converged"):
        fit_ewma(np.r_[USD[:1000], np.zeros(300)])


def test_an_unfinished_search_says_so():
    with pytest.warns(AccuracyWarning, match="not converged"):
        fit = fit_garch(USD, max_iter=1)
    assert not fit.converged and "not converged" in repr(fit)
    assert np.isnan(values(fit.stderr)).all()


def test_a_boundary_estimate_says_so():
    # Large and small returns alternate, so the best alpha would be negative.
    with pytest.warns(AccuracyWarning, match="boundary"):
        fit = fit_arch(np.tile([3, 0.1, -3, -0.1], 50))
    assert fit.converged and fit.alpha == (0,) and fit.boundary == ("alpha1 = 0",)
    assert np.isnan(values(fit.stderr)).all()


@pytest.mark.parametrize("fit", [fit_garch, fit_arch, fit_ewma])
@pytest.mark.parametrize(
    ("returns", "message"),
    [
        ([0.01] * 500, "no variation"),
        (np.zeros(500), "no variation"),
        (USD[:20], "at least 50"),
        (RATES["USD"].pct_change(), "nan at index 0.*dropna"),
        (RATES["USD"], "look like prices"),
        (np.log(RATES["GBP"]), "look like prices"),
        (USD[::-1], "oldest first"),
        (RETURNS, "one column"),
    ],
)
def test_unusable_samples_are_refused(fit, returns, message):
    with pytest.raises(ValueError, match=message):
        fit(returns)
