import numpy as np
import pytest
from pytest import approx

import mcnotes as mc

MODEL = mc.GBM(100, 0.05, 0.3, div=0.02)
BASKET_MODEL = mc.MultiGBM([100, 90, 110], 0.05, [0.2, 0.3, 0.4], 0.3)
JUMPY = mc.VarianceGamma(100, 0.05, 0.2, 0.2, -0.15)


def stacked(option, model, n=2**13, rng=1, replicates=32, **methods):
    sobol = mc.Sobol(replicates)
    return mc.price(
        option, model, n, sampler=sobol, conditional=True, rng=rng, **methods
    )


@pytest.mark.parametrize("kind", ["call", "put"])
@pytest.mark.parametrize("contract", [mc.European, mc.Digital])
def test_one_draw_integrated_out_is_the_formula(contract, kind):
    option = contract(105, 2, kind)
    estimate = mc.price(option, MODEL, conditional=True)
    assert estimate.value == approx(mc.exact(option, MODEL), rel=1e-12)
    assert (estimate.stderr, estimate.n) == (0, 1)


@pytest.mark.parametrize("construction", ["standard", "bridge", "pca"])
@pytest.mark.parametrize("kind", ["call", "put"])
def test_geometric_asians_match_their_formula(construction, kind):
    option = mc.Asian(100, 1, [0, 0.1, 0.35, 0.9], kind, "geometric")
    estimate = stacked(option, MODEL, construction=construction)
    assert abs(estimate.value - mc.exact(option, MODEL)) < 5.5 * estimate.stderr < 0.05


@pytest.mark.parametrize(
    ("option", "model"),
    [
        (mc.Asian(100, 1, 6), MODEL),
        (mc.Asian(110, 1, [0, 0.2, 0.7], "put"), MODEL),
        (mc.Asian(100, 1, 3), JUMPY),
        (mc.Basket(100, 1, [0.5, 0.2, 0.3]), BASKET_MODEL),
        (mc.Basket(100, 1, [0.5, 0, 0.5], "put"), BASKET_MODEL),
    ],
)
def test_keeps_the_mean_and_cuts_the_variance(option, model):
    plain = mc.price(option, model, 2**15, sampler=mc.Sobol(64), rng=1)
    smoothed = stacked(option, model, rng=2)
    assert abs(plain.value - smoothed.value) < 5 * np.hypot(
        plain.stderr, smoothed.stderr
    )
    crude, conditional = (
        mc.price(option, model, 10_000, conditional=flag, rng=3)
        for flag in (False, True)
    )
    assert conditional.stderr < crude.stderr / 1.5


@pytest.mark.parametrize(
    ("fixings", "value"), [(13, 7.4341), (np.linspace(0, 0.25, 14), 6.9031)]
)
def test_time_zero_as_a_fixing(fixings, value):
    estimate = stacked(mc.Asian(120, 0.25, fixings), mc.GBM(120, 0.02, 0.5), 2**15)
    assert abs(estimate.value - value) < 5e-5 + 5 * estimate.stderr < 2e-3


def test_lecuyers_asian_call():
    # The SSJ tutorial's 95% interval is 13.118 to 13.123: a standard error of 0.0013.
    estimate = stacked(mc.Asian(100, 1, 12), mc.GBM(100, 0.05, 0.5), 2**14)
    assert (
        abs(estimate.value - 13.1205) < 4.5 * np.hypot(0.0013, estimate.stderr) < 0.01
    )


def test_sobol_pca_and_conditioning_gain_500_000_on_the_asian_call():
    option, model = mc.Asian(100, 1, 73), mc.GBM(100, 0.03, 0.25)
    crude = mc.price(option, model, 2**16, rng=0)
    # The ratio is about 1.2 million. One run's reading can be a quarter of that, but
    # twelve pool to a variance with a relative standard error of about 0.16.
    rng = np.random.default_rng(1)
    runs = [
        stacked(option, model, 2**16, rng, 16, construction="pca") for _ in range(12)
    ]
    variance = np.mean([run.stderr**2 for run in runs])
    assert crude.stderr**2 / variance > 500_000
    error = np.mean([run.value for run in runs]) - 6.469132
    assert abs(error) < 1e-6 + 5 * np.sqrt(variance / len(runs))


def test_a_strike_of_zero_gives_the_mean_of_the_forwards():
    option = mc.Asian(0, 1, 4)
    expected = np.exp(-0.05) * np.mean(100 * np.exp(0.03 * option.observed))
    estimate = stacked(option, MODEL)
    assert abs(estimate.value - expected) < 5.5 * estimate.stderr < 0.01


def test_no_volatility_gives_the_payoff_of_the_forwards():
    estimate = mc.price(mc.Asian(111, 1, 5), mc.GBM(111.205, 0, 0), conditional=True)
    assert (estimate.value, estimate.stderr) == (approx(0.205), 0)


def test_two_copies_of_one_asset_make_the_plain_call():
    twins = mc.MultiGBM([100, 100], 0.05, 0.2, corr=1)
    with pytest.warns(mc.AccuracyWarning, match="all 256 values were"):
        estimate = mc.price(mc.Basket(100, 1, [0.5, 0.5]), twins, 256, conditional=True)
    assert estimate.value == approx(10.450584, abs=1e-6)


def test_an_option_that_crude_sampling_never_sees_pay():
    option = mc.Asian(40, 1, 12, "put", "geometric")
    truth, estimate = mc.exact(option, MODEL), stacked(option, MODEL)
    assert truth < 1e-5
    assert abs(estimate.value - truth) < 5.5 * estimate.stderr < 0.1 * truth


@pytest.mark.parametrize(
    ("option", "model", "reason"),
    [
        (mc.European(100, 1), mc.CEV(100, 0.05, 2, 0.5), "under CEV it is not"),
        (mc.Basket(5, 1, [1, -1, 0]), BASKET_MODEL, "no negative weights"),
        (mc.Barrier(100, 1, 90, monitoring=4), MODEL, "not for Barrier"),
        (mc.Rainbow(100, 1), BASKET_MODEL, "not for Rainbow"),
        (
            mc.Basket(100, 1, [0.5, 0.5]),
            mc.MultiGBM([100, 100], 0.05, 0.2, corr=-1),
            "moves every asset the same way",
        ),
    ],
)
def test_what_has_no_conditional_formula_is_refused(option, model, reason):
    with pytest.raises(ValueError, match=reason):
        mc.price(option, model, conditional=True, rng=1)
