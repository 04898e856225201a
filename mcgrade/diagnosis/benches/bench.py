"""What every bench offers, and the one that suits any check."""

import enum
import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from mcgrade.checks.trial import Function
from mcgrade.diagnosis.case import Case, Subject, attempt


class Match(NamedTuple):
    """How well a variant fits the target.

    Attributes
    ----------
    exact : bool
        It gives the target's very numbers, so chance has no part in the match.
    misfit : float
        Otherwise, the evidence against it, as minus a log-likelihood.
    partial : bool
        It fits in the first wrong result, and not in a later one.
    """

    exact: bool
    misfit: float = 0.0
    partial: bool = False


class Look(enum.IntEnum):
    """What one call says of a variant."""

    RULED_OUT = 0
    POSSIBLE = 1
    PROMISING = 2


class Bench:
    """Judges variants of `start` by running the exercise's own checks on them."""

    def __init__(self, case: Case, start: Subject, target: Subject) -> None:
        self.case, self.start, self.target = case, start, target
        self.is_repair = target is case.solution
        self.arguments = case.arguments

    @property
    def share_right(self) -> float:
        """The share of inputs on which the unedited code already fits, if known."""
        return 0.0

    def example(self) -> list[Any]:
        """Return the arguments of the call that `first_look` makes."""
        return self.case.values(self.arguments)

    @functools.cached_property
    def cost_of_a_look(self) -> float:
        """What the meter counts for that call, with the slower of the two programs."""
        meter, costs = self.case.meter, []
        for subject in (self.start, self.target):
            before = meter.spent
            attempt(subject.run, self.example())
            costs.append(meter.spent - before)
        return max(costs)

    def first_look(self, function: Function) -> Look:
        """Rule most would-be repairs out with one call."""
        return Look.PROMISING

    def reproduces(self, function: Function) -> bool:
        """Tell whether that one call gives the target's very result."""
        return False

    def match(self, function: Function) -> Match | None:
        """Test a variant thoroughly, on inputs that the checks do not use too."""
        if not self.is_repair or self.case.verdict(function, self.case.check, False):
            return None
        return Match(exact=False)


def other_terms(
    arguments: Mapping[str, Any], rng: np.random.Generator
) -> dict[str, Any]:
    """Shrink each rate, time and the like by a share of its own, and keep their order.

    An edit that fits by accident on the check's own arguments then fits no longer.
    """
    names = [k for k, x in arguments.items() if isinstance(x, float) and abs(x) < 20]
    old = np.array([arguments[name] for name in names])
    for _ in range(200):
        new = old * rng.permutation(np.linspace(0.6, 0.95, len(names)))
        if np.all((new[:, None] < new) >= (old[:, None] < old)):
            return {**arguments, **dict(zip(names, new.tolist(), strict=True))}
    return dict(arguments)
