"""An Asian or a basket as a sum of lognormals, for `controls=["expansion"]`."""

from functools import partial

import numpy as np

from mcnotes.core.blas import one_blas_thread
from mcnotes.core.integrand import Integrand, check_dimension
from mcnotes.core.types import Array
from mcnotes.methods.lognormal_sum import Expansion, loadings
from mcnotes.methods.path_construction import MAX_ROTATED
from mcnotes.models.model import Model
from mcnotes.options.option import Option

EXPANSION = "expansion"
# The expansion leaves a smooth remainder with light tails, so a run may start small.
_FIRST_INSTALMENT = 2**10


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
