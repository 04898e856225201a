"""Heston prices by Fourier inversion.

The variance follows dv = kappa (theta - v) dt + xi sqrt(v) dB, and B has correlation
rho with the Brownian motion that drives the asset.

References
----------
Heston, S. L. (1993). A closed-form solution for options with stochastic volatility
with applications to bond and currency options. *Review of Financial Studies* 6,
327–343.

Andersen, L. B. G. and Piterbarg, V. V. (2007). Moment explosions in stochastic
volatility models. *Finance and Stochastics* 11, 29–50.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import exprel, log1p

from mcnotes.core.types import Array
from mcnotes.formulas.black_scholes import black, black_digital
from mcnotes.formulas.fourier import Complex, mean_payoff

_ZERO_XI, _ZERO_VARIANCE = 1e-20, 1e-24


@dataclass(frozen=True)
class _Law:
    """The distribution of S(T) / forward."""

    maturity: float
    v0: float
    kappa: float
    theta: float
    xi: float
    rho: float

    def mean_variance(self) -> float:
        """Return the expected integral of the variance up to maturity."""
        memory = float(exprel(-self.kappa * self.maturity))
        return self.maturity * (self.v0 * memory + self.theta * (1 - memory))

    def is_lognormal(self) -> bool:
        """Say whether the variance is too steady, or too small, to need Fourier."""
        return self.xi < _ZERO_XI or self.mean_variance() < _ZERO_VARIANCE

    def riccati(self, z: NDArray) -> tuple[NDArray, NDArray]:
        """Return beta in B' = z (z - 1) / 2 - beta B + xi^2 B^2 / 2, and d^2.

        The discriminant d^2 is multiplied out, or it would cancel at |rho| = 1.
        """
        kappa, xi, rho = self.kappa, self.xi, self.rho
        linear, quadratic = xi * (xi - 2 * kappa * rho), xi**2 * (1 - rho) * (1 + rho)
        return kappa - rho * xi * z, kappa**2 + (linear - quadratic * z) * z

    def has_moment(self, z: Array) -> NDArray:
        """Say, for real z, whether the moment is still finite at maturity."""
        beta, d_squared = self.riccati(z)
        d = np.sqrt(np.abs(d_squared))
        explosion = np.where(beta < -d, 2 * np.arctanh(-d / beta) / d, np.inf)
        explosion = np.where(d_squared < 0, 2 * np.arctan2(d, -beta) / d, explosion)
        return self.maturity < explosion

    def log_moment(self, z: Complex) -> Complex:
        """Return log M(z) = A + B v0, arranged so that a small xi cancels nothing."""
        beta, d_squared = self.riccati(z)
        d = np.sqrt(d_squared)
        with np.errstate(divide="ignore", invalid="ignore"):  # in the unused branches
            root = np.where(
                np.abs(beta + d) > np.abs(beta - d),
                z * (z - 1) / (beta + d),
                (beta - d) / self.xi**2,
            )
            y = -np.expm1(-d * self.maturity) / (2 * d)
        w = self.xi**2 * root * y
        a = root * self.maturity - 2 * log1p(w) / self.xi**2
        return self.kappa * self.theta * a + self.v0 * z * (z - 1) * y / (1 + w)


def heston_european(
    *,
    spot: float,
    strike: float,
    maturity: float,
    rate: float,
    v0: float,
    kappa: float,
    theta: float,
    xi: float,
    rho: float,
    div: float,
    kind: str,
    digital: bool = False,
) -> float:
    """Return the Heston price of a European call or put, or of a digital one.

    Examples
    --------
    >>> market = dict(spot=100, rate=0.01, div=0.02)
    >>> variance = dict(v0=0.04, kappa=4, theta=0.25, xi=1, rho=-0.5)
    >>> put = heston_european(strike=100, maturity=1, kind="put", **market, **variance)
    >>> round(put, 10)
    17.0552709613
    """
    law = _Law(maturity, v0, kappa, theta, xi, rho)
    forward = spot * math.exp((rate - div) * maturity)
    if law.is_lognormal() or strike / forward <= 0:
        formula, variance = black_digital if digital else black, law.mean_variance()
        mean = float(
            formula(forward=forward, strike=strike, variance=variance, kind=kind)
        )
    else:
        phase = -rho * (v0 + kappa * theta * maturity) / xi
        moments = law.log_moment, law.has_moment, phase
        mean = mean_payoff(*moments, forward, strike, kind, digital)
    return math.exp(-rate * maturity) * mean
