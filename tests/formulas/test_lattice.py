import math

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from mcnotes.formulas.black_scholes import european
from mcnotes.formulas.lattice import bermudan_lattice, binomial

PUT = dict(spot=36, strike=40, rate=0.06, vol=0.2, div=0, kind="put")


@pytest.mark.parametrize(
    ("spot", "vol", "years", "value"),
    [
        (36, 0.2, 1, 4.478),
        (36, 0.2, 2, 4.840),
        (38, 0.2, 1, 3.250),
        (38, 0.4, 2, 7.670),
        (40, 0.4, 1, 5.312),
        (42, 0.2, 2, 2.212),
        (44, 0.2, 1, 1.110),
        (44, 0.4, 2, 5.647),
    ],
)
def test_longstaff_and_schwartz_table_one(spot, vol, years, value):
    # Their finite differences run up to 0.006 high at vol 0.4 and two years.
    tolerance = 0.0065 if (vol, years) == (0.4, 2) else 0.0006
    case = PUT | dict(spot=spot, vol=vol, dates=np.arange(1, 50 * years + 1) / 50)
    assert bermudan_lattice(**case) == approx(value, abs=tolerance)


def test_uneven_dates_match_quantlib(peer, cases, rng):
    for case in cases[:8]:
        days = round(365 * case.pop("maturity"))
        dates = np.union1d(rng.integers(1, days, 6), days) / 365
        exercise = ql.BermudanExercise([peer.date(time) for time in dates])
        engine = ql.FdBlackScholesVanillaEngine(peer.process(**case), 1500, 1500)
        waiting = peer.price(ql.VanillaOption(peer.payoff(case), exercise), engine)
        theirs = max(waiting, peer.payoff(case)(case["spot"]))
        assert bermudan_lattice(dates=dates, **case) == approx(theirs, abs=1e-3)


def test_a_call_with_no_dividend_is_european_on_crowded_dates():
    # Most gaps here are far narrower than the space between nodes.
    case, dates = PUT | dict(kind="call"), np.geomspace(1e-9, 1, 200)
    true = european(maturity=1, **case)
    assert bermudan_lattice(dates=dates, **case) == approx(true, abs=1e-5)


def test_a_negative_rate_makes_a_call_worth_exercising_at_once():
    case = dict(spot=100, strike=80, rate=-0.05, vol=0.03, div=0, kind="call")
    assert bermudan_lattice(dates=np.linspace(0.1, 3, 30), **case) == 20


@pytest.mark.parametrize("vol", [0, 1e-9])
def test_a_certain_path_is_exercised_on_its_best_date(vol):
    dates = np.arange(1.0, 31)
    best = (40 * np.exp(-0.06 * dates) - 36 * np.exp(-0.2 * dates)).max()
    value = bermudan_lattice(dates=dates, **PUT | dict(vol=vol, div=0.2))
    assert value == approx(best, abs=1e-9)


def test_no_time_left():
    assert bermudan_lattice(dates=[0], **PUT) == 4
    assert binomial(maturity=0, steps=3, american=False, **PUT) == 4


@given(spot=st.floats(10, 80), vol=st.floats(0, 1), rate=st.floats(-0.05, 0.1))
def test_more_dates_are_worth_more_and_prices_scale(spot, vol, rate):
    case = PUT | dict(spot=spot, vol=vol, rate=rate, steps=400)
    value = bermudan_lattice(dates=[0.5, 1], **case)
    assert value >= bermudan_lattice(dates=[1], **case) - 1e-9
    case |= dict(spot=1000 * spot, strike=40_000)
    assert bermudan_lattice(dates=[0.5, 1], **case) == approx(1000 * value, abs=1e-7)


def test_one_binomial_step_by_hand():
    up = (math.exp(0.06) - math.exp(-0.2)) / (math.exp(0.2) - math.exp(-0.2))
    true = math.exp(-0.06) * (1 - up) * (40 - 36 * math.exp(-0.2))
    assert binomial(maturity=1, steps=1, american=False, **PUT) == approx(true)
    assert binomial(maturity=1, steps=1, american=True, **PUT) == 4


def test_binomial_trees_match_quantlib(peer, cases):
    # QuantLib's up probability matches the log drift, which differs by O(1 / steps).
    for case in cases[:10]:
        engine = ql.BinomialVanillaEngine(peer.process(**case), "crr", 1000)
        anytime = ql.AmericanExercise(peer.today, peer.date(case["maturity"]))
        for american, exercise in [(True, anytime), (False, peer.expiry(case))]:
            theirs = peer.price(ql.VanillaOption(peer.payoff(case), exercise), engine)
            ours = binomial(steps=1000, american=american, **case)
            assert ours == approx(theirs, rel=3e-4, abs=1e-4)


def test_a_tree_with_a_negative_probability_is_refused():
    with pytest.raises(ValueError, match=r"vol must be at least 0\.03 with steps=4"):
        binomial(maturity=1, steps=4, american=True, **PUT | dict(vol=0.01))
    with pytest.raises(ValueError, match="steps must be a whole number"):
        binomial(maturity=1, steps=0, american=True, **PUT)
