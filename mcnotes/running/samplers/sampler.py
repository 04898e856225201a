"""What every sampler has in common, and the two simplest: crude and antithetic.

A sampler decides where the draws come from. It groups them into units that are
independent of each other, because only those give an honest standard error.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np

from mcnotes.core.integrand import Integrand
from mcnotes.core.sample import Moments, Sample, merge
from mcnotes.core.types import Array
from mcnotes.running.engine import Engine, block_sizes, stream

#: Evaluates some units, given a generator. Each unit's points are `units` rows apart.
UnitSource = Callable[[np.random.Generator, int], Array]
# So many gaps between evenly spread points are together longer than any single one.
_BESIDE = 3


class Run(Protocol):
    """A simulation under way."""

    pilot_n: int

    def grow(self, n: int) -> list[Sample]:
        """Bring the work up to about `n` evaluations. Return each target's sample."""


class Sampler(ABC):
    """A source of draws for `integrate` and `price`."""

    #: Whether a run to a tolerance grows by doubling.
    doubles = False

    @property
    @abstractmethod
    def name(self) -> str:
        """The method in words."""

    @abstractmethod
    def start(self, integrand: Integrand, engine: Engine, n: int) -> Run:
        """Prepare a run whose first instalment will be `n` evaluations."""

    @property
    def smallest_n(self) -> int:
        """The fewest evaluations that give a standard error."""
        return 2

    def usable(self, n: int) -> int:
        """Round `n` down to a size that suits the method."""
        return n


@dataclass(frozen=True)
class Crude(Sampler):
    """Independent draws."""

    name = "crude"

    def start(self, integrand: Integrand, engine: Engine, n: int) -> Run:
        return UnitRun([partial(_independent, integrand)], integrand, engine)


def _independent(integrand: Integrand, rng: np.random.Generator, units: int) -> Array:
    return integrand.function(integrand.draw(rng, units))


@dataclass(frozen=True)
class Antithetic(Sampler):
    """Pair Z with −Z, or U with 1 − U, in every coordinate at once.

    `n` evaluations are `n // 2` pairs. The two halves of a pair are dependent, so the
    standard error is taken over the pairs' means.

    References
    ----------
    Hammersley and Morton (1956).

    Examples
    --------
    >>> import mcnotes as mc
    >>> call, model = mc.European(110, 1), mc.GBM(100, 0.05, 0.2)
    >>> round(mc.price(call, model, sampler=mc.Antithetic(), rng=1).value)
    6
    """

    name = "antithetic"
    smallest_n = 4

    def start(self, integrand: Integrand, engine: Engine, n: int) -> Run:
        return UnitRun([partial(_pairs, integrand)], integrand, engine, unit_size=2)


def _pairs(integrand: Integrand, rng: np.random.Generator, pairs: int) -> Array:
    draws = integrand.draw(rng, pairs)
    mirrored = -draws if integrand.normal else 1 - draws
    return integrand.function(np.concatenate([draws, mirrored]))


class UnitRun:
    """Gathers independent units block by block, from one stratum or several."""

    def __init__(
        self,
        sources: Sequence[UnitSource],
        integrand: Integrand,
        engine: Engine,
        *,
        unit_size: int = 1,
        probabilities: Sequence[float] = (1.0,),
        allocate: Callable[[int], Sequence[int]] = lambda units: [units],
    ) -> None:
        self.pilot_n = 0
        self._run_block = partial(_run_block, sources, integrand)
        self._engine, self._unit_size = engine, unit_size
        self._block_units = max(integrand.block_rows // unit_size, 1)
        self._probabilities, self._allocate = probabilities, allocate
        self._tallies = [_Tally() for _ in range(integrand.targets)]

    def grow(self, n: int) -> list[Sample]:
        done = self._tallies[0].strata
        missing = [
            max(units - (done[h].count if h in done else 0), 0)
            for h, units in enumerate(self._allocate(n // self._unit_size))
        ]
        self._engine.progress.expect(sum(missing) * self._unit_size)
        blocks = (
            (h, units, self._engine.seed())
            for h, total in enumerate(missing)
            for units in block_sizes(total, self._block_units)
        )
        for h, found in self._engine.map(self._run_block, blocks):
            for tally, (units, points, jump) in zip(self._tallies, found, strict=True):
                tally.add(h, units, points, jump)
            self._engine.progress.advance(points.count)
        replicated = self._unit_size > 2
        return [x.sample(self._probabilities, replicated) for x in self._tallies]


def _run_block(
    sources: Sequence[UnitSource],
    integrand: Integrand,
    block: tuple[int, int, np.random.SeedSequence],
) -> tuple[int, list[tuple[Moments, Moments, Array | float]]]:
    """Return the stratum, and each target's units, points and sum of jumps."""
    stratum, units, seed = block
    found: list[tuple[Moments, Moments, Array | float]] = []
    for table in integrand.by_target(sources[stratum](stream(seed), units)):
        points = Moments.of(table)
        if len(table) == units:
            found.append((points, points, 0.0))
            continue
        each = table.T.reshape(table.shape[1], -1, units).T
        jumps = sum_of_jumps(each) if integrand.dim == 1 else 0.0
        found.append((Moments.of(each.mean(axis=1)), points, jumps))
    return stratum, found


class _Tally:
    """The running sums of one target."""

    def __init__(self) -> None:
        self.strata: dict[int, Moments] = {}
        self._points: Moments | None = None
        self._jumps: Array | float = 0.0

    def add(self, h: int, units: Moments, points: Moments, jump: Array | float) -> None:
        self.strata[h] = merge(self.strata.get(h), units)
        self._jumps = self._jumps + jump
        is_crude = len(self.strata) == 1 and units.count == points.count
        self._points = self.strata[0] if is_crude else merge(self._points, points)

    def sample(self, probabilities: Sequence[float], replicated: bool) -> Sample:
        assert self._points is not None
        strata, jump = list(self.strata.values()), self._jumps / self.strata[0].count
        return Sample(strata, probabilities, self._points, replicated, jump)


def sum_of_jumps(replicates: Array) -> Array:
    """Add up the largest jump in each replicate, whose points lie in order on a line.

    If a function jumps by J between two evenly spread points, often every replicate
    falls on the same side, and their spread shows nothing. So `Sample` adds (J/n)² to
    the variance, as if one point had fallen on the other side.
    """
    total, last = np.zeros(replicates.shape[2]), replicates.shape[1] - 1
    for table in replicates if last >= 2 else ():
        y = table[:, 0]
        left = int(np.abs(np.diff(y)).argmax())
        right = left + 1
        if left == 0 or right == last:
            # A rising tail acts like a jump, and goes on, so count a second gap.
            left, right = (2, 0) if left == 0 else (last - 2, last)
            is_jump = abs(y[right]) > abs(y[left])
        else:
            before, after = y[max(left - _BESIDE, 0)], y[min(right + _BESIDE, last)]
            slope = max(abs(y[left] - before), abs(after - y[right]))
            is_jump = abs(y[right] - y[left]) > slope
        total += (table[right] - table[left]) * np.sign(y[right] - y[left]) * is_jump
    return total
