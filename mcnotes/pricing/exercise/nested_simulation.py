"""Estimates the duality gap of a stopping rule, by simulations within a simulation.

Inner paths estimate the value of waiting. Their noise can only raise the mean of a
maximum, so the bound holds for any number of them.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mcnotes.core.estimate import Estimate
from mcnotes.core.sample import Moments, Sample
from mcnotes.core.types import Array
from mcnotes.methods.dual_bound import duality_gaps
from mcnotes.methods.lsm import StoppingRule, pick
from mcnotes.running.engine import Engine, block_sizes, stream
from mcnotes.running.runner import with_doubts
from mcnotes.running.warning_signs import about_gap

#: Given a date, the states at the date before and normal draws, gives the new states.
Move = Callable[[int, Array, Array], Array]

_BLOCK_ROWS = 2**14


@dataclass(frozen=True)
class NestedSimulation:
    """A rule, the Markov chain that it stops, and the inner paths for each estimate."""

    rule: StoppingRule
    start: Array
    move: Move
    inner: int

    def gap(self, outer: int, engine: Engine, lower_error: float = 0.0) -> Estimate:
        """Estimate the duality gap. Doubts are recorded, and not yet raised."""
        blocks = list(engine.blocks(self._gaps, outer, _BLOCK_ROWS // self.inner or 1))
        gaps = Moments.of(np.concatenate(blocks)[:, None])
        spread = Sample([gaps], [1.0], gaps).column(0)
        gap = Estimate(float(gaps.mean[0]), spread.stderr, outer, dof=outer - 1)
        return with_doubts(gap, about_gap(spread, outer, lower_error))

    def _gaps(self, task: tuple[int, np.random.SeedSequence]) -> Array:
        """Return the largest value of reward − M along each of some outer paths."""
        n, rng, rule = task[0], stream(task[1]), self.rule
        states = np.repeat(self.start[..., None], n, axis=-1).T
        gains = np.full((n, len(rule.fits)), -np.inf)
        stops = np.zeros(gains.shape, dtype=bool)
        for date in range(len(rule.fits)):
            if date > 0:
                states = self.move(date, states, rng.standard_normal(states.T.shape).T)
            payoff = rule.reward(states)
            rows = np.flatnonzero(payoff > 0)  # nobody gains by stopping for nothing
            if len(rows) > 0:
                here, payoff = pick(states, rows), payoff[rows]
                waiting = self._waiting(date, here, rng)
                gains[rows, date] = rule.discounts[date] * payoff - waiting
                stops[rows, date] = rule.stops(date, here, payoff)
        return duality_gaps(gains, stops)

    def _waiting(self, date: int, states: Array, rng: np.random.Generator) -> Array:
        """Estimate the worth, in each state, of waiting and then following the rule."""
        total = np.zeros(len(states))
        for pairs in block_sizes(self.inner // 2, _BLOCK_ROWS // 2):
            total += self._antithetic_sums(date, states, pairs, rng)
        return total / (self.inner // 2 * 2)

    def _antithetic_sums(
        self, date: int, states: Array, pairs: int, rng: np.random.Generator
    ) -> Array:
        half = np.repeat(states.T, pairs, axis=-1)

        def advance(later: int, running: np.ndarray, now: Array) -> Array:
            z = rng.standard_normal(half.shape)
            return self.move(later, now, pick(np.hstack([z, -z]).T, running))

        values = self.rule.follow(date, np.hstack([half, half]).T, advance)
        return values.reshape(2, len(states), pairs).sum(axis=(0, 2))
