import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mcnotes.timeseries import ARCH, EWMA, GARCH, variance

MODELS = [GARCH(0.1, 0.1, 0.8, mu=0.3), ARCH(0.5, [0.2, 0, 0.1], mu=-1), EWMA(0.9)]


@given(st.lists(st.floats(-10, 10), min_size=1, max_size=30), st.floats(0, 1))
def test_garch_filter_is_the_textbook_loop(returns, beta):
    h = square = 2.0
    expected = []
    for r in returns:
        h = 0.1 + 0.2 * square + beta * h
        square = (r - 0.5) ** 2
        expected.append(h)
    filtered = GARCH(0.1, 0.2, beta, mu=0.5).filter(returns, start=2)
    assert filtered == pytest.approx(expected)


def test_arch_weights_run_newest_first():
    filtered = ARCH(1, [0.5, 0.25]).filter([2, 4, 0], start=1)
    assert filtered == pytest.approx([1.75, 1 + 2 + 0.25, 1 + 8 + 1])


@pytest.mark.parametrize("model", MODELS)
def test_filter_recovers_the_simulated_variance(model):
    returns, h = model.simulate(200, start=1.5, rng=1)
    assert model.filter(returns, start=1.5) == pytest.approx(h)
    assert model.forecast(returns[:-1])[0] == pytest.approx(h[-1], rel=1e-6)


@pytest.mark.parametrize("model", [GARCH(0.2, 0.1, 0.8), ARCH(1.4, 0.3)])
def test_simulated_variance_is_the_long_run_variance(model):
    assert model.long_run_variance == pytest.approx(2)
    returns, _ = model.simulate(100_000, rng=2)
    batches = (returns**2).reshape(100, -1).mean(axis=1)
    assert abs(batches.mean() - 2) < 5 * batches.std(ddof=1) / 10


def test_forecasts_match_their_closed_forms():
    returns = [0.5, -1, 3]
    garch = GARCH(0.1, 0.1, 0.8).forecast(returns, 20)
    assert garch == pytest.approx(1 + (garch[0] - 1) * 0.9 ** np.arange(20))
    assert np.ptp(EWMA().forecast(returns, 20)) < 1e-12
    arch = ARCH(1, [0.5, 0.25]).forecast(returns, 2)
    assert arch == pytest.approx([5.75, 1 + 0.5 * 5.75 + 0.25 * 9])


@pytest.mark.parametrize("model", [EWMA(), GARCH(0.1, 0.3, 0.7), ARCH(1, 1.2)])
def test_no_long_run_variance_means_a_start_is_needed(model):
    assert model.long_run_variance == math.inf
    with pytest.raises(ValueError, match="start="):
        model.simulate(10)


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: GARCH(0, 0.1, 0.8), "omega"),
        (lambda: GARCH(1, -0.1, 0.8), "alpha"),
        (lambda: GARCH(1, 0.1, 80), "beta"),
        (lambda: ARCH(1, []), "alpha"),
        (lambda: ARCH(1, [0.1, -0.1]), "alpha"),
        (lambda: EWMA(94), "decay"),
        (lambda: EWMA().forecast([1.0], 0), "horizon"),
        (lambda: ARCH(1, 50).simulate(5000, start=1, rng=1), "overflows"),
    ],
)
def test_bad_arguments_are_named(call, name):
    with pytest.raises(ValueError, match=name):
        call()


def test_the_gradient_matches_finite_differences():
    returns = np.random.default_rng(3).standard_normal(40)
    theta = np.array([0.3, 0.2, 0.1, 0.15, 0.6])

    def total(x):
        return variance.log_likelihood(x, returns)[0].sum()

    slopes = [(total(theta + d) - total(theta - d)) / 2e-6 for d in 1e-6 * np.eye(5)]
    assert variance.log_likelihood(theta, returns)[1] == pytest.approx(slopes, rel=1e-6)
