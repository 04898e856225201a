"""Values a policy under `GBM`, by the first date on which a path enters its region.

The European's value on that date is a control; see `methods/exercise_premium.py`.
"""

from dataclasses import dataclass

import numpy as np

from mcnotes.core.types import Array
from mcnotes.methods.lsm import StoppingRule
from mcnotes.models.model import Model
from mcnotes.options.bermudan import Bermudan
from mcnotes.options.option import Option


@dataclass(frozen=True, eq=False)
class EuropeanValue:
    """The European option's value at each of a Bermudan's dates, by formula."""

    option: Option
    times: Array
    rate: float
    vol: float
    div: float

    def __call__(self, date: int | np.ndarray, prices: Array) -> Array:
        left = self.times[-1] - self.times[date]
        logs = np.log(prices) + (self.rate - self.div - self.vol**2 / 2) * left
        loadings = np.reshape(self.vol * np.sqrt(left), (-1, 1))
        mean = self.option.conditional_mean(logs[:, None], loadings)
        return np.exp(-self.rate * left) * mean


def has_european_value(option: Option, model: Model) -> bool:
    """Tell whether the model is `GBM`, and the payoff has a formula at every date."""
    if model.black_scholes() is None or np.ndim(model.start):
        return False
    return option.conditional_mean(np.ones((1, 1)), np.ones((1, 1))) is not None


def european_value(contract: Bermudan, model: Model) -> EuropeanValue | None:
    """Return the value of holding to maturity, if that has a formula."""
    market = model.black_scholes()
    if market is None or not has_european_value(contract.option, model):
        return None
    terms = market["rate"], market["vol"], market["div"]
    return EuropeanValue(contract.option, contract.times, *terms)


def stopped_values(
    rule: StoppingRule, edges: Array, control: EuropeanValue | None, logs: Array
) -> Array:
    """Return the discounted cash, and any control, given a policy's `log_edges`.

    Only the price at which a path stops is ever computed from its logarithm.
    """
    stops = np.zeros_like(logs, dtype=bool)
    for edge in edges.T:
        stops[:, :-1] ^= logs[:, :-1] > edge
    # Count the dates on which each path goes on waiting.
    waiting, waited = np.ones(len(logs), bool), np.zeros(len(logs), np.int32)
    for stop in stops.T[:-1]:
        waiting &= ~stop
        waited += waiting
    dates, prices = waited + 1, np.exp(logs[np.arange(len(logs)), waited])
    values = [rule.reward(prices)]
    if control:
        values.append(control(dates, prices))
    return (np.array(values) * rule.discounts[dates]).T
