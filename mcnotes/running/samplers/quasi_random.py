"""Runs Sobol and Halton points. The lesson is `methods/quasi_monte_carlo.py`."""

from abc import abstractmethod
from collections.abc import Callable
from copy import copy
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mcnotes.core import checks
from mcnotes.core.integrand import Integrand, check_dimension
from mcnotes.core.types import Array, Seed
from mcnotes.running.engine import Engine, stream
from mcnotes.running.samplers.replicated_run import ReplicatedRun, Replicates
from mcnotes.running.samplers.sampler import Run, Sampler
from mcnotes.running.samplers.scrambled_sobol import BITS, SobolReplicates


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
    def _replicates(self, dim: int, engine: Engine) -> Replicates:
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
        replicates = self._replicates(integrand.dim, engine)
        return ReplicatedRun(replicates, self._copies, integrand, engine)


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

    def _replicates(self, dim: int, engine: Engine) -> Replicates:
        rng = stream(engine.seed()) if self.scramble else None
        return SobolReplicates(dim, self._copies, rng)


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

        # Scrambling stores permutations of the digits of each of `dim` primes.
        check_dimension(dim, 500, "Halton points")
        return qmc.Halton(dim, scramble=self.scramble, rng=rng)

    def _replicates(self, dim: int, engine: Engine) -> Replicates:
        seeds = (engine.seed() for _ in range(self._copies))
        return _HaltonReplicates([self._sequence(dim, stream(x)) for x in seeds])


class _HaltonReplicates(NamedTuple):
    sequences: list[Any]

    def piece(self, replicates: slice, start: int, size: int) -> Callable[[], Array]:
        return partial(_halton_points, self.sequences[replicates], start, size)


def _halton_points(sequences: list[Any], start: int, size: int) -> Array:
    copies = list(map(copy, sequences))
    for sequence in copies:
        sequence.num_generated = start  # `fast_forward` would make every point before.
    return np.concatenate([sequence.random(size) for sequence in copies])
