"""Recover a price from the moments M(z) = E[(S(T) / forward)^z] of a model.

With k = log(strike / forward), integrate upwards through the complex plane:

    call / forward   = 1/(2 pi i) ∫ M(z) exp((1 - z) k) / (z (z - 1)) dz,   Re z > 1,
    P(S(T) > strike) = 1/(2 pi i) ∫ M(z) exp(-z k) / z dz,                  Re z > 0.

The path may move, at the cost of a residue for each pole that it crosses. Through the
saddle point the integrand is about as small as the answer, so little cancels and a
price of 1e-50 keeps its digits.

References
----------
Lord, R. and Kahl, C. (2007). Optimal Fourier inversion in semi-analytical option
pricing. *Journal of Computational Finance* 10(4), 1–30.
"""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from mcnotes.core.types import Array
from mcnotes.formulas.black_scholes import SIGN

Complex: TypeAlias = NDArray[np.complex128]

_STEP = 1 / 28
_LOG_DISTANCES = np.arange(-55, 30, _STEP)
_LOG_TINY = -40  # of a term that does not count beside the largest
_LEAN = math.pi / 12
_NO_OSCILLATION = 1e-13  # a frequency too low to show within those distances
_SEARCH_ROUNDS, _SEARCH_POINTS = 5, 33


def mean_payoff(
    log_moment: Callable[[Complex], Complex],
    has_moment: Callable[[Array], NDArray],
    phase: float,
    forward: float,
    strike: float,
    kind: str,
    digital: bool,
) -> float:
    """Return the undiscounted value of a European option, or of a digital one.

    `log_moment` is log M, and `has_moment` says for real z whether M is finite. Far
    from the real axis, M(z) turns like exp(phase z).
    """
    sign, k = SIGN[kind], math.log(strike / forward)

    def log_integrand(z: Complex) -> Complex:
        if digital:
            return log_moment(z) - z * k - np.log(z)
        return log_moment(z) + (1 - z) * k - np.log(z * (z - 1))

    start = _saddle_point(log_integrand, has_moment)
    lean = math.copysign(_LEAN, k - phase) if abs(k - phase) > _NO_OSCILLATION else 0
    integral = _contour_integral(log_integrand, start, lean)
    if digital:
        return min(max(0.0, sign * integral + (sign * start < 0)), 1.0)
    # A call's path belongs right of both poles, and a put's left of both.
    residues = sign * (forward * (sign * start < sign) - strike * (sign * start < 0))
    return max(0.0, sign * (forward - strike), forward * integral + residues)


def _saddle_point(
    log_integrand: Callable[[Complex], Complex], finite: Callable[[Array], NDArray]
) -> float:
    """Return the real z where the integrand is least, among the `finite` moments."""
    rows = np.arange(3)  # one search in each of z < 0, 0 < z < 1 and z > 1
    centres, half_width = np.full(3, 5.0), 25.0
    for _ in range(_SEARCH_ROUNDS):
        s = centres[:, None] + np.linspace(-half_width, half_width, _SEARCH_POINTS)
        z = np.array([-np.exp(s[0]), expit(s[1]), 1 + np.exp(s[2])])
        with np.errstate(all="ignore"):  # the grid runs past where moments explode
            heights = log_integrand(z.astype(complex)).real
            heights[~(finite(z) & np.isfinite(heights))] = np.inf
        centres = s[rows, heights.argmin(axis=1)]
        half_width /= _SEARCH_POINTS // 2
    return float(z.flat[heights.argmin()])


def _contour_integral(
    log_integrand: Callable[[Complex], Complex], start: float, lean: float
) -> float:
    """Return 1/(2 pi i) times the integral up a V-shaped path through `start`.

    The arms lean to the right by the angle `lean`, which turns slow oscillation into
    decay. They are mirror images, so one is enough.
    """
    # The trapezoid rule in log distance resolves every scale alike.
    logs, angle = math.log1p(abs(start)) + _LOG_DISTANCES, math.pi / 2 - lean
    arm = np.exp(logs) * np.exp(1j * angle)
    log_terms = log_integrand(start + arm) + logs + 1j * angle
    # Stop once the terms no longer count; far beyond that, rounding takes over.
    sizes = log_terms.real
    counts = np.logical_and.accumulate(sizes > np.maximum.accumulate(sizes) + _LOG_TINY)
    return _STEP / math.pi * float(np.exp(log_terms[counts]).imag.sum())
