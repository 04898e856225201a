"""Merton's jump diffusion: geometric Brownian motion, with jumps at random times."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import ndtri_exp

from mcnotes.core import checks
from mcnotes.core.types import Array
from mcnotes.formulas.merton import likely_counts, log_poisson, merton_series
from mcnotes.models.grid import Grid
from mcnotes.models.lognormal import LognormalModel, LogSteps
from mcnotes.models.model import AssetModel

_MAX_INTENSITY, _MAX_LOG_JUMP = 1e6, 5


@dataclass(frozen=True)
class Merton(AssetModel, LognormalModel, formula=merton_series):
    """Geometric Brownian motion whose log price also takes normal jumps.

    The drift is lowered by the jumps' average effect, so that the price still grows at
    rate − div. The simulation is exact on any dates, and takes two draws a date however
    many jumps there are. It does not place the jumps between the dates, so continuous
    monitoring is refused.

    Parameters
    ----------
    spot, rate, div : float
        As for `GBM`.
    vol : float
        The volatility between jumps.
    intensity : float
        The mean number of jumps a year. At 0 the model is `GBM`.
    jump_mean, jump_vol : float
        The mean and the standard deviation of a jump in the log price.

    References
    ----------
    Merton (1976).

    Examples
    --------
    >>> import mcnotes as mc
    >>> model = mc.Merton(100, 0.05, 0.2, intensity=1, jump_mean=-0.3, jump_vol=0.3)
    >>> round(mc.exact(mc.European(strike=100, maturity=1), model), 6)
    18.530681
    """

    spot: float
    rate: float
    vol: float
    intensity: float
    jump_mean: float
    jump_vol: float
    div: float = 0.0

    _vol_field = "vol"

    def __post_init__(self) -> None:
        self._check_market()
        checks.clean(self, checks.non_negative, "vol", "jump_vol")
        checks.clean(self, checks.real, "jump_mean")
        intensity = checks.between("intensity", self.intensity, 0, _MAX_INTENSITY)
        checks.store(self, intensity=intensity)
        if self.jump_mean + self.jump_vol**2 / 2 > _MAX_LOG_JUMP:
            raise ValueError(
                f"jump_mean={self.jump_mean:g} and jump_vol={self.jump_vol:g} make a "
                "jump multiply the price by over e⁵ on average; they describe the log "
                "price, so write 0.1 for about 10%"
            )

    @property
    def has_jumps(self) -> bool:  # type: ignore[override]
        return self.intensity > 0 and (self.jump_mean != 0 or self.jump_vol > 0)

    @property
    def deterministic(self) -> bool:
        return self.vol == 0 and not self.has_jumps

    def clocks(self, grid: Grid) -> list[Array]:
        return [grid.dates] * (2 if self.has_jumps else 1)

    def log_steps(self, grid: Grid, hidden: Array) -> LogSteps:
        dt = grid.gaps
        counts = np.zeros(len(dt))
        if self.has_jumps:
            counts = np.empty_like(hidden)
            for j, mean in enumerate(self.intensity * dt):
                fewest, edges = _poisson_edges(mean)
                counts[:, j] = fewest + np.searchsorted(edges, hidden[:, j])
        compensator = self.intensity * math.expm1(self.jump_mean + self.jump_vol**2 / 2)
        drift = self.rate - self.div - self.vol**2 / 2 - compensator
        variances = self.vol**2 * dt + self.jump_vol**2 * counts
        return LogSteps(drift * dt + self.jump_mean * counts, np.sqrt(variances))

    def jump_chance(self, time: float) -> float:
        return -math.expm1(-self.intensity * time) * self.has_jumps

    def black_scholes(self) -> dict[str, Any] | None:
        return None if self.has_jumps else self._market("vol")


@lru_cache(maxsize=1024)
def _poisson_edges(mean: float) -> tuple[float, Array]:
    """Return the lowest count, and the values of a normal draw at which it goes up.

    This is the inverse transform, so every sampler can drive the jumps too.
    """
    counts = likely_counts(mean)
    logs = log_poisson(counts, mean)
    # Each tail is summed from its own end, which keeps the digits of a rare count.
    at_most = np.logaddexp.accumulate(logs)[:-1]
    above = np.logaddexp.accumulate(logs[::-1])[-2::-1]
    edges = ndtri_exp(np.minimum(at_most, above))
    return counts[0], np.where(at_most < above, edges, -edges)
