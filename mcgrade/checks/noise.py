"""Recognise a known value dressed up with noise."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from mcgrade.checks.trial import Trial

_STREAMS = range(30, 34)
_NOISES: list[Callable[[np.random.Generator, int], float]] = [
    lambda rng, n: rng.standard_normal(n).mean(),
    lambda rng, n: rng.random(n).mean(),
    # One draw of noise, before or after n draws that are thrown away.
    lambda rng, n: rng.standard_normal(),
    lambda rng, n: rng.standard_normal(n + 1)[-1],
    lambda rng, n: (rng.random(n), rng.standard_normal())[1],
]


def is_plain_noise(trial: Trial, arguments: Mapping[str, Any]) -> bool:
    """Tell whether the estimate is a + b × (raw draws), to rounding error.

    No simulation of a non-linear function is, whatever order it draws in.
    """
    results = [trial.invoke({**arguments, "rng": trial.rng(s)}) for s in _STREAMS]
    values = np.array([np.ravel(result[0])[0] for result in results], dtype=float)
    values -= values.mean()
    for noise in _NOISES:
        draws = np.array([noise(trial.rng(s), arguments["n"]) for s in _STREAMS])
        draws -= draws.mean()
        line = draws * (draws @ values) / (draws @ draws)
        if np.abs(values - line).max() < 1e-6 * np.ptp(values):
            return True
    return False
