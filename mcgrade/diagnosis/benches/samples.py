"""The bench for samplers: compare the distribution of the draws with the target's."""

import functools
import math
from typing import Any

import numpy as np

from mcgrade.checks import Distribution
from mcgrade.checks.compare import as_numbers
from mcgrade.checks.trial import Function
from mcgrade.diagnosis.benches.bench import Bench, Look, Match, other_terms
from mcgrade.diagnosis.case import Case, Subject, attempt

_FIRST_SIZE = 500
# Kolmogorov's distribution passes this with a chance of 1 in 1,000.
_CRITICAL = 1.95


class SampleBench(Bench):
    """Compares by the largest gap between two empirical distribution functions."""

    def __init__(self, case: Case, start: Subject, target: Subject) -> None:
        super().__init__(case, start, target)
        checks: list[Distribution] = case.checks_like_the_failed_one()
        moved = other_terms(checks[0].arguments, case.trial.rng(402))
        self._settings = [*((x, x.arguments) for x in checks), (checks[0], moved)]
        self.arguments = {**checks[0].arguments, "n": _FIRST_SIZE, "rng": None}
        each = case.answer.cost / case.arguments["n"]
        self._largest = int(np.clip(40_000 / each, 2000, 40_000))
        self._target = functools.cache(functools.partial(self._draws, target.run))
        self._ordered = functools.cache(self._ordered_target)
        self._starts = self._draws(start.run, 0, _FIRST_SIZE)

    def reproduces(self, function: Function) -> bool:
        return self._is_twin(function, 0)

    def first_look(self, function: Function) -> Look:
        draws = self._draws(function, 0, _FIRST_SIZE)
        if draws is None or np.array_equal(draws, self._starts):
            return Look.RULED_OUT
        if _are_twins(draws, self._target(0, _FIRST_SIZE)):
            return Look.PROMISING
        gap = self._gap(draws, 0)
        if gap > _CRITICAL:
            return Look.RULED_OUT
        return Look.PROMISING if gap < self._gap_at_start else Look.POSSIBLE

    @functools.cached_property
    def _gap_at_start(self) -> float:
        return self._gap(self._starts, 0)

    def match(self, function: Function) -> Match | None:
        settings = range(len(self._settings))
        if all(self._is_twin(function, index) for index in settings):
            return Match(exact=True)
        gaps = {}
        for size in (2000, self._largest // 4, self._largest):
            for index in settings:
                gaps[index] = self._gap(self._draws(function, index, size), index)
                if gaps[index] > _CRITICAL:
                    return None
        return Match(
            exact=False, misfit=sum(2 * max(x**2 - 0.7, 0) for x in gaps.values())
        )

    def _is_twin(self, function: Function, index: int) -> bool:
        draws = self._draws(function, index, _FIRST_SIZE)
        return _are_twins(draws, self._target(index, _FIRST_SIZE))

    def _draws(self, function: Function, index: int, size: int) -> Any:
        check, arguments = self._settings[index]
        values = self.case.values({**arguments, "n": size, "rng": None})
        draws = as_numbers(attempt(function, values))
        self.case.meter.charge(30 + size / 50)
        if draws is None or draws.shape != check.shape(
            self.case.exercise.solution, size
        ):
            return None
        usable = draws.dtype.kind != "c" and np.isfinite(draws).all()
        return check.of(draws.astype(float)) if usable else None

    def _ordered_target(self, index: int) -> np.ndarray | None:
        draws = self._target(index, self._largest)
        return None if draws is None else np.sort(draws)

    def _gap(self, draws: np.ndarray | None, index: int) -> float:
        """Return Kolmogorov's statistic."""
        target = self._ordered(index)
        if draws is None or target is None:
            return 0.0 if draws is target and index else math.inf
        at, draws = target[:: max(target.size // 100, 1)], np.sort(draws)
        mine, its = (np.searchsorted(x, at, "right") / x.size for x in (draws, target))
        return np.abs(mine - its).max() / math.sqrt(1 / draws.size + 1 / target.size)


def _are_twins(draws: np.ndarray | None, target: np.ndarray | None) -> bool:
    if draws is None or target is None or draws.shape != target.shape:
        return False
    return np.allclose(draws, target, rtol=1e-7, atol=0)
