"""A stochastic differential equation of your own."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from typing import Self

from mcnotes.core import checks
from mcnotes.core.types import Array
from mcnotes.models.grid import Grid
from mcnotes.models.model import Model, Paths
from mcnotes.models.schemes import SCHEMES, ZERO_RULES, Coefficient, Scheme, at_dates


@dataclass(frozen=True)
class SDE(Model):
    """dX = drift(X, t) dt + diffusion(X, t) dW, simulated in small time steps.

    Parameters
    ----------
    spot : float
        The value at time 0.
    drift, diffusion : callable
        Functions of `x`, an array with one value for each path, and of the time `t`.
        They return an array like `x`, or one number. To price an option, the drift
        must be the risk-neutral one.
    rate : float
        The interest rate at which payoffs are discounted. It does not enter the drift.
    scheme : {"euler", "milstein"}
    derivative : callable, optional
        The derivative of `diffusion` in `x`, for Milstein's scheme. By default it is
        found from a difference.
    zero : {"allow", "floor", "reflect", "truncate"}
        What becomes of a step that ends below zero. It is left there; or moved to
        zero; or its sign is changed; or it is remembered, while the coefficients and
        the payoff see zero until the path has climbed back (full truncation).

    Examples
    --------
    >>> import mcnotes as mc
    >>> model = mc.SDE(50, lambda x, t: 0.07 * x, lambda x, t: 0.2 * x, rate=0.07)
    >>> model.simulate([0.25, 0.5], n=4, steps=50, rng=1).shape
    (4, 2)
    """

    spot: float
    drift: Coefficient
    diffusion: Coefficient
    rate: float = 0.0
    _: KW_ONLY
    scheme: str = "euler"
    derivative: Coefficient | None = None
    zero: str = "allow"

    discretised = True

    def __post_init__(self) -> None:
        checks.choice("scheme", self.scheme, SCHEMES)
        free = checks.choice("zero", self.zero, ZERO_RULES) == "allow"
        checks.store(
            self,
            spot=(checks.real if free else checks.non_negative)("spot", self.spot),
            rate=checks.real("rate", self.rate),
        )
        optional = [] if self.derivative is None else ["derivative"]
        for name in ("drift", "diffusion", *optional):
            if not callable(getattr(self, name)):
                raise TypeError(
                    f"{name} must be a function of x and t, such as lambda x, t: "
                    f"0.2 * x, got {getattr(self, name)!r}"
                )

    def discount(self, time: float) -> float:
        return math.exp(-self.rate * time)

    def paths(self, grid: Grid, z: Array) -> Paths:
        milstein = self.scheme == "milstein"
        derivative = self.derivative if milstein else None
        scheme = Scheme(self.drift, self.diffusion, self.zero, milstein, derivative)
        steps = scheme.every_step(self.spot, grid, z)
        return Paths(at_dates(steps.prices, grid), steps.variances)

    def stepped(self, scheme: str | None) -> Self:
        return replace(self, scheme=scheme or self.scheme)


@dataclass(frozen=True)
class Power:
    """The coefficient factor · x^power. If `absorbed`, it is 0 at 0 for any power."""

    factor: float
    power: float
    absorbed: bool = False

    def __call__(self, x: Array, t: float) -> Array | float:
        if self.absorbed:
            return self.factor * x**self.power * (x > 0)
        return self.factor * x**self.power if self.power else self.factor
