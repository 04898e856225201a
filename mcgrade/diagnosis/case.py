"""One wrong answer under investigation, with the means to run it safely."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any

from mcgrade.checks.runs import Runs
from mcgrade.checks.trial import Check, Failure, Function, Trial
from mcgrade.diagnosis.builder import Builder
from mcgrade.diagnosis.meter import Meter
from mcgrade.diagnosis.program import read
from mcgrade.exercises.exercise import CodingExercise


def attempt(function: Function, values: list[Any]) -> Any:
    """Return what the call returns, or None if it fails."""
    try:
        return function(*values)
    except (Exception, SystemExit):
        return None


class Subject:
    """A function that experiments run: an answer, a solution or a listed mistake.

    Attributes
    ----------
    run : callable
        The function, on the meter.
    builder : Builder or None
        Makes edited versions, if the source is there.
    cost : float
        What the meter counts for the failing call.
    runs : dict
        An estimator's runs, kept for all the experiments that need them.
    """

    def __init__(
        self, function: Function, example: Callable[[], list[Any]], case: "Case"
    ) -> None:
        meter, program = case.meter, read(function, case.parameters)
        meter.charge(4000)
        self.builder = Builder(program, meter) if program else None
        if self.builder:
            self.builder.calibrate(lambda f: attempt(f, example()))
            self.run = self.builder.build()
        else:
            self.run = meter.bound_by_lines(function)
        self.runs: dict[int, Runs | None] = {}
        before = meter.spent
        self.result = attempt(self.run, example())
        self.cost = meter.spent - before


class Case:
    """An answer, the check that it failed, and the call on which it did."""

    def __init__(
        self,
        exercise: CodingExercise,
        check: Check,
        trial: Trial,
        failure: Failure,
        meter: Meter,
    ) -> None:
        self.exercise, self.check, self.failure = exercise, check, failure
        self.trial, self.meter = trial, meter
        self.arguments = trial.last_call
        self.parameters = list(inspect.signature(exercise.solution).parameters)

    @functools.cached_property
    def answer(self) -> Subject:
        return self.subject(self.trial.answer)

    @functools.cached_property
    def solution(self) -> Subject:
        return self.subject(self.exercise.solution)

    def subject(self, function: Function) -> Subject:
        return Subject(function, lambda: self.values(self.arguments), self)

    def values(self, arguments: Mapping[str, Any], stream: int = 400) -> list[Any]:
        """Return copies of the arguments in order, with a generator made afresh."""
        self.meter.charge(8 + 2 * len(arguments))
        if "rng" in arguments:
            self.meter.charge(30)
            arguments = {**arguments, "rng": self.trial.rng(stream)}
        return self.trial.in_order(arguments)

    def verdict(self, function: Function, check: Check, fresh: bool) -> Failure | None:
        """Run a real check, with the seed of the grading or with another."""
        seed = [*self.trial.seed[:-1], self.exercise.checks.index(check), *[1] * fresh]
        try:
            check.run(Trial(function, self.exercise.solution, seed))
        except Failure as failure:
            return failure
        return None

    def checks_like_the_failed_one(self) -> list[Any]:
        """Return the failed check, and then the others of its kind."""
        others = [x for x in self.exercise.checks if x is not self.check]
        return [self.check, *(x for x in others if type(x) is type(self.check))]

    def their_name(self, parameter: str) -> str:
        """Return what the student calls one of the solution's parameters."""
        builder = self.answer.builder
        names = builder.program.parameters if builder else {}
        return next((k for k, x in names.items() if x == parameter), parameter)
