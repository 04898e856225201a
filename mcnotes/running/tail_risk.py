"""The front door for value at risk and expected shortfall."""

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from mcnotes.core import checks
from mcnotes.core.blas import one_blas_thread
from mcnotes.core.estimate import Estimate
from mcnotes.core.integrand import Integrand, checked_values
from mcnotes.core.types import Array, Seed
from mcnotes.methods.importance import likelihood_ratio
from mcnotes.running.engine import Engine, block_sizes, stream
from mcnotes.running.largest_losses import LargestLosses
from mcnotes.running.plan import DEFAULT_N, Numbers, Plan
from mcnotes.running.quantile_search import find_tail_shift
from mcnotes.running.runner import about_scale, announce


def tail_risk(
    loss: Callable[[Array], Any],
    dim: int,
    level: float = 0.99,
    n: float | None = None,
    *,
    shift: str | Numbers | None = None,
    scale: Numbers | None = None,
    rng: Seed = None,
    workers: int | None = 1,
    executor: Executor | None = None,
    progress: bool = True,
) -> tuple[Estimate, Estimate]:
    """Estimate the value at risk and the expected shortfall of a loss.

    The value at risk is the smallest x with P(loss ≤ x) ≥ level. The expected shortfall
    is the mean of the worst 1 − level of outcomes. If many outcomes equal the value at
    risk, as with credit losses, it counts just enough of them to fill that share.

    Parameters
    ----------
    loss : callable
        Takes standard normal draws of shape (rows, dim), and returns the loss of each
        row. A gain is a negative loss.
    dim : int
        The number of draws that one loss needs.
    level : float
        From 0.5 up to, but not including, 1.
    n : int, optional
        The number of losses; 100,000 by default. Memory holds only those in the tail,
        which under a shift are a large share of them.
    shift : "optimal", float or sequence of float, optional
        Importance sampling: the mean of the draws, one number for all or one for each.
        "optimal" finds it in a pilot run.
    scale : float or sequence of float, optional
        Importance sampling: the standard deviation of the draws. A scale above 1 suits
        a loss that is large in two opposite directions.
    rng, workers, executor, progress
        As for `integrate`.

    Returns
    -------
    value_at_risk, expected_shortfall : Estimate

    Warns
    -----
    AccuracyWarning
        If fewer than 100 draws lie beyond the value at risk, or a few losses carry the
        expected shortfall.

    References
    ----------
    Glasserman (2003), chapter 9.

    Examples
    --------
    >>> import mcnotes as mc
    >>> var, es = mc.tail_risk(lambda z: z[:, 0], dim=1, level=0.99, shift=2.5, rng=1)
    >>> round(var.value, 1), round(es.value, 1)
    (2.3, 2.7)
    """
    if not callable(loss):
        raise TypeError(f"loss must be a function of an (n, dim) array, got {loss!r}")
    if not 0.5 <= checks.real("level", level) < 1:
        raise ValueError(
            "level must be at least 0.5 and below 1, such as 0.99 for the worst 1% of "
            f"outcomes, got {level}"
        )
    integrand = Integrand(partial(_losses, loss), checks.count("dim", dim), normal=True)
    plan = Plan(n, shift=shift, scale=scale)
    n, tail = DEFAULT_N if n is None else int(n), 1 - float(level)
    scales = checks.vector("scale", 1 if scale is None else scale, integrand.dim)
    engine = Engine(rng, workers, executor, progress)

    with one_blas_thread(), closing(engine.progress):
        reach, pilot_n = None, 0
        if isinstance(shift, str):
            search = stream(engine.seed())
            shifts, reach, pilot_n = find_tail_shift(integrand, tail, scales, search)
        else:
            shifts = checks.vector(
                "shift", 0 if shift is None else shift, integrand.dim
            )
        largest = LargestLosses(n, tail)
        engine.progress.expect(n)
        blocks = ((x, engine.seed()) for x in block_sizes(n, integrand.block_rows))
        proposal = (shifts, scales) if plan.weighted else None
        for losses, weights in engine.map(partial(_block, integrand, proposal), blocks):
            largest.add(losses, weights)
            engine.progress.advance(len(losses))
        estimates = largest.estimates()

    shared = about_scale(plan)
    if reach:
        error = largest.chance_error(largest.weights_from(estimates[0].value))
        unseen = reach.doubts(Estimate(tail, error, n), error)
        shared += tuple(doubt.message for doubt in unseen)
    var, shortfall = (
        replace(
            estimate,
            method=plan.describe(controls=0),
            pilot_n=pilot_n,
            shift=tuple(shifts.tolist()) if plan.weighted else (),
            warnings=estimate.warnings + shared,
            seconds=engine.progress.seconds,
        )
        for estimate in estimates
    )
    # Whatever is wrong with the value at risk is wrong with the shortfall too.
    return var, announce(shortfall)


def _losses(loss: Callable[[Array], Any], x: Array) -> Array:
    return checked_values("loss", loss(x), x)


def _block(
    integrand: Integrand,
    proposal: tuple[Array, Array] | None,
    block: tuple[int, np.random.SeedSequence],
) -> tuple[Array, Array]:
    """Return the losses and the weights of one block of draws."""
    rows, seed = block
    z = integrand.draw(stream(seed), rows)
    if proposal is None:
        return integrand.function(z), np.ones(rows)
    x = proposal[0] + proposal[1] * z
    weights = likelihood_ratio(z, x, proposal[1])  # first, as the loss may overwrite x
    return integrand.function(x), weights
