"""Prices from formulas, against which simulations are checked."""

import math

from mcnotes.core import checks
from mcnotes.formulas.implied import implied_spread
from mcnotes.models.gbm import GBM
from mcnotes.models.model import Model
from mcnotes.options.option import Option
from mcnotes.options.vanilla import European
from mcnotes.pricing.validation import check_pair


def exact(option: Option, model: Model) -> float:
    """Return the price from a closed form or a quadrature, with no sampling error.

    ====================================  =============================================
    model                                 options
    ====================================  =============================================
    `GBM`                                 European, digital, geometric Asian, and
                                          continuously monitored barrier and lookback;
                                          Bermudan calls and puts, on a lattice that is
                                          accurate to about 1e-6 of the strike
    `CEV`, `VarianceGamma`, `Heston`      European and digital
    `Merton`, `VarianceMixture`           European and digital
    `MultiGBM`                            rainbow, geometric basket, and the exchange
                                          of one asset for another
    ====================================  =============================================

    A subclass that changes the payoff or the paths loses its parent's formula.

    Raises
    ------
    ValueError
        If no formula is known.

    Examples
    --------
    >>> import mcnotes as mc
    >>> round(mc.exact(mc.European(strike=100, maturity=1), mc.GBM(100, 0.05, 0.2)), 6)
    10.450584
    """
    check_pair(option, model)
    value = option.closed_form(model)
    if value is None:
        tool = "mlmc" if option.averages_continuously else "price"
        name = f"{option.qualifier} {type(option).__name__}".strip()
        raise ValueError(
            f"no formula is known for the {name} under {type(model).__name__}; "
            f"estimate it with {tool}()"
        )
    return float(value)


def implied_vol(
    price: float, option: European, *, spot: float, rate: float, div: float = 0.0
) -> float:
    """Return the volatility at which the Black–Scholes formula gives `price`.

    Parameters
    ----------
    price : float or Estimate
        It must lie within the bounds that rule out arbitrage.
    option : European
    spot, rate, div : float
        As for `GBM`.

    Examples
    --------
    >>> import mcnotes as mc
    >>> round(mc.implied_vol(10.450584, mc.European(100, 1), spot=100, rate=0.05), 6)
    0.2
    """
    if not (isinstance(option, Option) and option.vanilla_sign()):
        raise TypeError(
            "option must be a European, whose price rises with volatility and so has "
            f"one implied volatility, got {option!r}"
        )
    market = GBM(spot, rate, 0.0, div)
    price = checks.real("price", getattr(price, "value", price))
    for name, number in (("maturity", option.maturity), ("strike", option.strike)):
        if number <= 0:
            raise ValueError(
                f"{name} must be greater than 0 to imply a volatility, got {number}: "
                "every volatility gives this option the same price"
            )
    asset = market.spot * math.exp(-market.div * option.maturity)
    cash = option.strike * market.discount(option.maturity)
    spread = implied_spread(price=price, asset=asset, cash=cash, kind=option.kind)
    return spread / math.sqrt(option.maturity)
