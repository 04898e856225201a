"""The optimal shift (chapter 9), in the one case that can be solved: P(Z > K).

The formulas are from the note *Weighted sampling for variance reduction*, lecture C of
the book's bibliography.
"""

from typing import Any

import numpy as np
from scipy.special import erfcx, log_ndtr

from mcnotes.core import checks
from mcnotes.core.types import Array

# Further out, the probability itself is too small for a float.
_FURTHEST = 37
_NEWTON_STEPS = 5

# The best shift at K = 0, its slope there, and what joins the halves smoothly.
_ALPHA = 0.6120031809625
_BETA = _ALPHA**2 / (1 - _ALPHA**2)
_GAMMA = (1 - 2 * _BETA) / (2 * _ALPHA**2)


def tail_shift(threshold: float | Array, *, approximate: bool = False) -> Any:
    """Return the shift that minimises the variance of an estimate of P(Z > threshold).

    It solves 2μ Φ(−K − μ) = φ(K + μ). For P(Z < −K), change its sign.

    Parameters
    ----------
    threshold : float or array
        K, in standard deviations, from −37 to 37.
    approximate : bool
        Use a closed form, which is within 0.01 of the root.

    Returns
    -------
    float or array

    Examples
    --------
    >>> import mcnotes as mc
    >>> round(mc.tail_shift(3), 6), round(mc.tail_shift(3, approximate=True), 3)
    (3.15485, 3.147)
    """
    k = _numbers("threshold", threshold, _FURTHEST)
    shift = np.where(
        k >= 0,
        _BETA * k + np.hypot((1 - _BETA) * k, _ALPHA),
        _ALPHA * np.exp(_BETA / _ALPHA * k + _GAMMA * k**2),
    )
    for _ in range(0 if checks.flag("approximate", approximate) else _NEWTON_STEPS):
        x = k + shift
        hazard = np.sqrt(2 / np.pi) / erfcx(x / np.sqrt(2))  # φ(x)/Φ(−x), never 0/0
        slope = hazard * (hazard - x)
        shift = (hazard - slope * shift) / (2 - slope)
    return _plain(shift)


def tail_variance_ratio(threshold: float | Array, shift: float | Array) -> Any:
    """Return the factor by which a shift cuts the variance of P(Z > threshold).

    One weighted draw has variance exp(μ²) Φ(−K − μ) − Φ(−K)², and a crude one has
    Φ(−K) Φ(K). Below 1, the shift does harm.

    Parameters
    ----------
    threshold : float or array
        K, in standard deviations, from −37 to 37.
    shift : float or array
        μ, the mean of the draws, from −100 to 100. Arrays are broadcast together.

    Returns
    -------
    float or array

    Examples
    --------
    >>> import mcnotes as mc
    >>> round(mc.tail_variance_ratio(3, mc.tail_shift(3)), 1)
    221.9
    """
    k, mu = _numbers("threshold", threshold, _FURTHEST), _numbers("shift", shift, 100)
    log_p = log_ndtr(-k)
    # log(E[Y²]/p²). At K = 30 both of its parts underflow, and their ratio is 38.
    excess = mu**2 + log_ndtr(-k - mu) - 2 * log_p
    log_relative_variance = excess + np.log(-np.expm1(-excess))
    return _plain(np.exp(log_ndtr(k) - log_p - log_relative_variance))


def _numbers(name: str, value: float | Array, limit: float) -> Array:
    flat = checks.vector(name, checks.array(name, value, "a list of numbers").ravel())
    checks.between(name, flat[np.argmax(np.abs(flat))], -limit, limit)
    return flat.reshape(np.shape(value))


def _plain(result: Array) -> float | Array:
    return float(result) if result.ndim == 0 else result
