import math
from functools import partial

import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import ncx2

from mcnotes.formulas.black_scholes import european
from mcnotes.formulas.heston import heston_european

digital = partial(european, digital=True)
heston_digital = partial(heston_european, digital=True)

CALL = dict(spot=100, strike=100, maturity=1, rate=0.01, div=0.02, kind="call")
LEWIS = dict(v0=0.04, kappa=4, theta=0.25, xi=1, rho=-0.5)


@pytest.mark.parametrize(
    ("strike", "kind", "value"),
    [
        (80, "call", 26.774758743998856),
        (100, "put", 17.05527096127011),
        (110, "call", 12.132211516709845),
    ],
)
def test_alan_lewis_reference_prices(strike, kind, value):
    price = heston_european(**CALL | dict(strike=strike, kind=kind), **LEWIS)
    assert price == approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("strike", "maturity", "rate", "variance", "kappa", "xi", "rho", "value"),
    [
        # Kahl and Jäckel (2005)
        (200, 10, 0, 0.16, 1, 2, -0.8, approx(4.95212, abs=2e-5)),
        # Andersen (2008), cases I and II. These and the rest as tabulated by PyFENG.
        (100, 10, 0, 0.04, 0.5, 1, -0.9, approx(13.08467014, abs=1e-8)),
        (100, 15, 0, 0.04, 0.3, 0.9, -0.5, approx(16.649, abs=5e-4)),
        # van Haastrecht and Pelsser (2010), case II
        (100, 5, 0.05, 0.09, 1, 1, -0.3, approx(33.597, abs=5e-4)),
        # Broadie and Kaya (2006), table 2
        (100, 5, 0.05, 0.09, 2, 1, -0.3, approx(34.99975835, abs=1e-8)),
    ],
)
def test_published_values(strike, maturity, rate, variance, kappa, xi, rho, value):
    case = CALL | dict(strike=strike, maturity=maturity, rate=rate, div=0)
    law = dict(v0=variance, kappa=kappa, theta=variance, xi=xi, rho=rho)
    assert heston_european(**case, **law) == value


@pytest.mark.parametrize("maturity", [1 / 365, 1, 15])
def test_matches_quantlib_and_the_slope_in_strike(
    peer, cases, rng, slope_in_strike, maturity
):
    for case in cases[:20]:
        case["maturity"] = maturity
        case["strike"] = case["spot"] * math.exp(rng.normal(0, 0.4 * maturity**0.5))
        draws = rng.uniform([0.01, 0.01, 0.05, -0.95], [5, 0.3, 2, 0.95])
        law = dict(zip(LEWIS, [case.pop("vol") ** 2, *draws], strict=True))
        curves = peer.curve(case["rate"]), peer.curve(case["div"])
        process = ql.HestonProcess(*curves, peer.quote(case["spot"]), *law.values())
        engine = ql.AnalyticHestonEngine(ql.HestonModel(process), 1e-12, 100_000)
        theirs = peer.price(peer.vanilla(case), engine)
        assert heston_european(**case, **law) == approx(theirs, abs=1e-8)
        slope = slope_in_strike(heston_european, **case, **law)
        assert heston_digital(**case, **law) == approx(slope, abs=1e-7)


@pytest.mark.parametrize("xi", [0, 1e-19, 1e-12])
@pytest.mark.parametrize("kappa", [0, 4])
@pytest.mark.parametrize(("strike", "kind"), [(1, "put"), (100, "put"), (1e4, "call")])
def test_tends_to_black_scholes_even_in_the_far_tails(xi, kappa, strike, kind):
    variance = 0.25 - 0.21 * (1 - math.exp(-4)) / 4 if kappa else 0.04
    case, law = CALL | dict(strike=strike, kind=kind), LEWIS | dict(xi=xi, kappa=kappa)
    for ours, limit in [(heston_european, european), (heston_digital, digital)]:
        ratio = ours(**case, **law) / limit(vol=math.sqrt(variance), **case)
        assert ratio == approx(1, abs=1e-7)


@pytest.mark.parametrize("maturity", [1 / 365, 1, 15])
@pytest.mark.parametrize("strike", [99, 105, 150])
def test_perfect_correlation_against_the_chi_square_law(maturity, strike):
    # With rho = 1 and xi = 2 kappa = 1, log(S / forward) = v - v0 - kappa theta T.
    law = dict(v0=0.09, kappa=0.5, theta=0.16, xi=1, rho=1)
    scale = -math.expm1(-maturity / 2) / 2
    centre = 0.09 * math.exp(-maturity / 2) / scale
    level = (math.log(strike / 100) + 0.09 + 0.08 * maturity) / scale
    cash, shrink = ncx2.sf(level, 0.32, centre), 1 - 2 * scale
    asset = ncx2.sf(level * shrink, 0.32, centre / shrink)
    case = CALL | dict(strike=strike, maturity=maturity, rate=0, div=0)
    assert heston_digital(**case, **law) / cash == approx(1, abs=1e-9)
    call = 100 * asset - strike * cash
    assert heston_european(**case, **law) / call == approx(1, abs=1e-8)


def test_perfect_negative_correlation_caps_the_price():
    cap = 100 * math.exp(-0.01 + 0.04 + 4 * 0.25)
    law = LEWIS | dict(rho=-1)
    assert heston_european(**CALL | dict(strike=1.001 * cap), **law) == 0
    assert heston_european(**CALL | dict(strike=0.8 * cap), **law) > 0


@given(
    strike=st.floats(0, 1000),
    maturity=st.floats(0, 30),
    v0=st.floats(0, 1),
    kappa=st.floats(0, 10),
    xi=st.floats(0, 4),
    rho=st.floats(-1, 1),
)
def test_parity_bounds_and_monotonicity(strike, maturity, v0, kappa, xi, rho):
    case = CALL | dict(strike=strike, maturity=maturity, rate=0, div=0)
    case |= dict(v0=v0, kappa=kappa, theta=0.09, xi=xi, rho=rho)
    call, put = heston_european(**case), heston_european(**case | dict(kind="put"))
    assert call - put == approx(100 - strike, abs=1e-9)
    assert 0 <= call <= 100 + 1e-9
    assert heston_european(**case | dict(v0=v0 + 0.01)) >= call - 1e-9
