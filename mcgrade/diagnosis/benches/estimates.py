"""The bench for estimators: a few runs first, and more while a variant still fits."""

import functools
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from mcgrade.checks import Estimator
from mcgrade.checks.estimator import pair
from mcgrade.checks.runs import Runs
from mcgrade.checks.trial import Failure, Function
from mcgrade.diagnosis.benches.bench import Bench, Look, Match, other_terms
from mcgrade.diagnosis.case import Case, Subject, attempt

# The chance that one comparison rules out a variant that is in truth the target.
LEVEL = 1e-3
_STAGES = (3, 8, 24, 72)
# Nominal microseconds for the runs of one function on one set of arguments.
_SERIES_WORK = 50_000


class Series:
    """Runs of a function on one random stream, made when they are first needed."""

    def __init__(
        self, case: Case, function: Function, arguments: Mapping[str, Any]
    ) -> None:
        self._case, self._function = case, function
        self._arguments = {**arguments, "rng": case.trial.rng(400)}
        self._pairs: list[tuple[float, float] | None] = []
        case.meter.charge(30)

    def runs(self, count: int) -> Runs | None:
        """Return the first `count` runs, or None if one of them fails."""
        while len(self._pairs) < count and None not in self._pairs[-1:]:
            values = self._case.trial.in_order(self._arguments)
            self._pairs.append(estimate(attempt(self._function, values)))
        if None in self._pairs[:count]:
            return None
        pairs = np.array(self._pairs[:count])
        return Runs(pairs[:, 0], pairs[:, 1], self._arguments["n"])


def estimate(result: Any) -> tuple[float, float] | None:
    """Return a finite estimate and its standard error, or None."""
    try:
        return None if result is None else pair(result)
    except Failure:
        return None


def affordable(subject: Subject, scale: float = 1) -> int:
    """Return how many runs to make of a function, at `scale` times the usual n."""
    return int(np.clip(_SERIES_WORK / (subject.cost * scale), 8, 300 / scale**0.7))


class Setting(NamedTuple):
    """One set of arguments, and how the target and the unedited code do on it."""

    check: Estimator
    arguments: Mapping[str, Any]
    target: Runs | None
    start: Runs | None
    is_checked: bool


class EstimateBench(Bench):
    """Compares means and standard errors, run by run where the draws are shared."""

    def __init__(self, case: Case, start: Subject, target: Subject) -> None:
        super().__init__(case, start, target)
        self._checks: list[Estimator] = case.checks_like_the_failed_one()
        self.setting = functools.cache(self._setting)
        self.settings = range(len(self._checks) + 1)
        n = self._checks[0].n
        # 80 is a multiple of every number of groups that an exercise is likely to ask.
        n = 80 if n > 200 and max(start.cost, target.cost) > 1500 else n
        self.arguments = {**self._checks[0].arguments, "n": n, "rng": None}
        self._targets = estimate(attempt(target.run, self.example()))
        self._starts = estimate(attempt(start.run, self.example()))
        for index in self.settings:  # now, so that no short stage has to pay for it
            self.setting(index)

    def reproduces(self, function: Function) -> bool:
        got = estimate(attempt(function, self.example()))
        return bool(
            got and self._targets and _are_twins(got, self._targets, self._unit)
        )

    def first_look(self, function: Function) -> Look:
        self.case.meter.charge(20)
        got = estimate(attempt(function, self.example()))
        if got is None or self._targets is None or got == self._starts:
            return Look.RULED_OUT
        if _are_twins(got, self._targets, self._unit):
            return Look.PROMISING
        if not self._is_near_the_target(*got):
            return Look.RULED_OUT
        return Look.PROMISING if self._moves_as_needed(*got) else Look.POSSIBLE

    def _is_near_the_target(self, value: float, error: float) -> bool:
        setting = self.setting(0)
        limit = self._largest_error(setting) * setting.check.n / self.arguments["n"]
        unit = min(max(error, self._unit), limit)
        near = abs(value - self._centre) < 4.5 * unit + setting.check.bias
        return near and error < 2.5 * limit

    def _moves_as_needed(self, value: float, error: float) -> bool:
        """An edit that keeps the draws changes one run much as it changes the mean."""
        start = self.setting(0).start
        if not (start and self._starts):
            return True
        shift, stretch = value - self._starts[0], np.float64(error) / self._starts[1]
        if self.case.failure.kind == "bias":
            needed = self._centre - start.values.mean()
            noise = 3 * start.spread / math.sqrt(start.count)
            return abs(shift - needed) < 0.4 * abs(needed) + noise
        if self.case.failure.kind == "error bar":
            needed = np.float64(start.spread) / start.reported
            room = 0.25 if abs(np.log(needed)) < 0.6 else 0.7
            return (
                abs(shift) < 0.01 * self._unit and abs(np.log(stretch / needed)) < room
            )
        return not 0.8 < stretch < 1.25

    def match(self, function: Function) -> Match | None:
        series = functools.cache(
            lambda i: Series(self.case, function, self.setting(i).arguments)
        )

        def is_twin(index: int) -> bool:
            runs, target = series(index).runs(3), self.setting(index).target
            if runs is None or target is None:
                return runs is target and index > 0
            got, wanted = zip(runs.values, runs.errors, strict=True), target
            others = zip(wanted.values, wanted.errors, strict=False)
            return all(map(_are_twins, got, others, [target.spread] * 3))

        if all(map(is_twin, self.settings)):
            varies = bool(self._unit > 0)
            return Match(exact=varies) if varies or self.is_repair else None
        if not (self.is_repair or self._is_sharp):
            return None
        misfits = {}
        for count in _STAGES:
            for index in self.settings if count in (8, 24) else [0]:
                setting = self.setting(index)
                if setting.target is None:
                    continue
                most = affordable(self.start, setting.target.n / self._checks[0].n)
                runs = series(index).runs(min(count, most))
                misfit = self._misfit(runs, setting, setting.target) if runs else None
                if misfit is None:
                    return None
                misfits[index] = misfit
        return Match(exact=False, misfit=sum(misfits.values()))

    def _setting(self, index: int) -> Setting:
        """Each check's arguments, and last other ones with a larger n."""
        is_checked = index < len(self._checks)
        check = self._checks[index if is_checked else 0]
        arguments, scale = (
            {**check.arguments, "n": check.n},
            check.n / self._checks[0].n,
        )
        if not is_checked:
            scale = 16 if self.case.answer.cost < 1000 else 1
            arguments = other_terms(arguments, self.case.trial.rng(402))
            arguments["n"] *= scale
        target, start = (
            self._runs(subject, arguments, index, scale)
            for subject in (self.target, self.start)
        )
        return Setting(check, arguments, target, start, is_checked)

    def _runs(
        self, subject: Subject, arguments: Mapping[str, Any], index: int, scale: float
    ) -> Runs | None:
        """Each function is run once for a setting, whichever bench asks first."""
        if index not in subject.runs:
            series = Series(self.case, subject.run, arguments)
            subject.runs[index] = series.runs(affordable(subject, scale))
        return subject.runs[index]

    @functools.cached_property
    def _unit(self) -> float:
        """The real standard error of the target, on the call of the first look."""
        target = self.setting(0).target
        return target.spread * (target.n / self.arguments["n"]) ** 0.5 if target else 0

    @functools.cached_property
    def _centre(self) -> float:
        target = self.setting(0).target
        return self._mean(self.setting(0), target)[0] if target else math.nan

    @functools.cached_property
    def _error_scatter(self) -> float:
        target = self.setting(0).target
        return target.errors.std() / target.errors.mean() if target else math.nan

    @property
    def _is_sharp(self) -> bool:
        """A target that is wild, or constant, would fit too many variants."""
        return self._unit > 0 and self._error_scatter < 0.5

    def _largest_error(self, setting: Setting) -> float:
        limit = setting.check.variance_limit(self.case.exercise.solution)
        return math.sqrt(limit / setting.arguments["n"])

    def _mean(self, setting: Setting, target: Runs) -> tuple[float, float]:
        """Return the target's mean, and the standard error with which it is known."""
        if self.is_repair and setting.is_checked:
            return setting.check.reference(self.case.exercise.solution).truth, 0.0
        return target.values.mean(), target.spread / math.sqrt(target.count)

    def _misfit(self, runs: Runs, setting: Setting, target: Runs) -> float | None:
        """Return the evidence against a variant's runs, or None if it is decisive."""
        self.case.meter.charge(400)
        mean, noise = self._mean(setting, target)
        slack = 0.03 * target.spread + setting.check.bias * self.is_repair
        spread, freedom = runs.spread, runs.spread_freedom
        if not spread:
            return None
        # Each comparison is a gap, its noise, and the degrees of freedom of that.
        gaps = [
            (runs.values.mean() - mean, spread / runs.count**0.5, noise, runs.count)
        ]
        for other in filter(None, (setting.start, target)):
            count = min(runs.count, other.count)
            mine, its = runs.values[:count], other.values[:count]
            # Shared draws cancel in the difference, which leaves a far sharper test.
            own_noise = other.spread / other.count**0.5
            shift = (
                (0, 0) if other is target else (other.values.mean() - mean, own_noise)
            )
            change = mine - its
            gaps.append(
                (
                    change.mean() + shift[0],
                    change.std(ddof=1) / count**0.5,
                    math.hypot(shift[1], noise * (other is not target)),
                    count,
                )
            )
            if other is setting.start and np.corrcoef(mine, its)[0, 1] > 0.9999:
                spread = other.spread * mine.std() / its.std()
                freedom = other.spread_freedom
        scores = []
        for gap, scatter, known_to, count in gaps:
            excess = max(abs(gap) - slack, 0)
            t = -special.stdtrit(count - 1, LEVEL / 2)
            if not excess <= math.hypot(t * scatter, 3.3 * known_to):
                return None
            scores.append(excess / (math.hypot(scatter, known_to) or 1))
        errors = self._error_misfit(runs, spread, freedom, setting, target)
        return None if errors is None else max(scores) ** 2 / 2 + errors

    def _error_misfit(
        self, runs: Runs, spread: float, freedom: float, setting: Setting, target: Runs
    ) -> float | None:
        def score(one: float, other: float, slack: float, *freedoms: float) -> float:
            noise = math.sqrt(sum(1 / (2 * x) for x in freedoms))
            return max(abs(np.log(np.float64(one) / other)) - slack, 0) / noise

        scatter = runs.errors.var() / runs.count + target.errors.var() / target.count
        gap = abs(runs.errors.mean() - target.errors.mean()) - 0.01 * target.reported
        unlike = max(gap, 0) / (math.sqrt(scatter) or 1e-300)
        loose = 3.3 + 12 / runs.count
        if not self.is_repair:
            real = score(spread, target.spread, 0.02, freedom, target.spread_freedom)
            return (unlike**2 + real**2) / 2 if max(unlike, real) < loose else None
        slack = math.log(setting.check.error_slack)
        honest = score(runs.reported, spread, slack, freedom, runs.reported_freedom)
        room = 1.05 + 3 / math.sqrt(2 * runs.reported_freedom)
        too_noisy = runs.reported > room * self._largest_error(setting)
        if not honest < loose or (setting.is_checked and too_noisy):
            return None
        # Another sound method has another error, but most answers use the solution's.
        return honest**2 / 2 + min(unlike**2 / 2, 1.0)


def _are_twins(
    one: tuple[float, float], other: tuple[float, float], unit: float
) -> bool:
    """Tell whether two results differ by no more than a choice of `ddof` explains."""
    near = abs(one[0] - other[0]) <= 0.01 * unit
    return near and abs(one[1] - other[1]) <= 0.015 * other[1]
