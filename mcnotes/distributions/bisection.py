"""The inverse transform when the distribution function has no handy inverse."""

import numpy as np
from numpy.typing import ArrayLike

from mcnotes.core import checks
from mcnotes.core.types import Array
from mcnotes.distributions._inputs import Function, evaluate, uniforms

#: How far a computed distribution function may fall short of 1 through rounding.
ROUNDING = 1e-14


def invert_cdf(
    u: ArrayLike, cdf: Function, *, low: float | None = None, high: float | None = None
) -> Array:
    """Return the smallest x with cdf(x) >= u, found by bisection.

    Bisection needs no density and copes with jumps and flat stretches. It stops at
    neighbouring floats, which usually takes 60 to 70 calls of `cdf`.

    Parameters
    ----------
    u : array_like
        Uniforms, one for each draw.
    cdf : callable
        A distribution function, acting on each element of an array.
    low, high : float, optional
        The ends of the law's support, if it has any. `cdf` is called only above
        `low` and up to `high`.

    Examples
    --------
    >>> from mcnotes.distributions import invert_cdf
    >>> invert_cdf([0.21875], lambda x: (x + x**3 + x**5) / 3, low=0, high=1)
    array([0.5])
    """
    u = uniforms("u", u)
    low = None if low is None else checks.real("low", low)
    high = None if high is None else checks.real("high", high)
    if low is not None and high is not None and low >= high:
        raise ValueError(f"low must be below high, got low={low} and high={high}")

    if high is None:
        right = _walk_past(u, cdf, start=low or 0.0, direction=1)
    else:
        right = np.full(u.shape, high)
        top = evaluate("cdf", cdf, np.array([high]))[0]
        if abs(top - 1) > 1e-9:
            raise ValueError(f"cdf must be 1 at high={high}, got {top}")
    if low is None:
        left = _walk_past(u, cdf, start=high or 0.0, direction=-1)
    else:
        left = np.full(u.shape, low)

    while True:
        middle = left / 2 + right / 2
        unsettled = (left < middle) & (middle < right)
        if not unsettled.any():
            return right
        middle = np.where(unsettled, middle, right)
        reached = evaluate("cdf", cdf, middle) >= u
        left, right = np.where(reached, left, middle), np.where(reached, middle, right)


def _walk_past(u: Array, cdf: Function, start: float, direction: int) -> Array:
    """Return points beyond each quantile, by doubling the distance from `start`."""
    points = np.full(u.shape, start)
    short = np.full(u.shape, True)
    for doublings in range(300):
        points[short] = start + direction * 2.0**doublings * max(1, abs(start))
        levels = evaluate("cdf", cdf, points)
        short = levels < np.minimum(u, 1 - ROUNDING) if direction > 0 else levels >= u
        if not short.any():
            return points
    raise ValueError(
        f"cdf must rise from 0 to 1, got {levels[short][0]} at {points[short][0]:g}; "
        "if its formula holds only on an interval, give low and high"
    )
