"""Geometric Brownian motion: the Black–Scholes model."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mcnotes.core import checks
from mcnotes.core.types import Array
from mcnotes.formulas.black_scholes import european
from mcnotes.models.grid import Grid
from mcnotes.models.lognormal import LognormalModel, LogSteps
from mcnotes.models.model import AssetModel
from mcnotes.models.sde import SDE, Power


@dataclass(frozen=True)
class GBM(AssetModel, LognormalModel, formula=european):
    """dS = (rate − div) S dt + vol S dW, simulated exactly from date to date.

    Parameters
    ----------
    spot : float
        Today's price.
    rate : float
        The continuously compounded interest rate a year: 0.05 for 5%.
    vol : float
        The volatility a year: 0.2 for 20%.
    div : float
        The continuous dividend yield.

    Examples
    --------
    >>> import mcnotes as mc
    >>> mc.GBM(spot=100, rate=0.05, vol=0.2).simulate([0, 0.5, 1], n=4, rng=1).shape
    (4, 3)
    """

    spot: float
    rate: float
    vol: float
    div: float = 0.0

    _vol_field = "vol"

    def __post_init__(self) -> None:
        self._check_market()
        checks.clean(self, checks.non_negative, "vol")

    @property
    def deterministic(self) -> bool:
        return self.vol == 0

    def log_steps(self, grid: Grid, hidden: Array) -> LogSteps:
        dt = grid.gaps
        drift = self.rate - self.div - self.vol**2 / 2
        return LogSteps(mean=drift * dt, deviation=self.vol * np.sqrt(dt))

    def black_scholes(self) -> dict[str, Any]:
        return self._market("vol")

    def stepped(self, scheme: str | None) -> SDE:
        drift, noise = Power(self.rate - self.div, 1), Power(self.vol, 1)
        model = SDE(self.spot, drift, noise, self.rate, zero="floor")
        return replace(
            model, scheme=scheme or "milstein", derivative=Power(self.vol, 0)
        )
