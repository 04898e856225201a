"""Write a check of your own, for what the ready-made ones do not cover."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcgrade.checks.compare import difference
from mcgrade.checks.trial import Failure, Trial, students_traceback


def expect(condition: Any, message: str, cause: str = "") -> None:
    """Fail unless `condition` holds. Say in `message` what was expected and came."""
    if not condition:
        raise Failure("custom", message, cause)


def expect_close(
    what: str, got: Any, expected: Any, *, atol: float, cause: str = ""
) -> None:
    """Fail unless `got` has the shape of `expected` and is within `atol` of it."""
    if found := difference(got, np.asarray(expected, dtype=float), 0, atol, what):
        message = f"{found.message} The tolerance is {atol:.2g}."
        raise Failure("custom", message, cause or found.cause)


@dataclass(frozen=True, eq=False)
class Custom:
    """Run `test(trial)`, which calls `trial.call(...)` and then `expect`."""

    test: Callable[[Trial], None]

    def run(self, trial: Trial) -> None:
        try:
            self.test(trial)
        except (TypeError, ValueError, IndexError, AttributeError) as error:
            if not trial.results:
                raise
            # The test tripped over a result of the wrong type or shape.
            raise Failure(
                "form",
                "The result is not of the form that the exercise asks for: "
                + students_traceback(error).splitlines()[-1],
            ) from error

    def behaviour(self, trial: Trial) -> tuple[Any, ...]:
        try:
            self.run(trial)
        except Failure as failure:
            return (*trial.results, failure.cause)
        return (*trial.results, "")

    def distance(self, one: tuple[Any, ...], other: tuple[Any, ...]) -> float:
        return np.inf if difference(one, other, 1e-7, 1e-12) else 0.0
