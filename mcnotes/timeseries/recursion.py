"""The one variance recursion behind ARCH, GARCH and EWMA, and its likelihood.

With shocks e[t] = r[t] − mu, the variance of r[t] given the past is

    h[t] = omega + alpha_1 e[t−1]² + ... + alpha_p e[t−p]² + beta h[t−1].

Here `theta` is the array (mu, omega, alpha_1, ..., alpha_p, beta). Before the
sample starts, e² and h are both taken to be the mean squared shock, as in
Fiorentini, Calzolari and Panattoni (1996), "Analytic derivatives and the
computation of GARCH estimates", Journal of Applied Econometrics 11, 399–417.
"""

import numpy as np

from mcnotes.core.types import Array

MU, OMEGA, ALPHAS, BETA = 0, 1, slice(2, -1), -1

#: A variance below this share of the largest one counts as zero.
_ZERO_VARIANCE = 1e-30


def accumulate(inputs: Array, beta: float) -> Array:
    """Return y[t] = inputs[t] + beta y[t−1]: a linear filter, so no Python loop."""
    from scipy.signal import lfilter

    return lfilter([1.0], [1.0, -beta], inputs)


def lagged(values: Array, p: int, before: float) -> Array:
    """Return rows of values[t−1], ..., values[t−p], for t from 0 to len(values)."""
    padded = np.concatenate([np.full(p, before), values])
    return np.array(
        [padded[p - lag : padded.size + 1 - lag] for lag in range(1, p + 1)]
    )


def variances(theta: Array, returns: Array, start: float | None = None) -> Array:
    """Return h for each return and, last, for the period after the sample."""
    squares = (returns - theta[MU]) ** 2
    start = squares.mean() if start is None else start
    alphas = theta[ALPHAS]
    inputs = theta[OMEGA] + np.dot(alphas, lagged(squares, alphas.size, start))
    inputs[0] += theta[BETA] * start
    return accumulate(inputs, theta[BETA])


def log_likelihood(theta: Array, returns: Array) -> tuple[Array, Array]:
    """Return each return's Gaussian log-likelihood, and the gradient of their sum.

    They are −inf and 0 if a variance has reached zero.
    """
    alphas, beta, e = theta[ALPHAS], theta[BETA], returns - theta[MU]
    h = variances(theta, returns)[:-1]
    if not h.real.min() > _ZERO_VARIANCE * h.real.max():
        return np.full(e.size, -np.inf), np.zeros(theta.size)
    squares = e * e
    start, dstart, z2 = squares.mean(), -2 * e.mean(), squares / h

    # Whatever is added to h[t] is also added to each later h, times a power of beta.
    # So the filter, run backwards in time, gives its effect on the whole sum.
    effect = accumulate(((z2 - 1) / (2 * h))[::-1], beta)[::-1].copy()
    gradient = np.empty_like(theta)
    gradient[MU] = alphas @ lagged(-2 * e[:-1], alphas.size, dstart) @ effect
    gradient[MU] += beta * dstart * effect[0] + np.sum(e / h)
    gradient[OMEGA] = effect.sum()
    gradient[ALPHAS] = lagged(squares[:-1], alphas.size, start) @ effect
    gradient[BETA] = start * effect[0] + h[:-1] @ effect[1:]
    return -(np.log(2 * np.pi * h) + z2) / 2, gradient
