"""Any two methods together are unbiased and honest about their error, or refused."""

import warnings
from functools import partial
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

import mcnotes as mc

MODEL = mc.GBM(100, 0.05, 0.3, div=0.01)
OPTION = mc.Asian(105, 1, 4, average="geometric")
SEEDS = 60

METHODS = {
    "antithetic": {"sampler": mc.Antithetic()},
    "stratified": {"sampler": mc.Stratified(4)},
    "optimal strata": {
        "sampler": mc.Stratified(3, "optimal", antithetic=True, pilot=200)
    },
    "latin": {"sampler": mc.LatinHypercube()},
    "sobol": {"sampler": mc.Sobol()},
    "halton": {"sampler": mc.Halton()},
    "controls": {"controls": [mc.European(105, 0.7), "asset"]},
    "pilot control": {"controls": ["asset"], "coefficients": "pilot"},
    "shift": {"shift": "optimal"},
    "scale": {"scale": 1.2},
    "bridge": {"construction": "bridge"},
    "pca": {"construction": "pca"},
    "conditional": {"conditional": True},
}
PAIRS = [
    (a, b) for a, b in combinations(METHODS, 2) if not METHODS[a].keys() & METHODS[b]
]


@pytest.mark.parametrize(
    "names", [*((name,) for name in METHODS), *PAIRS], ids=" + ".join
)
def test_unbiased_with_the_spread_that_it_reports(names):
    methods = {key: value for name in names for key, value in METHODS[name].items()}
    rng = np.random.default_rng(1)
    with warnings.catch_warnings(action="ignore", category=mc.AccuracyWarning):
        run = partial(mc.price, OPTION, MODEL, 2048, rng=rng, workers=1, **methods)
        if "shift" in names and len(names) > 1:
            # A search costs ten runs, so only the case of the shift alone repeats it.
            run = partial(run, shift=run().shift)
        runs = [run() for _ in range(SEEDS)]
    values = np.array([run.value for run in runs])
    assert abs(values.mean() - mc.exact(OPTION, MODEL)) < 5 * stats.sem(values)

    # The logarithm of a sample deviation has standard error 1/√(2·seeds).
    reported = np.sqrt(np.mean([run.stderr**2 for run in runs]))
    assert abs(np.log(values.std(ddof=1) / reported)) < 5 / np.sqrt(2 * SEEDS)


@pytest.mark.parametrize(
    ("option", "methods", "reason"),
    [
        (
            OPTION,
            {"sampler": mc.Sobol(scramble=False), "tol": 0.1},
            "needs an error bar",
        ),
        (
            OPTION,
            {"sampler": mc.Halton(scramble=False), "controls": ["asset"]},
            "no variance from which to fit",
        ),
        (
            OPTION,
            {"sampler": mc.Sobol(2), "controls": ["asset"]},
            "leaves no error bar",
        ),
        (
            OPTION,
            {"conditional": True, "controls": [mc.Control(lambda s: s[:, 0], 101)]},
            "not for a Control",
        ),
        (mc.Lookback(1), {"conditional": True}, "not for Lookback"),
    ],
)
def test_unsound_combinations_are_refused_with_the_reason(option, methods, reason):
    with pytest.raises(ValueError, match=reason):
        mc.price(option, MODEL, rng=1, **methods)
