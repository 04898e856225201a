"""Backward induction on a lattice: references for early exercise with no sampling."""

import math
from collections.abc import Sequence

import numpy as np

from mcnotes.core import checks
from mcnotes.core.types import Array
from mcnotes.formulas.black_scholes import SIGN

_DEVIATIONS = 8  # the lattice's half-width; the normal mass beyond is 1e-15


def _transition(variance: float) -> Array:
    """Return the probabilities of a centred move, with `variance` in squared nodes."""
    if variance < 2:
        # Too narrow for the nodes to sample a density: take six trinomial steps.
        move = variance / 12
        return np.polynomial.polynomial.polypow([move, 1 - 2 * move, move], 6)
    half_width = math.ceil(_DEVIATIONS * math.sqrt(variance))
    density = np.exp(-(np.arange(-half_width, half_width + 1) ** 2) / (2 * variance))
    return density / density.sum()


def bermudan_lattice(
    *,
    spot: float,
    strike: float,
    dates: Sequence[float] | Array,
    rate: float,
    vol: float,
    div: float,
    kind: str,
    steps: int = 40_000,
) -> float:
    """Return the price of a call or put that can be exercised now or on `dates`.

    The nodes are evenly spaced in log price and drift with it, so low volatility does
    no harm. Values pass from each date to the one before in a single normal move, so
    the dates need not be evenly spaced.

    Parameters
    ----------
    dates : sequence of float
        Increasing times in years. The last is the maturity.
    steps : int
        The nodes are as close as in a binomial tree of this many steps, and the error
        falls like 1 / steps. By default it is about 1e-6 of the strike or less.

    Examples
    --------
    >>> market = dict(spot=36, rate=0.06, vol=0.2, div=0)
    >>> dates = np.arange(1, 51) / 50
    >>> round(bermudan_lattice(strike=40, dates=dates, kind="put", **market), 4)
    4.4778
    """
    steps = checks.count("steps", steps)
    if kind == "call":
        # A call is a put on cash, paid for in the asset. Its payoff is then bounded,
        # which makes it safe to cut the lattice off.
        spot, strike, rate, div = strike, spot, div, rate
    times = np.union1d(0.0, dates)
    maturity = times[-1]
    half_width = math.ceil(_DEVIATIONS * math.sqrt(steps))
    shocks = vol * math.sqrt(maturity / steps) * np.arange(-half_width, half_width + 1)

    def exercise(time: float) -> Array:
        return strike - spot * np.exp((rate - div - vol**2 / 2) * time + shocks)

    values = np.maximum(exercise(maturity), 0)
    for time, gap in zip(times[-2::-1], np.diff(times)[::-1], strict=True):
        moves = _transition(steps * gap / maturity)
        padded = np.pad(values, len(moves) // 2, mode="edge")
        waiting = math.exp(-rate * gap) * np.convolve(padded, moves, mode="valid")
        values = np.maximum(exercise(time), waiting)
    return float(values[half_width])


def binomial(
    *,
    spot: float,
    strike: float,
    maturity: float,
    rate: float,
    vol: float,
    div: float,
    kind: str,
    steps: int,
    american: bool,
) -> float:
    """Return the price of a European or American option on a plain binomial tree.

    Raises
    ------
    ValueError
        If the steps are so long that the drift outruns an up or down move.

    References
    ----------
    Cox, J. C., Ross, S. A. and Rubinstein, M. (1979). Option pricing: a simplified
    approach. *Journal of Financial Economics* 7, 229–263.

    Examples
    --------
    >>> put = dict(spot=50, strike=50, maturity=5 / 12, rate=0.1, vol=0.4, div=0)
    >>> round(binomial(kind="put", steps=5, american=True, **put), 2)
    4.49
    """
    steps, american = checks.count("steps", steps), checks.flag("american", american)
    dt = maturity / steps
    jump, growth = vol * math.sqrt(dt), (rate - div) * dt
    if abs(growth) > jump:
        raise ValueError(
            f"vol must be at least {abs(growth) / math.sqrt(dt):.4g} with "
            f"steps={steps}, got {vol}: the tree would have a negative probability. "
            "Take more steps, or use bermudan_lattice"
        )
    up = 0.5
    if jump > 0:
        up = (math.expm1(growth) - math.expm1(-jump)) / (2 * math.sinh(jump))

    def exercise(step: int) -> Array:
        prices = spot * np.exp(jump * np.arange(-step, step + 1, 2))
        return SIGN[kind] * (prices - strike)

    values = np.maximum(exercise(steps), 0)
    for step in reversed(range(steps)):
        values = math.exp(-rate * dt) * (up * values[1:] + (1 - up) * values[:-1])
        if american:
            values = np.maximum(exercise(step), values)
    return float(values[0])
