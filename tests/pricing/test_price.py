import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mcnotes as mc
from mcnotes.running import engine

BASE = mc.GBM(100, 0.05, 0.2)
CALL = mc.European(100, 1)
CALL_E = mc.European(10, 0.25), mc.GBM(10, 0.05, 0.2)


@pytest.mark.parametrize(
    ("option", "model", "value"),
    [
        (CALL, BASE, 10.450584),
        (CALL, mc.GBM(110, 0.05, 0.2), 17.662954),
        (mc.European(9, 1), mc.GBM(10, 0.06, 0.1), 1.5429374445),
        (*CALL_E, 0.4614997),
        (mc.European(10, 0.25, "put"), CALL_E[1], 0.3372777),
        (mc.European(80, 3), mc.GBM(100, -0.05, 0.03), 7.233836),
    ],
)
def test_the_running_examples(option, model, value):
    assert mc.exact(option, model) == pytest.approx(value, abs=1e-6)
    estimate = mc.price(option, model, n=1e5, rng=1)
    assert abs(estimate.value - value) < 4.5 * estimate.stderr
    assert estimate.steps is None


def test_variance_of_call_e():
    estimate = mc.price(*CALL_E, n=1e6, rng=1)
    # The sample variance has a relative standard error of 0.25%.
    assert estimate.stderr**2 * estimate.n == pytest.approx(0.43631, rel=0.012)


@given(
    strike=st.floats(80, 120),
    maturity=st.floats(0.5, 3),
    rate=st.floats(-0.02, 0.05),
    vol=st.floats(0.2, 0.5),
    div=st.floats(0, 0.04),
    kind=st.sampled_from(["call", "put"]),
    contract=st.sampled_from([mc.European, mc.Digital]),
)
def test_simulation_agrees_with_formula(
    strike, maturity, rate, vol, div, kind, contract
):
    option, model = contract(strike, maturity, kind), mc.GBM(100, rate, vol, div)
    estimate = mc.price(option, model, n=50_000, rng=2)
    assert abs(estimate.value - mc.exact(option, model)) < 5 * estimate.stderr


@given(scale=st.floats(1e-6, 1e6))
def test_a_price_scales_with_its_currency(scale):
    option, model = mc.Asian(100 * scale, 1, 3), mc.GBM(100 * scale, 0.05, 0.2)
    scaled = mc.price(option, model, n=2000, controls=["asset"], rng=1)
    plain = mc.price(mc.Asian(100, 1, 3), BASE, n=2000, controls=["asset"], rng=1)
    assert scaled.value / scale == pytest.approx(plain.value)
    assert scaled.stderr / scale == pytest.approx(plain.stderr)


@pytest.mark.parametrize(("maturity", "vol"), [(0, 0.2), (1, 0)])
@pytest.mark.parametrize(
    "methods",
    [{}, {"tol": 0.01}, {"conditional": True}, {"sampler": mc.Sobol(), "shift": 1}],
)
def test_no_time_or_no_volatility_leaves_no_error(maturity, vol, methods):
    model = mc.GBM(111.205, 0, vol)
    for option in (mc.European(111, maturity), mc.Asian(111, maturity, 4)):
        estimate = mc.price(option, model, **methods)
        assert (estimate.value, estimate.stderr) == (pytest.approx(0.205), 0)


def test_a_payoff_that_was_never_seen_is_flagged():
    digital = mc.Digital(20, 1, "put")
    with pytest.warns(mc.AccuracyWarning, match='0 ± 0 means nothing.*shift="optimal"'):
        mc.price(digital, BASE, n=10_000, rng=1)
    estimate = mc.price(mc.Digital(40, 1, "put"), BASE, tol=0.01, rng=1, progress=False)
    assert abs(estimate.value - 1.060229e-6) < 5 * estimate.stderr


def test_a_path_option_prices_a_forward_start():
    option = mc.PathOption(lambda s: np.maximum(s[:, 2] - s[:, 1], 0), [0, 0.5, 1.5])
    estimate = mc.price(option, BASE, rng=1)
    assert abs(estimate.value - 10.450584) < 4.5 * estimate.stderr


def test_a_payoff_that_overwrites_its_prices_does_not_spoil_a_control():
    def destructive(prices):
        prices -= 100
        return np.maximum(prices[:, 0], 0)

    option = mc.PathOption(destructive, [1])
    assert mc.price(option, BASE, controls=["asset"], rng=1) == mc.price(
        CALL, BASE, controls=["asset"], rng=1
    )


@pytest.mark.parametrize("place", ["payoff", "control", "basis", "drift"])
def test_a_users_function_stays_on_one_thread_unless_asked(place, monkeypatch):
    monkeypatch.setattr(engine, "available_cores", lambda: 2)
    threads = set()

    def mine(prices, time=None):
        threads.add(threading.get_ident())
        return prices.ravel()

    put = mc.Bermudan(mc.European(110, 1, "put"), 2, basis=mine, fit_paths=2000)
    option, model, controls = {
        "payoff": (mc.PathOption(mine, [1]), BASE, []),
        "control": (CALL, BASE, [mc.Control(mine, BASE.forward(1))]),
        "basis": (put, BASE, []),
        "drift": (CALL, mc.SDE(100, mine, lambda x, t: 20), []),
    }[place]
    mc.price(option, model, controls=controls, steps=1, rng=1)
    assert threads == {threading.get_ident()}
    mc.price(option, model, controls=controls, steps=1, rng=1, workers=2)
    assert len(threads) > 1


def test_a_control_sees_fixings_that_all_fall_today():
    control = mc.Control(lambda prices: prices[:, -1], 100)
    assert mc.price(mc.Asian(90, 0, 4), BASE, controls=[control]).value == 10


@pytest.mark.parametrize(
    ("arguments", "keywords", "error", "cause"),
    [
        ((BASE, CALL), {}, TypeError, "the option comes first"),
        ((CALL, 100), {}, TypeError, "model must be a model"),
        ((mc.Rainbow(100, 1), BASE), {}, ValueError, "needs a MultiGBM"),
        ((CALL, mc.MultiGBM([1, 2], 0, 0.2, 0)), {}, ValueError, "on one asset"),
        ((CALL, BASE), {"construction": "PCA"}, ValueError, "'pca', got 'PCA'"),
        ((CALL, BASE), {"conditional": "no"}, TypeError, "True or False"),
        ((CALL, BASE), {"steps": 0}, ValueError, "steps must be"),
        ((CALL, BASE), {"controls": [mc.Asian(100, 1, 4)]}, ValueError, "no formula"),
        ((CALL, BASE), {"controls": ["stock"]}, TypeError, '"asset"'),
        ((mc.PathOption(np.mean, [1]), BASE), {}, ValueError, "payoff returned the sc"),
    ],
)
def test_bad_requests_are_named(arguments, keywords, error, cause):
    with pytest.raises(error, match=cause):
        mc.price(*arguments, **keywords)


@pytest.mark.parametrize(
    "option",
    [mc.Asian(100, 1, 4), mc.Lookback(1, monitoring=4), mc.PathOption(np.exp, [1])],
)
def test_exact_says_when_no_formula_is_known(option):
    with pytest.raises(ValueError, match="no formula is known"):
        mc.exact(option, BASE)


def test_implied_vol_inverts_exact_and_names_the_floor():
    put = mc.European(120, 2, "put")
    quote = mc.exact(put, mc.GBM(100, 0.03, 0.37, 0.01))
    assert mc.implied_vol(quote, put, spot=100, rate=0.03, div=0.01) == pytest.approx(
        0.37
    )
    with pytest.raises(ValueError, match=r"1541\.516"):
        mc.implied_vol(1529.75, mc.European(2600, 133 / 252), spot=4127.83, rate=0.01)
    with pytest.raises(TypeError, match="must be a European"):
        mc.implied_vol(0.5, mc.Digital(100, 1), spot=100, rate=0.05)
