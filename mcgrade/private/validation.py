"""Test a folder of exercises before any student meets it."""

import inspect
from collections.abc import Iterator
from typing import NamedTuple

from mcgrade.checks.trial import students_traceback
from mcgrade.exercises.exercise import CodingExercise
from mcgrade.grader import Result, grade
from mcgrade.private.handout import example_of
from mcgrade.private.mutants import mutants

_MISTAKE_SEEDS = 5


class Outcome(NamedTuple):
    """One line of the report. A `warning` deserves a look, and a `fault` a fix."""

    level: str
    text: str


def validate(exercise: CodingExercise, seeds: int) -> Iterator[Outcome]:
    """Try the solution, the stub, the listed mistakes and the mutants."""
    try:
        solution = _solution(exercise, seeds)
        yield solution
        if solution.level == "ok":
            yield _stub(exercise)
            yield from _mistakes(exercise)
            yield from _example(exercise)
            yield from _mutants(exercise)
    except Exception as error:  # The instructor's file can fail in any way.
        reason = students_traceback(error).splitlines()[-1]
        yield Outcome("fault", f"{exercise.path.name} does not work: {reason}")


def _solution(exercise: CodingExercise, seeds: int) -> Outcome:
    results: dict[int, Result] = {
        seed: grade(exercise, exercise.solution, seed=seed, diagnose=False)
        for seed in range(seeds)
    }
    if failed := [seed for seed, result in results.items() if not result.passed]:
        return Outcome(
            "fault",
            f"The solution fails on {len(failed)} of {seeds} seeds. On seed "
            f"{failed[0]}:\n{results[failed[0]].feedback}",
        )
    return Outcome("ok", f"The solution passes on {seeds} seeds.")


def _stub(exercise: CodingExercise) -> Outcome:
    try:
        stub = exercise.source.define(exercise.source.stub)
    except NameError as error:
        return Outcome(
            "fault", f"The stub's signature needs what students lack: {error}."
        )
    if grade(exercise, stub, diagnose=False).passed:
        return Outcome("fault", "The stub passes, so no check calls the answer.")
    parameters = inspect.signature(stub).parameters.values()
    if any(x.kind is not x.POSITIONAL_OR_KEYWORD for x in parameters):
        return Outcome("fault", "Answers are called by position: drop `*` and `/`.")
    return Outcome("ok", "The stub fails.")


def _mistakes(exercise: CodingExercise) -> Iterator[Outcome]:
    missed = [
        mistake
        for mistake in exercise.mistakes
        if any(
            grade(
                exercise, exercise.mistaken(mistake), seed=seed, diagnose=False
            ).passed
            for seed in range(_MISTAKE_SEEDS)
        )
    ]
    for mistake in missed:
        yield Outcome("fault", f"This listed mistake can pass: {mistake.cause}")
    if exercise.mistakes and not missed:
        yield Outcome("ok", "Each listed mistake fails.")


def _example(exercise: CodingExercise) -> Iterator[Outcome]:
    if not example_of(exercise):
        yield Outcome(
            "warning",
            "The first check's arguments cannot be handed out, so students can check "
            "only that their answer is found.",
        )


def _mutants(exercise: CodingExercise) -> Iterator[Outcome]:
    try:
        fates = [(x.fate, x.change) for x in mutants(exercise)]
    except ValueError as error:
        yield Outcome("warning", f"No mutants were tried: {error}.")
        return
    killed = sum(fate == "killed" for fate, _ in fates)
    if survivors := [change for fate, change in fates if fate == "survives"]:
        heading = f"{killed} mutants fail. These survive, though they seem to be wrong:"
        yield Outcome("warning", "\n".join([heading, *survivors]))
    else:
        yield Outcome("ok", f"{killed} mutants fail, and no wrong one survives.")
