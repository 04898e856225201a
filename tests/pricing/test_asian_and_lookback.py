import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.special import ndtr

import mcnotes as mc

GAS = mc.GBM(4, 0.03, 0.25)
GAS_CALL = mc.Asian(4, 1, 100)
PAYING = mc.GBM(100, 0.05, 0.3, div=0.02)


def geometric(option):
    return replace(option, average="geometric")


def controlled(option, model, n, **methods):
    return mc.price(option, model, n, controls=[geometric(option)], rng=1, **methods)


def assert_agrees(estimate, value, accuracy=0.0):
    assert abs(estimate.value - value) < 4.5 * estimate.stderr + accuracy


def test_the_geometric_control_on_a_hundred_fixings():
    assert mc.exact(geometric(GAS_CALL), GAS) == approx(0.246044, abs=5e-7)
    fitted = controlled(GAS_CALL, GAS, 50_000)
    fixed = controlled(GAS_CALL, GAS, 50_000, coefficients=1)
    assert_agrees(fitted, 0.258022, 5e-7)
    assert_agrees(fixed, 0.258022, 5e-7)
    # The coefficient has a standard error of 0.0004, and each ratio one of 2%.
    assert fitted.coefficients[0] == approx(1.0433, abs=0.002)
    assert (fitted.variance_ratio, fixed.variance_ratio) == approx((890, 354), rel=0.1)


@pytest.mark.parametrize(
    ("option", "model", "value", "accuracy"),
    [
        (mc.Asian(100, 1, 73), mc.GBM(100, 0.03, 0.25), 6.469132, 1e-6),
        (mc.Asian(120, 0.25, 13), mc.GBM(120, 0.02, 0.5), 7.4341, 5e-5),
        (mc.Asian(120, 0.25, np.arange(14) / 52), mc.GBM(120, 0.02, 0.5), 6.9031, 5e-5),
        # L'Ecuyer, tutorial of the SSJ library: a 95% interval of 13.118 to 13.123.
        (mc.Asian(100, 1, 12), mc.GBM(100, 0.05, 0.5), 13.1205, 0.0025),
    ],
)
def test_known_arithmetic_calls(option, model, value, accuracy):
    assert_agrees(controlled(option, model, 40_000), value, accuracy)


@pytest.mark.parametrize(
    ("first_month", "fixings", "value"),
    [
        (0, 4, 1.5852),
        (0, 26, 1.7255),
        (0, 250, 1.7490),
        (1, 2, 1.8496),
        (1, 12, 2.1105),
        (1, 100, 2.1547),
        (1, 1000, 2.1595),
        (3, 8, 2.8312),
        (3, 52, 2.8845),
        (3, 500, 2.8981),
    ],
)
def test_published_arithmetic_puts(first_month, fixings, value):
    """Levy (1997), in Exotic Options, as quoted by QuantLib's tests, to within 0.02."""
    times = np.linspace(first_month, first_month + 11, fixings) / 12
    option = mc.Asian(87, times[-1], times, "put")
    model = mc.GBM(90, 0.025, 0.13, div=0.06)
    assert_agrees(controlled(option, model, 10_000), value, 0.02)
    if fixings <= 250:  # Principal components of more dates are slow to find.
        stacked = {"sampler": mc.Sobol(4), "conditional": True, "rng": 1}
        assert mc.price(option, model, 1024, **stacked).value == approx(value, abs=0.02)


def test_published_geometric_call():
    """Clewlow and Strickland, Implementing Derivatives Models, pp. 118–123."""
    option, model = geometric(mc.Asian(100, 1, 10)), mc.GBM(100, 0.06, 0.2, div=0.03)
    assert mc.exact(option, model) == approx(5.3425606635, abs=1e-10)
    assert_agrees(mc.price(option, model, rng=1), 5.3425606635)


schedules = st.sets(st.integers(0, 20), min_size=2, max_size=6).map(
    lambda tenths: np.array(sorted(tenths)) / 10
)


@given(fixings=schedules, kind=st.sampled_from(["call", "put"]))
def test_the_geometric_formula_holds_for_any_fixings(fixings, kind):
    option = mc.Asian(100, 2, fixings, kind, "geometric")
    assert_agrees(mc.price(option, PAYING, 20_000, rng=1), mc.exact(option, PAYING))


@given(fixings=schedules, strike=st.floats(97, 103))
def test_arithmetic_parity_and_the_order_of_the_averages(fixings, strike):
    call, put = mc.Asian(strike, 2, fixings), mc.Asian(strike, 2, fixings, "put")
    average = replace(call, strike=0)
    # The same seed gives the same paths, so these hold without sampling error.
    c, p, a, c_g, p_g = (
        mc.price(option, PAYING, 5000, rng=1)
        for option in (call, put, average, geometric(call), geometric(put))
    )
    assert c.value - p.value == approx(a.value - strike * math.exp(-0.1), abs=1e-9)
    assert c.value > c_g.value and p.value < p_g.value
    assert_agrees(a, math.exp(-0.1) * np.mean(100 * np.exp(0.03 * fixings)))


def test_a_control_may_have_other_dates_than_the_option():
    option = mc.Asian(100, 1, [0.3, 0.6, 0.9], average="geometric")
    controls = [geometric(mc.Asian(100, 1, 4)), mc.European(100, 1.5)]
    estimate = mc.price(option, PAYING, controls=controls, rng=1)
    assert_agrees(estimate, mc.exact(option, PAYING))
    assert estimate.variance_ratio > 5


@pytest.mark.parametrize(
    ("option", "model", "value"),
    [
        # Haug (1998), The Complete Guide to Option Pricing Formulas, pp. 63–64.
        (mc.Lookback(1, 95), mc.GBM(100, 0.1, 0.2), 26.0731),
        (mc.Lookback(1, 100), mc.GBM(100, 0.1, 0.2), 21.5489),
        (mc.Lookback(1, 105), mc.GBM(100, 0.1, 0.2), 17.2965),
        (mc.Lookback(1, 95, "put"), mc.GBM(100, 0.1, 0.2), 6.2813),
        (mc.Lookback(1, 100, "put"), mc.GBM(100, 0.1, 0.2), 10.1294),
        (mc.Lookback(1, 105, "put"), mc.GBM(100, 0.1, 0.2), 14.6536),
        # Broadie, Glasserman and Kou (1999).
        (mc.Lookback(0.2), mc.GBM(100, 0.05, 0.3), 10.719),
        # The textbook formula is 0/0 when the rate equals the dividend yield.
        (mc.Lookback(1), mc.GBM(100, 0.05, 0.2, div=0.05), 14.253482),
    ],
)
def test_known_continuous_lookbacks(option, model, value):
    assert mc.exact(option, model) == approx(value, abs=1e-4)
    assert_agrees(mc.price(option, model, 200_000, rng=1), value, 1e-4)


def test_a_continuous_floating_put_under_antithetic_draws():
    option = mc.Lookback(2, kind="put")
    estimate = mc.price(option, PAYING, sampler=mc.Antithetic(), rng=1)
    assert_agrees(estimate, mc.exact(option, PAYING))


def mean_extreme(model, dates, sign):
    """Spitzer's identity: the mean highest (+1) or lowest (−1) price over a year.

    The price is seen today and on equally spaced `dates`.
    """
    t = np.arange(1, dates + 1) / dates
    growth, spread = (model.rate - model.div) * t, model.vol * np.sqrt(t)
    d2 = growth / spread - spread / 2
    terms = ndtr(-sign * d2) + np.exp(growth) * ndtr(sign * (d2 + spread))
    means = [1.0]
    for j in range(1, dates + 1):
        means.append(terms[:j] @ means[::-1] / j)
    return model.spot * means[-1]


@pytest.mark.parametrize("dates", [1, 12])
@pytest.mark.parametrize(
    ("strike", "kind", "sign"),
    [(100, "call", 1), (100, "put", -1), (None, "call", -1), (None, "put", 1)],
)
def test_discrete_lookbacks_match_spitzers_identity(dates, strike, kind, sign):
    other_leg = strike or 100 * math.exp(0.03)
    value = math.exp(-0.05) * sign * (mean_extreme(PAYING, dates, sign) - other_leg)
    option = mc.Lookback(1, strike, kind, np.linspace(0, 1, dates + 1))
    assert_agrees(mc.price(option, PAYING, rng=1), value)


def test_a_continuous_lookback_controls_a_discrete_one_without_bias():
    value = math.exp(-0.03) * (mean_extreme(GAS, 12, 1) - 4)
    option, watched = mc.Lookback(1, 4, monitoring=12), mc.Lookback(1, 4)
    estimate = mc.price(option, GAS, 40_000, controls=[watched], rng=1)
    assert_agrees(estimate, value)
    assert estimate.variance_ratio > 10


def test_a_continuous_mean_for_a_discrete_control_is_flagged():
    peak = mc.Control(
        lambda prices: math.exp(-0.03) * np.maximum(prices.max(axis=1) - 4, 0),
        mean=mc.exact(mc.Lookback(1, 4), GAS),
    )
    option = mc.Lookback(1, 4.4, monitoring=12)
    with pytest.warns(mc.AccuracyWarning, match="stated mean"):
        mc.price(option, GAS, 10_000, controls=[peak], rng=1)
