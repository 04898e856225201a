"""How far to move a parameter, and what that does to the error bar."""

import math
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from mcnotes.core.estimate import Estimate
from mcnotes.models.model import Model
from mcnotes.options.option import Option

# Relative bumps small enough to give a derivative, and not so small as to give
# rounding noise. A second difference divides that noise by the square of its bump.
TINY_BUMPS = {"delta": 1e-6, "gamma": 1e-4, "vega": 1e-6}
_VOLATILITY_BUMP = 0.02
# A price bends on the scale of the standard deviation of the final price. The spot
# moves by one of so many parts of that, within limits. A tiny bump is a part of this.
_SPOT_PARTS, _SPOT_LIMITS, _TINY_PARTS = 20, (1e-4, 0.05), 40
_FEWEST_CROSSINGS = 30
# Values that spread by less than this many rounding errors may all be the same.
_ROUNDING_SPREAD = 30
# A share of the spot, or of an estimate, that is too small to matter
_ON_THE_BARRIER, _NEGLIGIBLE = 1e-9, 1e-8


class Bump(NamedTuple):
    """The share by which to move a parameter: both ways, or only to one `side`."""

    greek: str
    share: float
    #: The share over which the price bends
    width: float = 1.0
    side: int = 0

    def __str__(self) -> str:
        parameter = "volatility" if self.greek == "vega" else "spot"
        if self.side:
            return f"moving the spot away from the barrier, by {100 * self.share:.2g}%"
        return f"moving the {parameter} by ±{100 * self.share:.2g}%"

    def tiny(self) -> Self:
        """Return one so small that a difference is the slope of a path."""
        share = min(TINY_BUMPS[self.greek], self.share / _TINY_PARTS)
        return self._replace(share=share)

    def clear_of_barrier(self, option: Option, model: Model) -> Self:
        """Keep the spot on its side of a barrier, where the price has a corner."""
        spot = float(model.start)
        room = math.inf if self.greek == "vega" else option.room_to_bump(spot)
        if abs(room) < _ON_THE_BARRIER:
            raise ValueError(
                f"the spot is on the barrier, {spot:g}, where the price has a corner "
                "and no delta; move the spot to either side"
            )
        if abs(room) >= self.share / 2:
            return self._replace(share=min(self.share, abs(room) / 2))
        # A bump that fitted into so little room would be lost in noise and rounding.
        return self._replace(share=self.share / 3, side=-1 if room > 0 else 1)


def usual_bump(greek: str, option: Option, model: Model) -> Bump:
    """Return how far differences move a parameter, unless told otherwise."""
    if greek == "vega":
        return Bump(greek, _VOLATILITY_BUMP)
    deviation = (model.volatility() or 0) * math.sqrt(option.maturity)
    return Bump(
        greek, float(np.clip(deviation / _SPOT_PARTS, *_SPOT_LIMITS)), deviation
    )


def check_crossings(
    estimate: Estimate, bump: Bump, option: Option, rounding: float
) -> Estimate:
    """Warn if a difference rests on the few paths that its bump takes over an edge."""
    has_edge = bump.greek == "gamma" or option.discontinuity()
    if option.scales_with_spot() or not has_edge:
        return estimate
    enough = estimate.n * bump.share >= _FEWEST_CROSSINGS * bump.width
    spread = estimate.stderr * math.sqrt(estimate.n)
    if estimate.n == 1 or (enough and not 0 < spread < _ROUNDING_SPREAD * rounding):
        return estimate
    warning = (
        f"a bump of {bump.share:.2g} takes few of the {estimate.n:,} paths across a "
        "kink or a jump of the payoff, so the estimate and its error bar may miss it; "
        "raise bump or n."
    )
    return replace(estimate, warnings=(*estimate.warnings, warning))


def with_bias_left_out(estimate: Estimate, bump: Bump, rounding: float) -> Estimate:
    """Note the bias of a bump that the user chose, and warn if rounding swamps it."""
    note = (
        f"the error bar leaves out the bias of {bump}, which shrinks as the square of "
        "bump."
    )
    warnings = estimate.warnings
    if rounding > max(estimate.stderr, _NEGLIGIBLE * abs(estimate.value)):
        warnings += (
            f"the bump is so small that rounding may move the estimate by "
            f"{rounding:.1g}, which the error bar leaves out; raise bump.",
        )
    return replace(estimate, notes=(note, *estimate.notes), warnings=warnings)


def with_bias_counted(estimate: Estimate, bump: Bump, bias: Estimate) -> Estimate:
    """Widen the error bar by as much of the bias as stands out from its own noise."""
    sure = max(abs(bias.value) - np.nan_to_num(bias.stderr), 0)
    size = f"counts a bias of {sure:.2g}" if sure else "is too wide to show the bias"
    return replace(
        estimate,
        stderr=math.hypot(estimate.stderr, sure),
        pilot_n=estimate.pilot_n + bias.n + bias.pilot_n,
        notes=(f"the error bar {size} from {bump}.", *estimate.notes),
    )
