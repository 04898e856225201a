"""Each question about an error bar, on a problem that only it can catch."""

import numpy as np
import pytest
from scipy.special import ndtr

import mcnotes as mc

CALL, MODEL = mc.European(100, 1), mc.GBM(100, 0.05, 0.2)


def ones_among_zeros(k):
    return mc.integrate(lambda u: np.arange(len(u)) < k, n=20_000, rng=1)


@pytest.mark.parametrize("k", [3, 24])
def test_a_bar_rests_on_the_values_that_are_not_zero(k):
    with pytest.warns(mc.AccuracyWarning, match=f"rests on about {k} of the 20,000"):
        ones_among_zeros(k)


def test_twenty_five_values_are_enough():
    assert not ones_among_zeros(25).warnings


def test_a_skewed_control_needs_a_few_hundred_units():
    # Unwarned, the 95% intervals from 128 such pairs hold the price 89% of the time.
    methods = {"sampler": mc.Antithetic(), "controls": ["asset"], "rng": 1}
    with pytest.warns(mc.AccuracyWarning, match="too skewed for so small a sample"):
        mc.price(CALL, MODEL, 256, **methods)
    assert not mc.price(CALL, MODEL, 8192, **methods).warnings


def test_far_paths_are_worth_what_the_run_leaves_out():
    # One path in 3.5 million pays a million more.
    edge, model = 5, mc.GBM(1, 0.5, 1)
    option = mc.PathOption(lambda s: ndtr(z := np.log(s[:, 0])) + 1e6 * (z > edge), [1])
    with pytest.warns(mc.AccuracyWarning, match="extreme paths") as caught:
        mc.price(option, model, 4096, sampler=mc.Sobol(), rng=1)
    worth = float(str(caught[0].message).split("roughly ")[1].split(",")[0])
    assert worth == pytest.approx(1e6 * ndtr(-edge) * np.exp(-0.5), rel=0.5)


def test_a_wrong_mean_does_no_harm_at_a_coefficient_of_zero():
    wrong = mc.Control(lambda u: u, 0.4)
    assert not mc.integrate(np.exp, controls=[wrong], coefficients=0, rng=1).warnings


def test_more_draws_are_not_spent_on_a_wrong_mean():
    with pytest.warns(mc.AccuracyWarning, match="stated mean") as caught:
        estimate = mc.integrate(
            np.exp, tol=0.01, controls=[mc.Control(lambda u: u, 0.4)], rng=1
        )
    assert len(caught) == 1 and estimate.n < 10_000


def test_replicates_are_judged_at_the_coefficient_that_was_used():
    # The best coefficient would remove the rare values, and the one given does not.
    rare = mc.Control(lambda u: u[:, 0] > 0.999, 0.001)
    with pytest.warns(mc.AccuracyWarning, match="rests on about"):
        mc.integrate(
            lambda u: 100 * rare.function(u) + u[:, 1],
            *(2, 4096),
            sampler=mc.Sobol(),
            controls=[rare],
            coefficients=0,
            rng=1,
        )
