"""Control variates, as options whose value is known."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mcnotes.core.integrand import checked_values
from mcnotes.core.types import Array
from mcnotes.models.model import Model
from mcnotes.options.option import Option
from mcnotes.pricing.exact import exact
from mcnotes.running.controls import Control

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
