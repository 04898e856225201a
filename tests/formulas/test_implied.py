import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import mcnotes as mc
from mcnotes.formulas.black_scholes import european

CALL = dict(spot=100, strike=90, maturity=1, rate=0.05, div=0, kind="call")


def implied_vol(*, price, strike, maturity, kind, **market):
    return mc.implied_vol(price, mc.European(strike, maturity, kind), **market)


def test_matches_quantlib(peer, cases):
    for case in cases:
        price, process = european(**case), peer.process(**case)
        if price > 0.01:
            theirs = peer.vanilla(case).impliedVolatility(price, process, 1e-12, 200)
            del case["vol"]
            assert implied_vol(price=price, **case) == approx(theirs, rel=1e-7)


@given(
    log_spread=st.floats(-5, 0.9),
    log_maturity=st.floats(-8, 2),
    deviations=st.floats(-30, 30),
)
def test_round_trip_out_of_the_money(log_spread, log_maturity, deviations):
    spread, maturity = 10**log_spread, 10**log_maturity
    case = CALL | dict(strike=100 * math.exp(deviations * spread), maturity=maturity)
    case |= dict(rate=0, kind="call" if deviations > 0 else "put")
    vol = spread / math.sqrt(maturity)
    assert implied_vol(price=european(vol=vol, **case), **case) == approx(vol, rel=1e-8)


@pytest.mark.parametrize(("strike", "kind"), [(40, "call"), (280, "put")])
def test_round_trip_deep_in_the_money(strike, kind):
    case = CALL | dict(strike=strike, kind=kind)
    assert implied_vol(price=european(vol=0.2, **case), **case) == approx(0.2, rel=1e-7)


def test_a_price_at_the_floor_gives_zero(cases):
    for case in cases:
        del case["vol"]
        assert implied_vol(price=european(vol=0, **case), **case) == 0


def test_a_quote_below_the_floor_is_refused():
    case = CALL | dict(spot=4127.83, strike=2600, rate=0.01, maturity=133 / 252)
    with pytest.raises(ValueError, match=r"floor 1541\.516, got 1529\.75"):
        implied_vol(price=1529.75, **case)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (dict(price=100), "ceiling 100,"),
        (dict(price=86, kind="put"), "ceiling 85.61065"),
        (dict(price=-1e-9, kind="put"), "floor 0,"),
        (dict(price=math.nan), "price must be a finite"),
        (dict(price=10, maturity=0), "maturity must be greater than 0"),
        (dict(price=100, strike=0), "strike must be greater than 0"),
    ],
)
def test_refusals_name_the_cause(changes, message):
    with pytest.raises(ValueError, match=message):
        implied_vol(**CALL | changes)
