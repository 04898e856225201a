"""Fits an exercise policy to paths simulated from a model."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from mcnotes.core.blas import one_blas_thread
from mcnotes.core.estimate import Estimate
from mcnotes.core.types import Array, Seed
from mcnotes.methods.exercise_premium import premium_steps
from mcnotes.methods.lsm import BackwardStep, backward_steps
from mcnotes.models.model import Model
from mcnotes.options.bermudan import Bermudan
from mcnotes.options.option import Option
from mcnotes.pricing.exercise.bases import Basis, basis_for
from mcnotes.pricing.exercise.fitting_paths import (
    PREMIUM_PATHS,
    USUAL_PATHS,
    fit_size,
    simulate_states,
)
from mcnotes.pricing.exercise.holding import Exercises, HeldValue, held_value
from mcnotes.pricing.exercise.policy import ExercisePolicy
from mcnotes.pricing.exercise.regression import LONG_TAIL, regress
from mcnotes.pricing.validation import check_pair
from mcnotes.running.engine import Engine

Result = TypeVar("Result", bound=Estimate)

# A premium below this share of the European comes from too few paths to measure.
_NEGLIGIBLE = 3e-5
_MISSED_THE_TAIL = (
    "the price owes its mean to values too rare for the fitting paths, so the policy "
    "may be poor and this bound far too low; raise fit_paths."
)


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
    return policy_for(option, model, Engine(rng, progress=False), steps)


def policy_for(
    option: Bermudan | ExercisePolicy,
    model: Model,
    engine: Engine,
    steps: int | None = None,
    controlled: bool = False,
) -> ExercisePolicy:
    """Fit a policy, or make one that is fitted already ready for this model.

    If `controlled`, and the European has a formula, only the premium over it is fitted.
    """
    check_pair(option, model)
    start = np.array(model.start)
    discounts = np.array([model.discount(time) for time in option.times])
    if isinstance(option, ExercisePolicy):
        if start.shape != option.start.shape:
            raise ValueError(
                f"the policy was fitted to {option.start.size} assets, and the model "
                f"has {start.size}"
            )
        rule = option.rule
        is_same = np.array_equal(discounts, rule.discounts)
        if is_same and np.array_equal(start, option.start):
            return option
        if not np.allclose(start, option.start, rtol=1e-12, atol=0) and rule.fits:
            # Today's fit was made at one price, and says nothing about another.
            rule = replace(rule, fits=(None, *rule.fits[1:]))
        return replace(option, start=start, rule=replace(rule, discounts=discounts))

    if _never_early(option, model):
        return ExercisePolicy.from_steps(option, [], discounts, start, 0)

    basis = basis_for(option, start)
    held = held_value(option, model)
    controlled = controlled and held is not None
    n = fit_size(option, basis, start, PREMIUM_PATHS if controlled else USUAL_PATHS)
    grid = model.grid(option.times[1:], steps)
    today = np.broadcast_to(start, (n, *start.shape))
    states = [today, *simulate_states(model, grid, n, engine)]
    with one_blas_thread():
        policy = _fit(option, states, discounts, basis, held, controlled)
    missed = _misses_the_tail(option, model, states[-1])
    return replace(
        policy, labels=getattr(model, "labels", None), missed_the_tail=missed
    )


def _misses_the_tail(option: Bermudan, model: Model, last: Array) -> bool:
    """Tell whether prices fall far short of their mean, for a payoff that grows."""
    forward, highest = model.forward(option.maturity), last.max(axis=0)
    if forward is None or np.all(last.mean(axis=0) > forward / 10):
        return False
    high, higher = option.exercise_value(np.array([1e6 * highest, 2e6 * highest]))
    return bool(higher > high)


def _fit(
    option: Bermudan,
    states: list[Array],
    discounts: Array,
    basis: Basis,
    held: HeldValue | None,
    controlled: bool,
) -> ExercisePolicy:
    """Fit as Longstaff and Schwartz do, unless that would be worse than holding."""
    problem = (states, option.exercise_value, discounts, partial(regress, basis))

    def judged(steps: Iterable[BackwardStep]) -> tuple[ExercisePolicy, float, float]:
        exercises, start, n = Exercises(states), states[0][0], len(states[0])
        watched = exercises.watch(steps)
        policy = ExercisePolicy.from_steps(option, watched, discounts, start, n)
        return policy, *exercises.gain(option, discounts, held)

    # With a long tail, cash flows are too noisy to fit if there is another way, and
    # too noisy to prove that a policy is good.
    last = states[-1]
    is_long = np.ptp(last) > LONG_TAIL * (last.mean() - last.min())
    if held is None or not (is_long or controlled):
        policy, gain, error = judged(backward_steps(*problem))
        if gain > (-2 if is_long else 2) * error:
            return policy
    if held is not None:
        policy, gain, _ = judged(premium_steps(*problem, held))
        if gain > _NEGLIGIBLE * held(0, states[0][:1])[0]:
            return policy
    return judged([])[0]


def with_policy(
    option: Option,
    model: Model,
    engine: Engine,
    steps: int | None,
    controls: Sequence[object] = (),
) -> Option:
    """Swap a Bermudan for its policy, and leave any other option as it is."""
    if isinstance(option, Bermudan | ExercisePolicy):
        controlled = isinstance(option, Bermudan) and option.option in controls
        return policy_for(option, model, engine, steps, controlled)
    return option


def _never_early(contract: Bermudan, model: Model) -> bool:
    """Whether waiting is always best, as for a call on an asset with no dividend."""
    sign, carry = contract.option.vanilla_sign(), model.carry()
    if sign is None or carry is None:
        return False
    rate, div = carry
    return sign * div <= 0 <= sign * rate


def with_policy_note(estimate: Result, policy: Option) -> Result:
    """Record the fit in an estimate of a policy's value, and what the value means."""
    if not isinstance(policy, ExercisePolicy):
        return estimate
    note = "a lower bound: the error bar leaves out the policy's bias."
    if policy.at_once:
        note = "the policy exercises at once. This is a lower bound on the price."
    elif policy.fit_paths == 0:
        note = "early exercise never pays here, so this lower bound is the price."
    return replace(
        estimate,
        pilot_n=estimate.pilot_n + policy.fit_paths,
        method="LSM" if estimate.method == "crude" else f"LSM + {estimate.method}",
        notes=(note, *estimate.notes),
        warnings=estimate.warnings + (_MISSED_THE_TAIL,) * policy.missed_the_tail,
    )
