"""Control variates, as options whose value is known or as a sum's expansion."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from mcnotes.core.blas import one_blas_thread
from mcnotes.core.integrand import Integrand, check_dimension, checked_values
from mcnotes.core.types import Array
from mcnotes.methods.lognormal_sum import Expansion, loadings
from mcnotes.methods.path_construction import MAX_ROTATED
from mcnotes.models.model import Model
from mcnotes.options.option import Option
from mcnotes.pricing.exact import exact
from mcnotes.running.controls import Control

EXPANSION = "expansion"
# The expansion leaves a smooth remainder with light tails, so a run may start small.
_FIRST_INSTALMENT = 2**10

ControlChoice = Option | Control | str


@dataclass(frozen=True)
class Asset(Option):
    """One of the assets itself, delivered at maturity."""

    maturity: float
    index: int

    def pay(self, prices: Array) -> Array:
        return prices[:, -1] if prices.ndim == 2 else prices[:, -1, self.index]

    def conditional_mean(self, logs: Array, loadings: Array) -> Array:
        return self.pay(np.exp(logs + loadings**2 / 2))


class YourControl(Option):
    """A user's function of the prices that an option sees. It is not discounted."""

    maturity, calls_users_code = 0.0, True

    def __init__(self, control: Control, dates: Array) -> None:
        self._function, self.observed = control.function, dates

    def pay(self, prices: Array) -> Array:
        return checked_values("a control", self._function(prices), prices)

    def conditional_mean(self, logs: Array, loadings: Array) -> Array:
        raise ValueError(
            "conditional=True needs a conditional mean, which is known for some "
            "options but not for a Control; use an option as the control"
        )


def priced_controls(
    controls: Sequence[ControlChoice], options: Sequence[Option], model: Model
) -> list[tuple[Option, float]]:
    """Return each control as something to simulate, with its exact value."""
    priced: list[tuple[Option, float]] = []
    for control in controls:
        if isinstance(control, Control):
            dates = options[0].observed
            if not all(np.array_equal(x.observed, dates) for x in options):
                raise ValueError(
                    "a Control gets the prices that the options see, so they must all "
                    "look at the same times; use an option as the control"
                )
            priced.append((YourControl(control, dates), control.mean))
        elif isinstance(control, Option):
            try:
                priced.append((control, exact(control, model)))
            except ValueError as error:
                raise ValueError(f"a control needs an exact price: {error}") from None
        elif isinstance(control, str) and control == "asset":
            priced += _assets(max(option.maturity for option in options), model)
        else:
            raise TypeError(
                'each of controls must be an option that exact() prices, "asset", '
                f'"expansion", or a Control(function, mean), got {control!r}'
            )
    return priced


def _assets(maturity: float, model: Model) -> list[tuple[Option, float]]:
    forward = model.forward(maturity)
    if forward is None:
        raise ValueError(
            'controls=["asset"] needs the expected price, and '
            f"{type(model).__name__} has no forward; pass a Control(function, mean)"
        )
    values = model.discount(maturity) * np.atleast_1d(forward)
    return [(Asset(maturity, i), float(value)) for i, value in enumerate(values)]


def lognormal_sum(option: Option, model: Model) -> tuple[Array, Array, float, float]:
    """Return the arguments of the option's `Expansion`, or say why it has none."""
    market, terms = model.black_scholes(), option.weighted_sum()
    if market is None or terms is None:
        raise ValueError(
            f'controls=["{EXPANSION}"] is for an arithmetic Asian or a basket with no '
            f"negative weight, under GBM or MultiGBM, got {type(option).__name__} "
            f"under {type(model).__name__}"
        )
    weights, strike, sign = terms
    times, factor = option.observed, model.asset_factor()
    check_dimension(weights.size, MAX_ROTATED, "the expansion")
    a_year = market["vol"] ** 2 if factor is None else factor @ factor.T
    covariance = np.kron(np.minimum.outer(times, times), a_year)
    means = weights * np.ravel([model.forward(time) for time in times])
    held = np.flatnonzero(means)
    means, covariance = means[held], covariance[np.ix_(held, held)]
    b = loadings(means, covariance)
    if b.min() < 0 or not b.any():
        raise ValueError(
            f'controls=["{EXPANSION}"] needs every asset to rise with the whole sum, '
            "and with these volatilities and correlations one does not"
        )
    return means, covariance, strike, sign


@one_blas_thread()
def expansion_integrand(option: Option, model: Model) -> Integrand:
    """Return the discounted expansion, as a function of the remaining draws."""
    means, covariance, strike, sign = lognormal_sum(option, model)
    expansion = Expansion(means, covariance, strike, sign)
    # If the prices that are already fixed pass the strike, the payoff is linear.
    is_linear = strike <= means[covariance.diagonal() == 0].sum()
    return Integrand(
        partial(_discounted, expansion, model.discount(option.maturity)),
        0 if is_linear else expansion.dim,
        normal=True,
        check_tails=True,
        first_instalment=_FIRST_INSTALMENT,
    )


def _discounted(expansion: Expansion, discount: float, z: Array) -> Array:
    values = expansion(z) if z.shape[1] else np.full(len(z), expansion.known)
    return discount * values[:, None]
