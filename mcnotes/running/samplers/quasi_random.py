"""Runs Sobol and Halton points. The lesson is `methods/quasi_monte_carlo.py`."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

import numpy as np

from mcnotes.core import checks
from mcnotes.core.integrand import Integrand, check_dimension
from mcnotes.core.sample import Moments, Sample, merge
from mcnotes.core.types import Array, Seed
from mcnotes.running.engine import Engine, stream
from mcnotes.running.samplers.sampler import Run, Sampler, sum_of_jumps
from mcnotes.running.samplers.scrambled_sobol import BITS, SobolReplicates

#: Some replicates, and the first and the number of the points wanted from each
Place = tuple[slice, int, int]
#: Returns a job that makes those points on any worker, one replicate after another.
Pieces = Callable[[slice, int, int], Callable[[], Array]]
# Scrambling stores permutations of the digits of a prime for each dimension.
_HALTON_DIM = 500


@dataclass(frozen=True)
class QuasiRandom(Sampler):
    """A low-discrepancy sequence from `scipy.stats.qmc`."""

    replicates: int = 16
    _: KW_ONLY
    scramble: bool = True
    doubles = True

    def __post_init__(self) -> None:
        checks.store(
            self,
            replicates=checks.count("replicates", self.replicates, 2),
            scramble=checks.flag("scramble", self.scramble),
        )

    @abstractmethod
    def _sequence(self, dim: int, rng: np.random.Generator) -> Any:
        """Return a new SciPy generator of the sequence."""

    @abstractmethod
    def _pieces(self, dim: int, engine: Engine) -> Pieces:
        """Scramble the copies for a run."""

    @property
    def _copies(self) -> int:
        return self.replicates if self.scramble else 1

    @property
    def smallest_n(self) -> int:
        return self._copies

    def points(self, n: int, dim: int, *, rng: Seed = None) -> Array:
        """Return the first points of one sequence, as an (n, dim) array."""
        n, dim = checks.count("n", n), checks.count("dim", dim)
        return self._sequence(dim, checks.generator(rng)).random(n)

    def start(self, integrand: Integrand, engine: Engine, n: int) -> Run:
        pieces = self._pieces(integrand.dim, engine)
        return _ReplicatedRun(pieces, self._copies, integrand, engine)


@dataclass(frozen=True)
class Sobol(QuasiRandom):
    """Sobol points, shared among independently scrambled replicates.

    Each replicate gets a power of two of them, so `n` is rounded down, with a
    warning, to `replicates` times a power of two.

    Parameters
    ----------
    replicates : int
        Fewer give a more accurate estimate, and a less accurate error bar.
    scramble : bool
        If False, one plain sequence is used, and the standard error is NaN.

    References
    ----------
    Sobol' (1967); Owen (1995); Joe and Kuo (2008).

    Examples
    --------
    >>> import mcnotes as mc
    >>> call, model = mc.European(110, 1), mc.GBM(100, 0.05, 0.2)
    >>> round(mc.price(call, model, sampler=mc.Sobol(), rng=1).value)
    6
    """

    name = "Sobol"

    def usable(self, n: int) -> int:
        doublings = min((n // self._copies).bit_length() - 1, BITS)
        return self._copies << doublings

    def _sequence(self, dim: int, rng: np.random.Generator) -> Any:
        from scipy.stats import qmc

        check_dimension(dim, qmc.Sobol.MAXDIM, "Sobol points")
        return qmc.Sobol(dim, scramble=self.scramble, bits=BITS, rng=rng)

    def _pieces(self, dim: int, engine: Engine) -> Pieces:
        rng = stream(engine.seed()) if self.scramble else None
        return SobolReplicates(dim, self._copies, rng).piece


@dataclass(frozen=True)
class Halton(QuasiRandom):
    """Halton points, shared among independently scrambled replicates.

    Parameters
    ----------
    replicates : int
        Fewer give a more accurate estimate, and a less accurate error bar.
    scramble : bool
        If False, one plain sequence is used, and the standard error is NaN.

    References
    ----------
    Halton (1960).

    Examples
    --------
    >>> import mcnotes as mc
    >>> call, model = mc.European(110, 1), mc.GBM(100, 0.05, 0.2)
    >>> round(mc.price(call, model, sampler=mc.Halton(), rng=1).value)
    6
    """

    name = "Halton"

    def _sequence(self, dim: int, rng: np.random.Generator) -> Any:
        from scipy.stats import qmc

        check_dimension(dim, _HALTON_DIM, "Halton points")
        return qmc.Halton(dim, scramble=self.scramble, rng=rng)

    def _pieces(self, dim: int, engine: Engine) -> Pieces:
        each = [self._sequence(dim, stream(engine.seed())) for _ in range(self._copies)]
        return lambda some, *place: partial(_halton_points, each[some], *place)


def _halton_points(sequences: list[Any], start: int, size: int) -> Array:
    copies = list(map(copy, sequences))
    for sequence in copies:
        sequence.num_generated = start  # `fast_forward` would make every point before.
    return np.concatenate([sequence.random(size) for sequence in copies])


class _ReplicatedRun:
    """Extends each replicate along its own sequence. Short ones share a block."""

    def __init__(
        self, pieces: Pieces, copies: int, integrand: Integrand, engine: Engine
    ) -> None:
        self._pieces, self._copies = pieces, copies
        self._integrand, self._engine = integrand, engine
        self._done = self.pilot_n = 0
        # For each target: the moments of all the points, and each replicate's mean
        self._points: list[Any] = [None] * integrand.targets
        columns = 1 + len(integrand.control_means)
        self._means = np.zeros((integrand.targets, copies, columns))

    def grow(self, n: int) -> list[Sample]:
        start, self._done = self._done, n // self._copies
        self._engine.progress.expect((self._done - start) * self._copies)
        jumps = np.zeros_like(self._means[:, 0])
        run_block = partial(_run_block, self._integrand, start)
        blocks = ((self._pieces(*place), place) for place in self._places(start))
        for (some, first, size), found in self._engine.map(run_block, blocks):
            for target, (points, means, jump) in enumerate(found):
                self._points[target] = merge(self._points[target], points)
                running = self._means[target, some]
                running += (means - running) * (size / (first + size))
                jumps[target] += jump / self._copies
            self._engine.progress.advance(points.count)
        sums = zip(self._means, self._points, jumps, strict=True)
        return [Sample([Moments.of(m)], [1.0], p, True, jump) for m, p, jump in sums]

    def _places(self, start: int) -> Iterator[Place]:
        rows = self._integrand.block_rows
        while start < self._done:
            # The largest power of two that fits, and that divides the start
            size = 1 << ((self._done - start).bit_length() - 1)
            size = min(size, rows, start & -start or rows)
            for first in range(0, self._copies, rows // size):
                yield slice(first, first + rows // size), start, size
            start += size


def _run_block(
    integrand: Integrand, start: int, block: tuple[Callable[[], Array], Place]
) -> tuple[Place, list[Any]]:
    """Return each target's moments, its replicates' means, and the sum of jumps."""
    u, (_, first, size) = block[0](), block[1]
    # The first new block of points on a line is enough to show a jump.
    if in_order := integrand.dim == 1 and first == start:
        u = np.sort(u.reshape(-1, size)).reshape(-1, 1)
    found = []
    for table in integrand.by_target(integrand.at_uniforms(u)):
        each = table.T.reshape(table.shape[1], -1, size).transpose(1, 2, 0)
        jumps = sum_of_jumps(each) if in_order else 0.0
        found.append((Moments.of(table), each.mean(axis=1), jumps))
    return block[1], found
