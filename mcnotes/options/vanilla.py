"""Options on the price at maturity."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mcnotes.core.types import Array
from mcnotes.formulas.black_scholes import black, black_digital
from mcnotes.models.model import Model
from mcnotes.options.option import CallOrPut


@dataclass(frozen=True)
class _AtMaturity(CallOrPut):
    strike: float
    maturity: float
    kind: str = "call"

    def __post_init__(self) -> None:
        self._check_terms()

    def _by_formula(self, formula: Callable, logs: Array, loadings: Array) -> Array:
        variance = loadings[:, 0] ** 2
        forward = np.exp(logs[:, 0] + variance / 2)
        terms = {"strike": self.strike, "kind": self.kind}
        return formula(forward=forward, variance=variance, **terms)


@dataclass(frozen=True)
class European(_AtMaturity):
    """A call pays max(S − strike, 0) at maturity, and a put max(strike − S, 0).

    Parameters
    ----------
    strike : float
    maturity : float
        In years.
    kind : {"call", "put"}

    Examples
    --------
    >>> import mcnotes as mc
    >>> put = mc.European(strike=100, maturity=1, kind="put")
    >>> round(mc.exact(put, mc.GBM(100, 0.05, 0.2)), 4)
    5.5735
    """

    def pay(self, prices: Array) -> Array:
        return self._intrinsic(prices[:, -1], self.strike)

    def closed_form(self, model: Model) -> float | None:
        return model.european(self.strike, self.maturity, self.kind)

    def conditional_mean(self, logs: Array, loadings: Array) -> Array:
        return self._by_formula(black, logs, loadings)

    def discontinuity(self) -> None:
        return None

    def vanilla_sign(self) -> float:
        return self.sign


@dataclass(frozen=True)
class Digital(_AtMaturity):
    """A call pays 1 if the price ends above the strike, and a put if it ends below.

    Parameters
    ----------
    strike, maturity, kind
        As for `European`.

    Examples
    --------
    >>> import mcnotes as mc
    >>> call = mc.Digital(strike=100, maturity=1)
    >>> round(mc.exact(call, mc.GBM(100, 0.05, 0.2)), 4)
    0.5323
    """

    def pay(self, prices: Array) -> Array:
        return (self._intrinsic(prices[:, -1], self.strike) > 0).astype(float)

    def closed_form(self, model: Model) -> float | None:
        return model.digital(self.strike, self.maturity, self.kind)

    def conditional_mean(self, logs: Array, loadings: Array) -> Array:
        return self._by_formula(black_digital, logs, loadings)

    def discontinuity(self) -> str:
        return "a digital jumps at the strike (conditional=True would smooth that away)"
