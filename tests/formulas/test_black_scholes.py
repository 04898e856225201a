import math
from functools import partial

import mpmath
import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from mcnotes.formulas.black_scholes import black, black_digital, european

digital = partial(european, digital=True)

BASE = dict(spot=100, strike=100, maturity=1, rate=0.05, vol=0.2, div=0, kind="call")


@pytest.mark.parametrize(
    ("changes", "value"),
    [
        ({}, 10.450584),
        (dict(spot=110), 17.662954),
        (dict(spot=10, strike=9, rate=0.06, vol=0.1), 1.5429374),
        (dict(spot=10, strike=10, maturity=0.25), 0.4614997),
        (dict(spot=10, strike=10, maturity=0.25, kind="put"), 0.3372777),
        (dict(spot=50, strike=50, maturity=0.5, rate=0.07), 3.714245),
        (dict(strike=80, rate=-0.05, vol=0.03, maturity=3), 7.233836),
        (dict(spot=111.205, strike=111, rate=0, maturity=0), 0.205),
        (dict(spot=111.205, strike=111, rate=0, vol=0), 0.205),
    ],
)
def test_values_of_the_course(changes, value):
    assert european(**BASE | changes) == approx(value, abs=5e-7)


def test_the_rare_digital_put():
    assert digital(**BASE | dict(strike=40, kind="put")) == approx(1.060229e-6)


@pytest.mark.parametrize("pays_cash", [False, True])
def test_prices_match_quantlib(peer, cases, pays_cash):
    for case in cases:
        price, payoff = european, peer.payoff(case)
        if pays_cash:
            price = digital
            payoff = ql.CashOrNothingPayoff(peer.kind(case), case["strike"], 1)
        option = ql.VanillaOption(payoff, peer.expiry(case))
        engine = ql.AnalyticEuropeanEngine(peer.process(**case))
        assert price(**case) == approx(peer.price(option, engine), abs=1e-11)


def test_certain_and_uncertain_outcomes_mix_in_one_array():
    arrays = dict(
        forward=np.array([2.0, 2, 2, 2, 2, 0, 2]),
        strike=np.array([-1.0, 0, 1, 2, 3, 1, 2]),
        variance=np.array([1.0, 1, 0, 0, 0, 1, 4]),
    )
    at_the_money, above = 2 * math.erf(0.5**0.5), math.erfc(0.5**0.5) / 2
    assert black(**arrays, kind="call") == approx([3, 2, 1, 0, 0, 0, at_the_money])
    assert black(**arrays, kind="put") == approx([0, 0, 0, 0, 1, 1, at_the_money])
    assert black_digital(**arrays, kind="call") == approx([1, 1, 1, 0, 0, 0, above])
    assert black_digital(**arrays, kind="put") == approx([0, 0, 0, 0, 1, 1, 1 - above])


def test_far_tail_keeps_its_digits():
    with mpmath.workdps(50):
        d2 = -mpmath.log(1000) / 0.25 - 0.125
        true = float(mpmath.ncdf(d2 + 0.25) - 1000 * mpmath.ncdf(d2))
    value = black(forward=1, strike=1000, variance=0.0625, kind="call")
    assert value / true == approx(1, abs=1e-10)


@given(strike=st.floats(-10, 500), variance=st.floats(0, 50), more=st.floats(0, 1))
def test_parity_bounds_and_monotonicity(strike, variance, more):
    def value(kind, variance=variance):
        return black(forward=100, strike=strike, variance=variance, kind=kind)

    assert value("call") - value("put") == approx(100 - strike, abs=1e-11)
    assert 0 <= value("put") <= max(strike, 0)
    assert value("call", variance + more) >= value("call") - 1e-12
