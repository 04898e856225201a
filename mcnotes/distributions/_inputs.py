"""Checks on the uniforms and the functions that the samplers are given."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mcnotes.core import checks
from mcnotes.core.integrand import inside_cube
from mcnotes.core.types import Array

#: A function that acts on each element of an array.
Function: TypeAlias = Callable[[Array], ArrayLike]


def uniforms(name: str, value: ArrayLike) -> Array:
    """Return numbers from [0, 1], moved off the ends where quantiles are infinite."""
    u = checks.array(name, value, "an array of uniforms")
    outside = ~((u >= 0) & (u <= 1))
    if outside.any():
        raise ValueError(
            f"{name} must hold uniforms between 0 and 1, got {u[outside][0]}"
        )
    return inside_cube(u.copy())[()]


def uniform_pairs(u: ArrayLike, v: ArrayLike) -> tuple[Array, Array]:
    """Return two arrays of uniforms of one shape: a shared one would tie the draws."""
    u, v = uniforms("u", u), uniforms("v", v)
    if u.shape != v.shape:
        raise ValueError(f"u and v must have one shape, got {u.shape} and {v.shape}")
    return u, v


def evaluate(name: str, function: Function, points: Array) -> Array:
    """Call a user's function, and insist on one finite number for each point."""
    if not callable(function):
        raise TypeError(f"{name} must be a function of an array, got {function!r}")
    values = checks.array(f"what {name} returns", function(points))
    if values.shape == (*points.shape, 1):
        values = values[..., 0]
    if values.shape != points.shape:
        raise ValueError(
            f"{name} must return one number for each point, shape {points.shape}, "
            f"got shape {values.shape}"
        )
    bad = ~np.isfinite(values)
    if bad.any():
        raise ValueError(
            f"{name} must return finite numbers, got {values[bad][0]} "
            f"at {points[bad][0]}"
        )
    return values
