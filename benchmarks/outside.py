"""Grade answers that were written from the statements alone, and time the diagnoses.

    python -m benchmarks.outside --workers 2 --feedback feedback.txt

Whether a cause is the true one takes a reader: `--feedback` writes each wrong answer's
mistake beside what the grader says of it.
"""

import argparse
import functools
import json
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mcgrade.exercises.exercise import CodingExercise
from mcgrade.grader import Result, grade
from mcnotes.course import catalogue

ANSWERS = Path(__file__).with_name("outside_answers.jsonl")


class Answer(NamedTuple):
    """A model-written answer. `note` gives its mistake, if it is not `right`."""

    batch: int
    exercise: str
    variant: str
    right: bool
    note: str
    first_try: str
    code: str

    def graded(self, diagnose: bool) -> Result:
        exercise = catalogue.find(self.exercise)
        assert isinstance(exercise, CodingExercise)
        return grade(exercise, exercise.source.define(self.code), diagnose=diagnose)


@functools.cache
def answers() -> list[Answer]:
    lines = ANSWERS.read_text(encoding="utf-8").splitlines()
    return [Answer(**json.loads(line)) for line in lines]


def measure(answer: Answer) -> tuple[Result, float]:
    """Return the result, and the CPU seconds that the diagnosis adds."""
    answer.graded(diagnose=False)  # Imports and caches are not the diagnosis's cost.
    seconds = []
    for diagnose in (False, True):
        start = time.process_time()
        result = answer.graded(diagnose)
        seconds.append(time.process_time() - start)
    return result, seconds[1] - seconds[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--feedback", type=Path, metavar="FILE")
    parser.add_argument("--batch", type=int, default=3, choices=[1, 2, 3])
    options = parser.parse_args()
    chosen = [answer for answer in answers() if answer.batch == options.batch]
    with ProcessPoolExecutor(options.workers) as pool:
        rows = list(zip(chosen, pool.map(measure, chosen), strict=True))
    right = [result for answer, (result, _) in rows if answer.right]
    wrong = [(x, result, seconds) for x, (result, seconds) in rows if not x.right]
    print(f"right: {len(right)}, refused: {sum(not x.passed for x in right)}")
    print(
        f"wrong: {len(wrong)}, passed: {sum(x.passed for _, x, _ in wrong)}, "
        f"given a cause: {sum(bool(x.causes) for _, x, _ in wrong)}"
    )
    times = np.quantile([seconds for *_, seconds in wrong], [0.5, 0.95, 1])
    print("diagnosis: median {:.1f} s, 95% {:.1f} s, longest {:.1f} s".format(*times))
    if options.feedback:
        blocks = (
            f"## {x.exercise}, {x.variant}\nMistake: {x.note}\n{result.feedback}\n"
            for x, result, _ in wrong
        )
        options.feedback.write_text("\n".join(blocks), encoding="utf-8")


if __name__ == "__main__":
    main()
