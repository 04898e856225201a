"""Variance gamma prices by Fourier inversion.

The log return is (rate - div + omega) T + theta G + sigma W(G), where G is gamma with
mean T and variance nu T, and omega makes the discounted price a martingale.

References
----------
Madan, D. B., Carr, P. P. and Chang, E. C. (1998). The variance gamma process and
option pricing. *European Finance Review* 2, 79–105.
"""

import math

from scipy.special import log1p

from mcnotes.formulas.black_scholes import black, black_digital
from mcnotes.formulas.fourier import mean_payoff

_ZERO_MATURITY = 1e-100


def variance_gamma_european(
    *,
    spot: float,
    strike: float,
    maturity: float,
    rate: float,
    sigma: float,
    nu: float,
    theta: float,
    div: float,
    kind: str,
    digital: bool = False,
) -> float:
    """Return the variance gamma price of a European call or put, or of a digital.

    The asset has a finite mean only if nu * (theta + sigma**2 / 2) < 1.

    Examples
    --------
    >>> market = dict(spot=6000, rate=0.05, sigma=0.2, nu=0.05, theta=-0.5, div=0)
    >>> call = variance_gamma_european(strike=5800, maturity=1, kind="call", **market)
    >>> round(call, 2)
    799.63
    """
    forward = spot * math.exp((rate - div) * maturity)
    if maturity < _ZERO_MATURITY or strike / forward <= 0:
        formula = black_digital if digital else black
        mean = float(formula(forward=forward, strike=strike, variance=0, kind=kind))
    else:
        shape, linear, quadratic = maturity / nu, nu * theta, nu * sigma**2 / 2
        drift = shape * math.log1p(-linear - quadratic)  # omega T
        mean = mean_payoff(
            lambda z: z * drift - shape * log1p(-z * (linear + quadratic * z)),
            lambda z: z * (linear + quadratic * z) < 1,
            drift,
            forward,
            strike,
            kind,
            digital,
        )
    return math.exp(-rate * maturity) * mean
