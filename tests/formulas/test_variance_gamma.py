import math
from functools import partial

import mpmath
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.special import stdtr

from mcnotes.formulas.black_scholes import european
from mcnotes.formulas.variance_gamma import variance_gamma_european

variance_gamma_digital = partial(variance_gamma_european, digital=True)

CALL = dict(spot=100, strike=100, maturity=1, rate=0.05, div=0, kind="call")


@pytest.mark.parametrize(
    ("strike", "div", "sigma", "nu", "value"),
    [
        (5800, 0, 0.2, 0.05, 799.6303),
        (6550, 0, 0.2, 0.05, 433.74),
        (5800, 0.02, 0.15, 0.01, 570.5068),
        (6550, 0.02, 0.15, 0.01, 228.4057),
    ],
)
def test_values_from_quantlibs_test_suite(strike, div, sigma, nu, value):
    case = CALL | dict(spot=6000, strike=strike, div=div)
    price = variance_gamma_european(sigma=sigma, nu=nu, theta=-0.5, **case)
    assert price == approx(value, abs=0.01)


def test_the_variance_mixture_of_the_course():
    # Total variance Gamma(shape 0.5, scale 0.4), and no drift on the gamma clock.
    case = CALL | dict(spot=10, strike=10, sigma=math.sqrt(0.2), nu=2, theta=0)
    assert variance_gamma_european(**case) == approx(1.76489, abs=5e-6)


def test_matches_quantlib_and_the_slope_in_strike(peer, cases, rng, slope_in_strike):
    for case in cases[:30]:
        nu = case["maturity"] * rng.uniform(0.02, 0.2)
        law = dict(sigma=case.pop("vol"), nu=nu, theta=rng.uniform(-0.4, 0.1))
        curves = peer.curve(case["div"]), peer.curve(case["rate"])
        process = ql.VarianceGammaProcess(
            peer.quote(case["spot"]), *curves, *law.values()
        )
        theirs = peer.price(peer.vanilla(case), ql.VarianceGammaEngine(process))
        assert variance_gamma_european(**case, **law) == approx(theirs, abs=1e-3)
        slope = slope_in_strike(variance_gamma_european, **case, **law)
        assert variance_gamma_digital(**case, **law) == approx(slope, abs=1e-7)


@pytest.mark.parametrize(
    ("maturity", "sigma", "strike"),
    [(1e-8, 0.2, 100), (1e-3, 0.2, 300), (0.1, 1e-4, 95), (30, 0.2, 100)],
)
def test_extremes_match_mpmath(maturity, sigma, strike):
    shape, nu, theta = maturity / 0.5, 0.5, -0.2
    tilt = theta + sigma**2 / 2
    start = 100 * math.exp(0.05 * maturity + shape * math.log1p(-nu * tilt))
    intrinsic = max(start - strike, 0)

    def gain(g):  # over the payoff at g = 0, which removes the density's pole
        forward, sd = start * mpmath.exp(tilt * g), sigma * mpmath.sqrt(g)
        d1 = mpmath.log(forward / strike) / sd + sd / 2
        call = forward * mpmath.ncdf(d1) - strike * mpmath.ncdf(d1 - sd)
        return (call - intrinsic) * (g / nu) ** shape * mpmath.exp(-g / nu) / g

    cliff = abs(math.log(start / strike) / theta)
    edges = sorted([1e-30, 1e-6, 1e-3, 0.99 * cliff, cliff, 1.01 * cliff, 3, 30, 150])
    true = intrinsic + float(mpmath.quad(gain, edges) / mpmath.gamma(shape))
    case = CALL | dict(maturity=maturity, strike=strike)
    value = variance_gamma_european(sigma=sigma, nu=nu, theta=theta, **case)
    assert value * math.exp(0.05 * maturity) / true == approx(1, abs=1e-7)


@pytest.mark.parametrize("nu", [1e-4, 1e-8, 1e-12, 1e-16])
def test_tends_to_black_scholes(nu):
    value = variance_gamma_european(sigma=0.2, nu=nu, theta=-0.1, **CALL)
    assert value == approx(european(vol=0.2, **CALL), abs=3 * nu + 1e-11)


@given(
    strike=st.floats(0, 500),
    maturity=st.floats(0, 20),
    nu=st.floats(1e-6, 3),
    theta=st.floats(-1, 0.2),
)
def test_parity(strike, maturity, nu, theta):
    case = CALL | dict(strike=strike, maturity=maturity, sigma=0.3, nu=nu, theta=theta)
    call = variance_gamma_european(**case)
    put = variance_gamma_european(**case | dict(kind="put"))
    assert call - put == approx(100 - strike * math.exp(-0.05 * maturity), abs=1e-9)


@pytest.mark.parametrize("maturity", [1e-6, 0.01, 1])
def test_a_digital_struck_at_the_pole_of_the_density(maturity):
    # With no drift but -sigma² G / 2, the chance is P(Z / √G < -sigma / 2): a t law.
    case = CALL | dict(maturity=maturity, rate=0, sigma=0.5, nu=0.5, theta=-0.125)
    shape = maturity / 0.5
    true = stdtr(2 * shape, -0.25 * math.sqrt(maturity))
    assert variance_gamma_digital(**case) == approx(true, abs=1e-10)
