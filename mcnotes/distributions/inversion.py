"""The inverse transform, and the methods that are built on it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mcnotes.core import checks
from mcnotes.core.labels import aligned, labels_of
from mcnotes.core.types import Array
from mcnotes.distributions._inputs import Function, evaluate, uniform_pairs, uniforms


def inverse_transform(u: ArrayLike, quantile: Function) -> Array:
    """Return quantile(u), which has distribution function F if quantile inverts F.

    Parameters
    ----------
    u : array_like
        Uniforms, one for each draw.
    quantile : callable
        The inverse of F, acting on each element of an array.

    Examples
    --------
    >>> from mcnotes.distributions import inverse_transform
    >>> from scipy.special import ndtri
    >>> inverse_transform([0.0, 0.5, 0.975], ndtri).round(2)
    array([-8.21,  0.  ,  1.96])
    """
    return evaluate("quantile", quantile, uniforms("u", u))


def discrete(u: ArrayLike, values: ArrayLike, probabilities: ArrayLike) -> Array:
    """Return the first of `values` whose cumulative probability reaches u.

    Parameters
    ----------
    u : array_like
        Uniforms, one for each draw.
    values, probabilities : array_like
        The possible numbers and their probabilities, which add up to 1.

    Examples
    --------
    >>> from mcnotes.distributions import discrete
    >>> discrete([0.1, 0.3, 0.9], values=[-1, 0, 5], probabilities=[0.2, 0.5, 0.3])
    array([-1.,  0.,  5.])
    """
    outcomes = checks.vector("values", values)
    probabilities = aligned("probabilities", probabilities, labels_of(values))
    chosen = _pick(uniforms("u", u), "probabilities", probabilities, outcomes.size)
    return outcomes[chosen]


def composition(
    u: ArrayLike, v: ArrayLike, quantiles: Sequence[Function], weights: ArrayLike
) -> Array:
    """Draw from the mixture F = w_1 F_1 + ... + w_k F_k.

    Parameters
    ----------
    u, v : array_like
        Independent uniforms of one shape: `u` picks a component, `v` draws from it.
    quantiles : sequence of callable
        The inverse of each F_i.
    weights : array_like
        The w_i, which add up to 1.

    Examples
    --------
    F(x) = (x + x³ + x⁵) / 3 on [0, 1]:

    >>> import numpy as np
    >>> from mcnotes.distributions import composition
    >>> roots = [lambda v: v, np.cbrt, lambda v: v**0.2]
    >>> composition([0.1, 0.5], [0.125, 0.125], roots, [1 / 3, 1 / 3, 1 / 3])
    array([0.125, 0.5  ])
    """
    u, v = uniform_pairs(u, v)
    if not isinstance(quantiles, Sequence) or not quantiles:
        raise TypeError(f"quantiles must be a list of functions, got {quantiles!r}")
    component = _pick(u, "weights", weights, len(quantiles))
    draws = np.empty(v.shape)
    for i, quantile in enumerate(quantiles):
        chosen = component == i
        if chosen.any():
            draws[chosen] = evaluate(f"quantiles[{i}]", quantile, v[chosen])
    return draws


def maximum(u: ArrayLike, quantile: Function, k: int) -> Array:
    """Draw the largest of `k` independent copies of a variable, from one uniform.

    The maximum has distribution function F^k, so it is quantile(u^(1/k)). For
    variables with different laws, give the product of their F to `invert_cdf`.

    Examples
    --------
    >>> from mcnotes.distributions import maximum
    >>> maximum([0.25, 0.81], lambda u: u, k=2)
    array([0.5, 0.9])
    """
    return inverse_transform(uniforms("u", u) ** (1 / checks.count("k", k)), quantile)


def minimum(u: ArrayLike, quantile: Function, k: int) -> Array:
    """Draw the smallest of `k` independent copies of a variable, from one uniform.

    The minimum has distribution function 1 - (1 - F)^k, so it is
    quantile(1 - (1 - u)^(1/k)).

    Examples
    --------
    >>> from mcnotes.distributions import minimum
    >>> minimum([0.19, 0.75], lambda u: u, k=2)
    array([0.1, 0.5])
    """
    # expm1 and log1p keep the digits that 1 - (1 - u)**(1/k) loses for large k.
    level = -np.expm1(np.log1p(-uniforms("u", u)) / checks.count("k", k))
    return inverse_transform(level, quantile)


def _pick(u: Array, name: str, value: ArrayLike, length: int) -> NDArray[Any]:
    """Return i where u falls in the i-th of the intervals with the given lengths."""
    probabilities = checks.vector(name, value, length)
    cumulative = np.cumsum(probabilities)
    if probabilities.min() < 0 or abs(cumulative[-1] - 1) > checks.rounding(
        value, 1e-9
    ):
        raise ValueError(
            f"{name} must be 0 or more and add up to 1, got {value!r} "
            f"with sum {cumulative[-1]}"
        )
    # Dividing makes the last edge exactly 1, so that no u lies beyond it.
    return np.searchsorted(cumulative / cumulative[-1], u)
