"""Black's formula for a lognormal variable, and the Black–Scholes prices it gives."""

import math

import numpy as np
from scipy.special import ndtr

from mcnotes.core.types import Array

#: A payoff is max(sign * (S - K), 0), so one formula serves calls and puts.
SIGN = {"call": 1.0, "put": -1.0}


def normal_density(x: float) -> float:
    """Return the standard normal density at `x`."""
    return math.exp(-x * x / 2) / math.sqrt(2 * math.pi)


def _d2(
    forward: float | Array, strike: float | Array, variance: float | Array, sign: float
) -> Array:
    """Return d2, or the infinity that settles an option whose outcome is certain."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        d2 = (np.log(np.divide(forward, strike)) - variance / 2) / np.sqrt(variance)
    uncertain = (variance > 0) & (strike > 0) & (forward > 0)
    if np.all(uncertain):
        return d2
    settled = np.where(sign * (forward - strike) > 0, np.inf, -np.inf)
    return np.where(uncertain, d2, sign * settled)


def black(
    *, forward: float | Array, strike: float | Array, variance: float | Array, kind: str
) -> Array:
    """Return E[(X - K)+] for a call, or E[(K - X)+] for a put, with X lognormal.

    Parameters
    ----------
    forward : float or array
        The mean of X.
    strike : float or array
        K, which may be zero or negative.
    variance : float or array
        The variance of log X, which may be zero.
    kind : {"call", "put"}

    Returns
    -------
    array
        Undiscounted values in the broadcast shape; a NumPy float for three floats.

    References
    ----------
    Black, F. (1976). The pricing of commodity contracts. *Journal of Financial
    Economics* 3, 167–179.

    Examples
    --------
    >>> black(forward=100, strike=np.array([-5, 100]), variance=0.04, kind="call")
    array([105.        ,   7.96556746])
    """
    sign = SIGN[kind]
    d2 = _d2(forward, strike, variance, sign)
    d1 = d2 + np.sqrt(variance)
    value = sign * (forward * ndtr(sign * d1) - strike * ndtr(sign * d2))
    return np.where(value <= 0, 0.0, value)[()]  # rounding can leave -0.0 or less


def black_digital(
    *, forward: float | Array, strike: float | Array, variance: float | Array, kind: str
) -> Array:
    """Return P(X > K) for a call, or P(X < K) for a put, with X as in `black`."""
    sign = SIGN[kind]
    return ndtr(sign * _d2(forward, strike, variance, sign))


def european(
    *,
    spot: float,
    strike: float,
    maturity: float,
    rate: float,
    vol: float,
    div: float,
    kind: str,
    digital: bool = False,
) -> float:
    """Return the Black–Scholes price of a European call or put.

    A `digital` one pays 1 if it ends strictly in the money.

    References
    ----------
    Black, F. and Scholes, M. (1973). The pricing of options and corporate
    liabilities. *Journal of Political Economy* 81, 637–654.

    Examples
    --------
    >>> market = dict(spot=110, rate=0.05, vol=0.2, div=0)
    >>> round(european(strike=100, maturity=1, kind="call", **market), 6)
    17.662954
    """
    forward = spot * math.exp((rate - div) * maturity)
    formula, variance = black_digital if digital else black, vol**2 * maturity
    mean = formula(forward=forward, strike=strike, variance=variance, kind=kind)
    return math.exp(-rate * maturity) * float(mean)
