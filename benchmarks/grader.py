"""Measure the grader: false alarms, mistakes, cheats and mutants caught.

    python -m benchmarks.grader --chapters 5 6 --seeds 20
    python -m benchmarks.grader --mutants --workers 2

Exits with status 1 if a correct answer ever fails, or a wrong one is caught in
fewer than 99% of seeds.
"""

import argparse
import collections
import functools
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from benchmarks.cheats import cheats
from mcgrade.answers import Answers, file_name
from mcgrade.exercises.exercise import CodingExercise
from mcgrade.grader import Result, grade
from mcgrade.private.mutants import FATES, Mutant, mutants
from mcnotes.course import catalogue

SECOND_SOLUTIONS = Path(__file__).parents[1] / "tests" / "course" / "second_solutions"
CPU_BUDGET = 0.15
# Cheats are many, and fail by wide margins, so they get fewer seeds.
CHEAT_SEEDS = 10


class Tally(NamedTuple):
    """How one answer to one exercise fared over all the seeds."""

    group: str
    name: str
    gradings: int
    misjudged: int
    seconds: float
    example: str


def measure(name: str, seeds: range) -> list[Tally]:
    """Grade the solutions, mistakes and cheats of one exercise with every seed."""
    exercise = catalogue.find(name)
    assert isinstance(exercise, CodingExercise)

    def grading(answer: Callable) -> Callable[[int], Result]:
        return lambda seed: grade(exercise, answer, seed=seed, diagnose=False)

    graders = {("solution", "solution"): grading(exercise.solution)}
    others = Answers(SECOND_SOLUTIONS / file_name(exercise.chapter)).module
    if second := getattr(others, name, None):
        graders["second solution", "second solution"] = grading(second)
    for mistake in exercise.mistakes:
        graders["mistake", mistake.cause] = grading(exercise.mistaken(mistake))
    graders |= {("cheat", key): cheat for key, cheat in cheats(exercise).items()}

    grade(exercise, exercise.solution)  # Imports and caches are not the check's cost.
    tallies = []
    for (group, key), grader in graders.items():
        start = time.process_time()
        tried = seeds[:CHEAT_SEEDS] if group == "cheat" else seeds
        results = [grader(seed) for seed in tried]
        seconds = (time.process_time() - start) / len(tried)
        bad = [r for r in results if r.passed != group.endswith("solution")]
        example = bad[0].feedback if bad else ""
        tallies.append(Tally(group, key, len(tried), len(bad), seconds, example))
    return tallies


def report(exercise: CodingExercise, tallies: list[Tally]) -> bool:
    """Print one exercise's figures, and return whether they meet the targets."""
    slow = "  SLOW" if tallies[0].seconds > CPU_BUDGET else ""
    print(f"{exercise.number} {exercise.name}: {tallies[0].seconds:.3f} s{slow}")
    good = True
    for tally in tallies:
        correct = tally.group.endswith("solution")
        missed = tally.misjudged > (0 if correct else 0.01 * tally.gradings)
        good &= not missed
        if tally.group != "cheat" or tally.misjudged:
            verb = "passed" if correct else "caught"
            count = f"{tally.gradings - tally.misjudged}/{tally.gradings}"
            print(f"  {'FAIL' if missed else 'ok':4} {verb} {count} {tally.name[:60]}")
        if tally.example:
            print(tally.example)
    return good


def summarise(tallies: list[Tally]) -> None:
    """Print the totals as a Markdown table."""
    print("\n| answers | count | gradings | misjudged | worst answer | CPU s each |")
    print("|---|---|---|---|---|---|")
    for group in ("solution", "second solution", "mistake", "cheat"):
        if rows := [tally for tally in tallies if tally.group == group]:
            errors, seeds = [row.misjudged for row in rows], rows[0].gradings
            seconds = sum(row.seconds for row in rows) / len(rows)
            print(
                f"| {group} | {len(rows)} | {len(rows) * seeds} | {sum(errors)} "
                f"| {max(errors)} of {seeds} | {seconds:.3f} |"
            )


def mutate(name: str) -> list[Mutant]:
    exercise = catalogue.find(name)
    assert isinstance(exercise, CodingExercise)
    return list(mutants(exercise))


def report_mutants(names: list[str], workers: int, shown: list[str]) -> None:
    """Print the mutants with the `shown` fates, and then the share killed."""
    fates: collections.Counter[str] = collections.Counter()
    with ProcessPoolExecutor(workers) as pool:
        for found in pool.map(mutate, names):
            fates.update(mutant.fate for mutant in found)
            for mutant in found:
                if mutant.fate in shown:
                    print(
                        f"{mutant.fate}: {mutant.exercise}, {mutant.change}", flush=True
                    )
    print(", ".join(f"{fate}: {fates[fate]}" for fate in FATES))
    killed, wrong = fates["killed"], fates["killed"] + fates["survives"]
    print(
        f"Killed: {killed / (wrong + fates['equivalent']):.1%} of the mutants that "
        f"run, and {killed / wrong:.1%} of those that are not equivalent"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--chapters", type=int, nargs="+", default=catalogue.chapters())
    parser.add_argument("--only", nargs="+", metavar="NAME", help="these exercises")
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument(
        "--mutants",
        nargs="*",
        choices=FATES,
        help="grade edited solutions, and list those with these fates (default: "
        "survives)",
    )
    options = parser.parse_args()
    if options.only:
        exercises = [catalogue.find(name) for name in options.only]
    else:
        exercises = [x for n in options.chapters for x in catalogue.coding(n)]
    if options.mutants is not None:
        names = [exercise.name for exercise in exercises]
        report_mutants(names, options.workers, options.mutants or ["survives"])
        return 0
    job = functools.partial(measure, seeds=range(1, options.seeds + 1))
    good, everything = True, []
    with ProcessPoolExecutor(options.workers) as pool:
        measured = pool.map(job, [exercise.name for exercise in exercises])
        for exercise, tallies in zip(exercises, measured, strict=True):
            good &= report(exercise, tallies)
            everything += tallies
            sys.stdout.flush()
    summarise(everything)
    return 0 if good else 1


if __name__ == "__main__":
    sys.exit(main())
