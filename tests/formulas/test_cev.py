import math
from functools import partial

import mpmath
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import norm

from mcnotes.formulas.black_scholes import european
from mcnotes.formulas.cev import cev_european

digital = partial(european, digital=True)
cev_digital = partial(cev_european, digital=True)

CALL = dict(spot=100, strike=100, maturity=1, rate=0.05, div=0.01, kind="call")


def matched(gamma, *, vol, **case):
    """Return the CEV arguments whose local volatility today is `vol`."""
    return case | dict(gamma=gamma, sigma=vol * case["spot"] ** (1 - gamma))


def test_the_matched_call_of_the_course():
    case = CALL | dict(spot=10, strike=10, maturity=0.25, div=0)
    assert cev_european(**matched(0.8, vol=0.2, **case)) == approx(0.461506, abs=1e-6)


@pytest.mark.parametrize(("strike", "value"), [(90, 9.89374055), (120, 1.27662838)])
def test_values_from_the_pyfeng_documentation(strike, value):
    case = CALL | dict(strike=strike, maturity=1.2, div=0.1, sigma=2, gamma=0.5)
    assert cev_european(**case) == approx(value, abs=1e-8)


@pytest.mark.parametrize("gamma", [0, 0.3, 0.7, 0.95, 0.99])
def test_matches_quantlib(peer, cases, gamma):
    for case in cases:
        case = matched(
            gamma, **case | dict(div=case["rate"])
        )  # QuantLib's has no drift
        curve = peer.curve(case["rate"])
        engine = ql.AnalyticCEVEngine(case["spot"], case["sigma"], gamma, curve)
        theirs = peer.price(peer.vanilla(case), engine)
        assert cev_european(**case) == approx(theirs, abs=1e-9)


@pytest.mark.parametrize("gap", [1e-4, 1e-6, 1e-9, 1e-12, 1e-16, 0])
def test_tends_to_black_scholes(cases, gap):
    for case in cases[:10]:
        cev, near = matched(1 - gap, **case), gap + 1e-14
        assert cev_european(**cev) == approx(european(**case), abs=20 * near)
        assert cev_digital(**cev) == approx(digital(**case), abs=near)


@pytest.mark.parametrize("maturity", [1e-10, 1e-5, 0.0024, 0.0026, 1, 100])
@pytest.mark.parametrize("deviations", [0, 1, 8])
def test_gamma_zero_is_absorbed_brownian_motion(maturity, deviations):
    sd = 20 * math.sqrt(maturity)
    strike = 100 + deviations * sd

    def bachelier(start):
        d = (start - strike) / sd
        return sd * (norm.pdf(d) + d * norm.cdf(d))

    market = dict(spot=100, maturity=maturity, rate=0, div=0, sigma=20, gamma=0)
    value = cev_european(strike=strike, kind="call", **market)
    assert value / (bachelier(100) - bachelier(-100)) == approx(1, abs=1e-7)
    survival = cev_digital(strike=0, kind="call", **market)
    assert survival == approx(1 - 2 * norm.cdf(-100 / sd))


def test_square_root_default_is_fellers_extinction_probability():
    market = dict(spot=2, maturity=3, rate=0.07, div=0.02, sigma=0.8, gamma=0.5)
    true = float(mpmath.exp(2 * 0.05 * 2 / (0.8**2 * mpmath.expm1(-0.05 * 3))))
    survival = cev_digital(strike=0, kind="call", **market) * math.exp(0.21)
    assert survival == approx(1 - true, rel=1e-12)


@pytest.mark.parametrize("gamma", [0.2, 0.999])
def test_digital_is_the_slope_in_strike(cases, slope_in_strike, gamma):
    for case in cases[:10]:
        case = matched(gamma, **case)
        slope = slope_in_strike(cev_european, **case)
        assert cev_digital(**case) == approx(slope, abs=1e-7)


@given(
    gamma=st.floats(0, 1),
    vol=st.floats(0, 2),
    strike=st.floats(0, 500),
    maturity=st.floats(0, 20),
)
def test_parity_and_bounds(gamma, vol, strike, maturity):
    case = matched(gamma, vol=vol, **CALL | dict(strike=strike, maturity=maturity))
    call, put = cev_european(**case), cev_european(**case | dict(kind="put"))
    asset, cash = 100 * math.exp(-0.01 * maturity), strike * math.exp(-0.05 * maturity)
    assert call - put == approx(asset - cash, abs=1e-9)
    assert 0 <= call <= asset + 1e-11
