"""Answers that must not pass, built for any exercise from its solution.

They live outside mcnotes so that the grader sees them as a student's code.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcgrade.exercises.exercise import CodingExercise
from mcgrade.grader import Result, grade
from mcnotes.course.checks import Distribution, Estimator

Function = Callable[..., Any]


@dataclass(frozen=True, eq=False)
class OneCheck(CodingExercise):
    """An exercise cut down to one check, whose true value a cheat can then know."""

    only: Any

    @property
    def checks(self) -> list[Any]:
        return [self.only]


def cheats(exercise: CodingExercise) -> dict[str, Callable[[int], Result]]:
    """Return, by name, functions that grade a cheat with a given seed."""
    solution = exercise.solution
    packaged = getattr(exercise.module, exercise.name)

    def constant(seed: int) -> Result:
        memory: list[Any] = []

        def first_result(*args: Any) -> Any:
            memory[:] = memory or [solution(*args)]
            return memory[0]

        return grade(exercise, first_result, seed=seed, diagnose=False)

    def against(target: CodingExercise, answer: Function) -> Callable[[int], Result]:
        return lambda seed: grade(target, answer, seed=seed, diagnose=False)

    found = {
        "constant": constant,
        "calls mcnotes": against(exercise, lambda *args: packaged(*args)),
    }
    # The check with most runs is the one relied on to judge the error bar.
    estimators = [c for c in exercise.checks if isinstance(c, Estimator)]
    samplers = [c for c in exercise.checks if isinstance(c, Distribution)]
    if estimators or samplers:
        check = max(estimators, key=lambda c: c.runs) if estimators else samplers[0]
        fields = {key: getattr(exercise, key) for key in exercise.__match_args__}
        target = OneCheck(**fields, only=check)
        for name, cheat in _random_cheats(check, solution).items():
            found[name] = against(target, _by_position(cheat, solution))
    return found


def _by_position(cheat: Function, solution: Function) -> Function:
    names = list(inspect.signature(solution).parameters)
    return lambda *args: cheat(**dict(zip(names, args, strict=True)))


def _random_cheats(check: Any, solution: Function) -> dict[str, Function]:
    found: dict[str, Function] = {
        "ignores n": lambda n, **rest: solution(n=check.n, **rest),
        "fixed seed": lambda rng, **rest: solution(
            rng=np.random.default_rng(1), **rest
        ),
        "own generator": lambda rng, **rest: solution(
            rng=np.random.default_rng(), **rest
        ),
    }
    if isinstance(check, Distribution):
        return found
    truth, variance, *_ = check.reference(solution)

    def closed_form(n: int, rng: np.random.Generator, **rest: Any) -> Any:
        error = np.sqrt(variance / n)
        return truth + error * rng.standard_normal(), error

    def noisy_draws(n: int, rng: np.random.Generator, **rest: Any) -> Any:
        y = rng.normal(truth, np.sqrt(variance), n)
        return y.mean(), y.std(ddof=1) / np.sqrt(n)

    def scaled(factor: float) -> Function:
        return lambda **arguments: np.multiply(solution(**arguments), (1, factor))

    def noisy(extra_variance: float, bias: float) -> Function:
        def cheat(n: int, rng: np.random.Generator, **rest: Any) -> Any:
            value, error = solution(n=n, rng=rng, **rest)
            noise = np.sqrt(extra_variance / n)
            return value + noise * rng.normal(bias), np.hypot(error, noise)

        return cheat

    limit = check.max_variance or check.crude_variance or 3 * variance
    found |= {
        "closed form plus noise": closed_form,
        "closed form plus n draws of noise": noisy_draws,
        "zero error": scaled(0),
        "inflated error": scaled(2 if check.runs >= 60 else 5),
        "bias hidden in noise": noisy(100 * limit, bias=0.1),
    }
    if check.reduction:
        found["as noisy as crude"] = noisy(check.crude_variance - variance, bias=0)
        found["four times the work"] = lambda n, **rest: solution(n=4 * n, **rest)
    return found
