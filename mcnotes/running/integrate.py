"""Estimates the mean of any function of independent draws."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from mcnotes.core import checks
from mcnotes.core.estimate import Estimate
from mcnotes.core.integrand import Integrand, checked_values
from mcnotes.core.types import Array, Seed
from mcnotes.running.controls import Control
from mcnotes.running.engine import Engine
from mcnotes.running.plan import DEFAULT_BUDGET, Numbers, Plan
from mcnotes.running.runner import announce, run_plan
from mcnotes.running.samplers.sampler import Sampler


def integrate(
    f: Callable[[Array], Any],
    dim: int = 1,
    n: float | None = None,
    *,
    tol: float | None = None,
    max_n: float = DEFAULT_BUDGET,
    draws: str = "uniform",
    sampler: Sampler | None = None,
    controls: Sequence[Control] = (),
    coefficients: str | Numbers = "sample",
    shift: str | Numbers | None = None,
    scale: Numbers | None = None,
    rng: Seed = None,
    workers: int | None = 1,
    executor: Executor | None = None,
    progress: bool = True,
) -> Estimate:
    """Estimate the integral of `f` over the unit cube, which is the mean of f(U).

    Parameters
    ----------
    f : callable
        Takes an array of shape (rows, dim) and returns one value for each row. It is
        called on one block of rows after another, so memory does not grow with `n`.
    dim : int
        The number of draws that one evaluation needs.
    n : int, optional
        The number of evaluations; 100,000 if neither `n` nor `tol` is given.
    tol : float, optional
        Run until the half-width of the 95% interval is at most this, and nothing in
        the sample casts doubt on it.
    max_n : int
        The budget of `tol`, 100 million evaluations by default. If it runs out, the
        estimate so far is returned with a warning.
    draws : {"uniform", "normal"}
        What `f` is given: uniforms on (0, 1), or standard normals.
    sampler : Antithetic, Stratified, LatinHypercube, Sobol or Halton, optional
        Where the draws come from. By default they are independent.
    controls : sequence of Control
        Functions of the same draws whose means are known.
    coefficients : "sample", "pilot", float or sequence of float
        The controls' coefficients: fitted to the sample itself, which leaves a bias
        of order 1/n; fitted to a separate pilot run; or as given. With more than
        16 controls, or than one to four replicates, a pilot is always used.
    shift : "optimal", float or sequence of float, optional
        Importance sampling: the mean of the normal draws, one number for all or one
        for each. "optimal" finds it in a pilot run. Uniforms are shifted as Φ⁻¹(U),
        which reaches 8 standard deviations; go further with `draws="normal"`.
    scale : float or sequence of float, optional
        Importance sampling: the standard deviation of the normal draws.
    rng : int or numpy.random.Generator, optional
        Whatever `numpy.random.default_rng` takes.
    workers : int or None
        The number of threads that call `f` at once; None for one on each core. The
        result is the same to the last bit.
    executor : concurrent.futures.Executor, optional
        Run the blocks here instead, for instance in a process pool or on a cluster.
    progress : bool
        Show a progress bar once the run has lasted three seconds.

    Returns
    -------
    Estimate

    Warns
    -----
    AccuracyWarning
        If the sample gives reason to distrust its error bar.

    Examples
    --------
    >>> import mcnotes as mc
    >>> estimate = mc.integrate(lambda u: u[:, 0] * u[:, 1], dim=2, tol=0.001, rng=1)
    >>> round(estimate.value, 2), estimate.half_width() <= 0.001
    (0.25, True)
    """
    if not callable(f):
        raise TypeError(f"f must be a function of an (n, dim) array, got {f!r}")
    controls = checks.listing("controls", controls)
    for control in controls:
        if not isinstance(control, Control):
            raise TypeError(
                f"each of controls must be a Control(function, mean), got {control!r}"
            )
    integrand = Integrand(
        partial(_evaluate, f, controls),
        dim=checks.count("dim", dim),
        normal=checks.choice("draws", draws, ("uniform", "normal")) == "normal",
        control_means=tuple(control.mean for control in controls),
    )
    plan = Plan(n, tol, max_n, sampler, coefficients, shift, scale)
    return announce(
        run_plan(integrand, plan, Engine(rng, workers, executor, progress))[0]
    )


def _evaluate(f: Callable[[Array], Any], controls: list[Control], x: Array) -> Array:
    # Each control gets a copy, in case a function changes its argument in place.
    columns = [
        checked_values(f"control {j}", control.function(x.copy(order="K")), x)
        for j, control in enumerate(controls, 1)
    ]
    return np.array([checked_values("f", f(x), x), *columns]).T
