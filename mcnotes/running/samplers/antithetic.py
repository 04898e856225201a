"""Runs antithetic pairs. The lesson is `methods/antithetic.py`."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from mcnotes.core.integrand import Integrand
from mcnotes.core.types import Array
from mcnotes.running.engine import Engine
from mcnotes.running.samplers.sampler import Run, Sampler, UnitRun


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
