"""The tail of a sample of losses, gathered block by block, and what it estimates."""

import math

import numpy as np

from mcnotes.core.estimate import Estimate
from mcnotes.core.types import Array
from mcnotes.methods.tail_risk import expected_shortfall, value_at_risk

# A little under 1.96, so that a bar which must reach a step gets there.
_Z_95 = 1.9599
# Where the losses move in steps, a bar must be right at each of these normal scores.
_SCORES = (_Z_95, 2.5, 3, 4, 5)


class LargestLosses:
    """Of `n` weighted losses, keeps those that carry about twice the chance `tail`."""

    def __init__(self, n: int, tail: float) -> None:
        self._n, self._tail = n, tail
        self._losses, self._weights = np.empty(0), np.empty(0)
        self._waiting: list[tuple[Array, Array]] = []
        self._floor = -math.inf

    def add(self, losses: Array, weights: Array) -> None:
        """Take in a block of draws."""
        large = losses > self._floor
        self._waiting.append((losses[large], weights[large]))
        # Sorting only when the store has doubled keeps the total work near n log n.
        if sum(len(x) for x, _ in self._waiting) > len(self._losses):
            self._prune()

    def _prune(self) -> None:
        blocks = [(self._losses, self._weights), *self._waiting]
        losses, weights = map(np.concatenate, zip(*blocks, strict=True))
        order = np.argsort(-losses, kind="stable")
        # The quantile's interval reaches below it, by five standard errors at most.
        wanted = 2 * self._tail * self._n + 10
        last = np.searchsorted(np.cumsum(weights[order]), wanted)
        if last < len(order):
            order, self._floor = order[: last + 1], losses[order[last]]
        self._losses, self._weights, self._waiting = losses[order], weights[order], []

    def quantile(self, tail: float) -> float:
        """Return the loss that is exceeded with the chance `tail`."""
        if self._waiting:
            self._prune()
        return value_at_risk(self._losses, self._weights, self._n, tail)

    def estimates(self) -> tuple[Estimate, Estimate]:
        """Return the value at risk and the expected shortfall."""
        var = self.quantile(self._tail)
        losses, n = self._losses, self._n
        terms = losses, self._weights, n, self._tail
        shortfall, stderr = map(float, expected_shortfall(*terms, var))
        dof = math.inf
        if (y := self.excesses(var)).any():
            # Satterthwaite's rule: the bar is as uncertain as one from so many normals.
            y /= y.max()
            dof = float(2 * (y @ y) ** 2 / np.sum(y**4))

        intervals = {z: self._interval(var, z) for z in _SCORES}
        (low, high), (lowest, highest) = intervals[_Z_95], intervals[max(_SCORES)]
        gaps = -np.diff(losses[(lowest <= losses) & (losses <= highest)])
        if len(gaps) and gaps.min() > 0 and gaps.max() < (high - low) / 2:
            smooth = Estimate(var, (high - low) / (2 * _Z_95), n)
            return smooth, Estimate(shortfall, stderr, n, dof=dof)

        # With ties or a wide gap the quantile may leap, and both bars must cover that.
        leap = max(abs(x - var) / z for z, ends in intervals.items() for x in ends)
        for z, (low, _) in intervals.items():
            other, error = expected_shortfall(*terms, low)
            stderr = max(stderr, float(error - (other - shortfall) / z))
        note = (
            "the losses near the value at risk move in steps, so its error bar is "
            "cautious; it is 0 if the sample leaves no doubt about the step."
        )
        stepped = Estimate(var, leap, n, notes=(note,))
        return stepped, Estimate(shortfall, stderr, n, dof=dof)

    def excesses(self, var: float) -> Array:
        """Return each loss's excess over `var`, times its weight."""
        return self._weights * np.maximum(self._losses - var, 0)

    def error_at(self, var: float) -> float:
        """Return the standard error of the chance of a loss of `var` or more."""
        beyond = self._weights[self._losses >= var]
        weight = beyond @ beyond / beyond.sum() if beyond.sum() > 0 else 1.0
        return math.sqrt(self._tail * max(weight - self._tail, 0) / self._n)

    def _interval(self, var: float, z: float) -> tuple[float, float]:
        """Return the quantiles at the tail's chance, give or take z standard errors."""
        down = up = self.error_at(var)
        if self._losses[0] > var:
            up = self.error_at(np.nextafter(var, np.inf))
        return self.quantile(self._tail + z * down), self.quantile(self._tail - z * up)

    def count_beyond(self, var: float) -> float:
        """Return the tail's effective sample size, or 0 if the weights fall short."""
        if self._weights.sum() < self._tail * self._n:
            return 0
        losses, weights = self._losses, self._weights
        tied, larger = weights[losses >= var], weights[losses > var]
        count = self._tail * self._n * tied.sum() / (tied @ tied)
        # If many losses equal the value at risk, the larger ones alone may be more.
        return max(count, larger.sum() ** 2 / (larger @ larger or 1))
