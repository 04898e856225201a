"""Fits an exercise policy to paths simulated from a model."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from mcnotes.core.blas import one_blas_thread
from mcnotes.core.types import Array, Seed
from mcnotes.methods.lsm import BackwardStep, backward_steps, pick, premium_steps
from mcnotes.models.grid import Grid
from mcnotes.models.model import Model
from mcnotes.options.bermudan import Bermudan
from mcnotes.options.option import Option
from mcnotes.pricing.exercise.regression import LONG_TAIL, Basis, basis_for, regress
from mcnotes.pricing.policy import EuropeanValue, ExercisePolicy, european_value
from mcnotes.pricing.validation import check_pair
from mcnotes.running.engine import Engine, stream

_USUAL_PATHS, _FEWEST_PATHS = 100_000, 10_000
# The premium has so little noise that this many paths fit a better policy.
_PREMIUM_PATHS = 20_000
# Python itself and the blocks under way take some of the memory.
_MAX_BYTES, _RESERVED_BYTES = 10**9, 2 * 10**8
# The draws in a block of paths; twice as many if the model loops over its steps
_BLOCK_DRAWS, _FEWEST_ROWS = 2**19, 16
# A gain over holding to maturity is clear if it is this many standard errors.
_CLEAR_GAIN = 2
# A premium below this share of the European comes from too few paths to measure.
_NEGLIGIBLE_PREMIUM = 3e-5
# Paths have missed the tail if their mean price is below this share of the forward.
_SHARE_OF_FORWARD = 0.1
# A payoff has no cap if it still grows at this multiple of the highest price.
_FAR_OUT = 1e6


def exercise_policy(
    option: Bermudan, model: Model, *, steps: int | None = None, rng: Seed = None
) -> ExercisePolicy:
    """Fit a policy for exercising a Bermudan, as `price` does before it values one.

    Parameters
    ----------
    option : Bermudan
        It names the basis and the number of paths.
    model, steps, rng
        As for `price`. The same seed gives the policy that `price` would fit.

    Returns
    -------
    ExercisePolicy
        It has `times`, `boundary()` and `exercises(date, prices)`. `price` and
        `bounds` accept it in place of the Bermudan, and then fit nothing.

    Examples
    --------
    >>> import mcnotes as mc
    >>> put = mc.Bermudan(mc.European(40, 1, "put"), dates=4)
    >>> policy = mc.exercise_policy(put, mc.GBM(36, 0.06, 0.2), rng=1)
    >>> policy.exercises(2, [30, 39])
    array([ True, False])
    """
    if not isinstance(option, Bermudan):
        raise TypeError(f"option must be a Bermudan(option, dates), got {option!r}")
    check_pair(option, model)
    return _fit_policy(option, model, Engine(rng, progress=False), steps, False)


def prepared(
    option: Option,
    model: Model,
    engine: Engine,
    steps: int | None = None,
    controls: Sequence[object] = (),
) -> Option:
    """Return the option as a fixed payoff of the model's paths, fitted if need be."""
    if not option.needs_policy:
        return option.under_model(model)
    controlled = option.on_exercise in controls
    return _fit_policy(cast(Bermudan, option), model, engine, steps, controlled)


def _fit_policy(
    option: Bermudan, model: Model, engine: Engine, steps: int | None, controlled: bool
) -> ExercisePolicy:
    """If `controlled` by a European with a formula, fit only the premium over it."""
    start = np.array(model.start)
    discounts = np.array([model.discount(time) for time in option.times])
    if _never_early(option, model):
        return ExercisePolicy.from_steps(option, [], discounts, start, 0)

    basis, european = basis_for(option, start), european_value(option, model)
    controlled = controlled and european is not None
    n = _fit_size(option, basis, start, _PREMIUM_PATHS if controlled else _USUAL_PATHS)
    grid = model.grid(option.times[1:], steps)
    today = np.broadcast_to(start, (n, *start.shape))
    states = [today, *_simulate_states(model, grid, n, engine)]
    with one_blas_thread():
        policy = _best_policy(option, states, discounts, basis, european, controlled)
    missed = _misses_the_tail(option, model, states[-1])
    return replace(policy, asset_labels=model.asset_labels, missed_the_tail=missed)


def _best_policy(
    option: Bermudan,
    states: list[Array],
    discounts: Array,
    basis: Basis,
    european: EuropeanValue | None,
    controlled: bool,
) -> ExercisePolicy:
    """Fit as Longstaff and Schwartz do, unless that would be worse than holding."""
    problem = (states, option.exercise_value, discounts, partial(regress, basis))
    start, last, n = states[0][0], states[-1], len(states[0])

    def with_gains(steps: Iterable[BackwardStep]) -> tuple[ExercisePolicy, Array]:
        """Return the policy, and what it gains on each path over holding to the end."""
        dates, prices = np.full(n, len(states) - 1), np.array(last)

        def record(step: BackwardStep) -> BackwardStep:
            chosen = np.flatnonzero(step.exercised)
            rows = step.paths[chosen]
            dates[rows], prices[rows] = step.date, pick(step.states, chosen)
            return step

        recorded = map(record, steps)
        policy = ExercisePolicy.from_steps(option, recorded, discounts, start, n)
        early = np.flatnonzero(dates < len(states) - 1)
        when, where, gains = dates[early], prices[early], np.zeros(n)
        if european is None:
            holding = discounts[-1] * option.exercise_value(last[early])
        else:
            holding = discounts[when] * european(when, where)
        gains[early] = discounts[when] * option.exercise_value(where) - holding
        return policy, gains

    # With a long tail, cash flows are too noisy to fit if there is another way, and
    # too noisy to prove that a policy is good.
    is_long = np.ptp(last) > LONG_TAIL * (last.mean() - last.min())
    if european is None or not (is_long or controlled):
        policy, gains = with_gains(backward_steps(*problem))
        margin = _CLEAR_GAIN * gains.std() / np.sqrt(n)
        if gains.mean() > (-margin if is_long else margin):
            return policy
    if european is not None:
        policy, gains = with_gains(premium_steps(*problem, european))
        if gains.mean() > _NEGLIGIBLE_PREMIUM * european(0, start[None])[0]:
            return policy
    return ExercisePolicy.from_steps(option, [], discounts, start, n)


def _never_early(option: Bermudan, model: Model) -> bool:
    """Whether waiting is always best, as for a call on an asset with no dividend."""
    sign, carry = option.option.vanilla_sign(), model.carry()
    if sign is None or carry is None:
        return False
    rate, div = carry
    return sign * div <= 0 <= sign * rate


def _misses_the_tail(option: Bermudan, model: Model, last: Array) -> bool:
    """Tell whether prices fall far short of their mean, for a payoff that grows."""
    forward, highest = model.forward(option.maturity), last.max(axis=0)
    if forward is None or np.all(last.mean(axis=0) > _SHARE_OF_FORWARD * forward):
        return False
    high, higher = option.exercise_value(_FAR_OUT * np.array([highest, 2 * highest]))
    return bool(higher > high)


def _fit_size(option: Bermudan, basis: Basis, start: Array, usual: int) -> int:
    """Return the number of paths to fit on, or refuse a fit that is too large."""
    dates = len(option.times) - 1
    functions = basis.size(len(basis.features(np.array([start, start]))))
    # Each path holds its prices, two copies of its basis, and some working arrays.
    each = 8 * ((dates + 3) * start.size + 2 * functions + 16)
    most = (_MAX_BYTES - _RESERVED_BYTES) // each
    n = option.fit_paths or max(min(usual, most), _FEWEST_PATHS)
    if n > most:
        raise ValueError(
            f"fitting a policy on {n:,} paths of {dates:,} dates, with {functions} "
            f"basis functions, would pass the limit of {_MAX_BYTES / 1e9:g} GB of "
            f"memory; use fewer dates, or fit_paths={most:,} or less. The n paths that "
            "value the policy are not stored, and have no limit"
        )
    return n


def _simulate_states(model: Model, grid: Grid, n: int, engine: Engine) -> list[Array]:
    """Return the prices at each date, every asset's contiguous in memory."""
    dim = sum(map(len, model.clocks(grid)))
    rows = max(_BLOCK_DRAWS * (1 + model.discretised) // max(dim, 1), _FEWEST_ROWS)
    firsts = range(0, n, rows)
    tasks = ((min(rows, n - first), engine.seed()) for first in firsts)
    blocks = engine.map(partial(_block, model, grid, dim), tasks)
    prices = np.empty((len(grid.dates), *np.shape(model.start), n))
    for first, block in zip(firsts, blocks, strict=True):
        prices[..., first : first + rows] = np.moveaxis(block, 0, -1)
    return [date.T for date in prices]


def _block(
    model: Model, grid: Grid, dim: int, task: tuple[int, np.random.SeedSequence]
) -> Array:
    """Simulate paths in antithetic pairs, which halves the cost of the draws."""
    rows, seed = task
    z = np.empty((dim, rows))
    half = stream(seed).standard_normal((dim, (rows + 1) // 2))
    z[:, : half.shape[1]] = half
    np.negative(half[:, : rows // 2], out=z[:, half.shape[1] :])
    return model.checked_paths(grid, z.T).prices
