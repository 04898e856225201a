"""Runs Latin hypercubes. The lesson is `methods/latin_hypercube.py`."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from mcnotes.core import checks
from mcnotes.core.integrand import Integrand
from mcnotes.core.types import Array, Seed
from mcnotes.methods.latin_hypercube import hypercubes
from mcnotes.running.engine import Engine
from mcnotes.running.samplers.sampler import Run, Sampler, UnitRun

# A hypercube is held whole, so a long run takes more of them, not larger ones.
_LARGEST_CUBE = 2**20


@dataclass(frozen=True)
class LatinHypercube(Sampler):
    """Points that put one value in each equal slice of every axis.

    The points of one hypercube are dependent, so `n` is shared among independent
    hypercubes and the standard error is taken over their means.

    Parameters
    ----------
    replicates : int
        The number of hypercubes. There are more if one would hold over 2²⁰ numbers,
        or if `tol` asks for more work.

    References
    ----------
    McKay, Beckman and Conover (1979).

    Examples
    --------
    >>> import mcnotes as mc
    >>> call, model = mc.European(110, 1), mc.GBM(100, 0.05, 0.2)
    >>> round(mc.price(call, model, sampler=mc.LatinHypercube(), rng=1).value)
    6
    """

    replicates: int = 32
    name = "Latin hypercube"

    def __post_init__(self) -> None:
        checks.store(self, replicates=checks.count("replicates", self.replicates, 2))

    @property
    def smallest_n(self) -> int:
        return self.replicates

    def points(self, n: int, dim: int, *, rng: Seed = None) -> Array:
        """Return one hypercube, as an (n, dim) array."""
        n, dim = checks.count("n", n), checks.count("dim", dim)
        generator = checks.generator(rng)
        return generator.permutation(hypercubes(generator, 1, n, dim))

    def start(self, integrand: Integrand, engine: Engine, n: int) -> Run:
        size = min(n // self.replicates, _LARGEST_CUBE // integrand.dim)
        source = partial(_evaluate, integrand, size)
        ordered = integrand.dim == 1
        return UnitRun([source], integrand, engine, unit_size=size, ordered=ordered)


def _evaluate(
    integrand: Integrand, size: int, rng: np.random.Generator, cubes: int
) -> Array:
    return integrand.at_uniforms(hypercubes(rng, cubes, size, integrand.dim))
