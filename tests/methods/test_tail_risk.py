import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import mcnotes as mc
from benchmarks.search import cases, losses
from mcnotes.methods.tail_risk import expected_shortfall, value_at_risk
from mcnotes.running.tail_risk import LargestLosses


def first(z):
    return z[:, 0]


def short_calls(z):
    """The loss on 100 sold calls over ten days, by full revaluation."""

    def call(spot, time):
        d1 = (np.log(spot / 100) + 0.07 * time) / (0.2 * time**0.5)
        strike = 100 * np.exp(-0.05 * time)
        return spot * stats.norm.cdf(d1) - strike * stats.norm.cdf(d1 - 0.2 * time**0.5)

    h = 10 / 252
    later = 100 * np.exp(0.03 * h + 0.2 * h**0.5 * z[:, 0])
    return 100 * (call(later, 1 - h) - call(100, 1))


def near(estimates, truths, slack=1e-9):
    pairs = zip(estimates, truths, strict=True)
    return all(abs(x.value - truth) <= 5 * x.stderr + slack for x, truth in pairs)


@pytest.mark.parametrize("shift", [None, 2.0, "optimal"])
def test_sold_calls_have_the_risk_that_quadrature_gives(shift):
    estimates = mc.tail_risk(short_calls, 1, shift=shift, rng=1)
    assert near(estimates, [682.30, 804.20], slack=0.005)


@pytest.mark.parametrize("shift", [None, "optimal"])
@pytest.mark.parametrize(
    "loss",
    [
        losses.lognormal(0.99, dim=30, vol=0.5),
        losses.squares(0.99, dim=1),
        losses.defaults(0.99, loans=40, chance=0.02, corr=0.2),
        losses.defaults(0.99, loans=2, chance=0.002, corr=0.3),
    ],
    ids=["lognormal", "two tails", "credit", "mostly nothing"],
)
def test_known_laws(loss, shift):
    estimates = mc.tail_risk(cases.run(loss.source), loss.dim, shift=shift, rng=1)
    assert near(estimates, loss[2:])


def test_the_optimal_shift_gains_over_100_at_the_999_level():
    tail, n = 0.001, 100_000
    z = stats.norm.isf(tail)
    density = stats.norm.pdf(z)
    excess, square = density - z * tail, (1 + z * z) * tail - z * density
    crude = np.array([tail * (1 - tail) / density**2, (square - excess**2) / tail**2])
    loss = cases.run(losses.normal(1 - tail, dim=10).source)
    estimates = mc.tail_risk(loss, 10, 1 - tail, n, shift="optimal", rng=1)
    assert near(estimates, [z, density / tail])
    # The exact gains are near 290 and 1,100, and a standard error is good to 5%.
    assert all(crude / [n * x.stderr**2 for x in estimates] > 150)


@pytest.mark.parametrize("chance", [0.0095, 0.01, 0.0105])
def test_intervals_hold_when_the_quantile_is_at_the_edge_of_a_step(chance):
    edges = stats.norm.isf([chance, 0.005])
    var = float(chance > 0.01)
    truths = var, var + (0.005 + chance * (1 - var)) / 0.01
    runs = [
        mc.tail_risk(lambda z: np.searchsorted(edges, z[:, 0]), 1, n=20_000, rng=seed)
        for seed in range(200)
    ]
    for estimates, truth in zip(zip(*runs, strict=True), truths, strict=True):
        held = sum(abs(x.value - truth) <= x.half_width() for x in estimates)
        assert held >= 174  # five standard errors below 95%


@given(
    values=st.lists(st.integers(-5, 20), min_size=100, max_size=100),
    percent=st.integers(1, 50),
    block=st.integers(1, 100),
)
def test_keeping_only_the_tail_changes_nothing(values, percent, block):
    values, tail = np.array(values, float), 1 - (100 - percent) / 100
    ordered = np.sort(values)[::-1]
    largest = LargestLosses(100, tail)
    for part in np.split(values, range(block, 100, block)):
        largest.add(part, np.ones(len(part)))
    var, shortfall = largest.estimates()
    terms = ordered, np.ones(100), 100, tail
    assert var.value == value_at_risk(*terms) == ordered[percent]
    assert shortfall.value == pytest.approx(expected_shortfall(*terms, var.value)[0])
    assert shortfall.value == pytest.approx(ordered[:percent].mean(), abs=1e-9)


def test_memory_holds_the_tail_and_not_the_sample():
    tracemalloc.start()
    mc.tail_risk(first, 1, 0.999, 5_000_000, rng=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 5_000_000 / 5


@pytest.mark.parametrize("shift", [None, "optimal"])
def test_a_seed_gives_the_same_bits_on_any_workers(shift):
    def run(**how):
        return mc.tail_risk(short_calls, 1, n=200_000, shift=shift, rng=1, **how)

    with ThreadPoolExecutor(3) as pool:
        assert run(workers=1) == run(workers=4) == run(executor=pool)


@pytest.mark.parametrize(
    ("loss", "arguments", "message"),
    [
        (first, {"n": 2000}, "too few draws .*20 of the 2,000.*n to 10,000"),
        (first, {"n": 50, "level": 0.9999}, "too few draws"),
        (first, {"shift": 12}, "missed the value at risk"),
        (first, {"shift": -2}, "too few draws .*in effect"),
        (first, {"shift": 2.5, "scale": 0.7}, "infinite variance"),
        (lambda z: np.minimum(z[:, 0], 1), {}, "no loss was above 1"),
        (lambda z: 0 * z[:, 0], {"shift": "optimal"}, "no loss was above 0"),
        (lambda z: np.exp(z[:, 0] ** 2 / 2), {}, "rests on about"),
    ],
)
def test_doubtful_runs_warn(loss, arguments, message):
    with pytest.warns(mc.AccuracyWarning, match=message):
        _, shortfall = mc.tail_risk(loss, 1, rng=1, **arguments)
    assert shortfall.warnings


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"level": 99}, ValueError, "such as 0.99"),
        ({"level": 0.01}, ValueError, "worst 1%"),
        ({"level": 1}, ValueError, "below 1"),
        ({"dim": 0}, ValueError, "dim must be"),
        ({"n": 1}, ValueError, "n, for crude sampling, must be"),
        ({"shift": [1, 2]}, ValueError, "shift must hold 1"),
        ({"shift": "best"}, ValueError, "optimal"),
        ({"loss": np.ones(5)}, TypeError, "loss must be a function"),
        ({"loss": np.sum}, ValueError, "loss returned the scalar"),
        ({"loss": lambda z: z[:, 0] * np.nan}, ValueError, "loss returned NaN"),
    ],
)
def test_bad_arguments_are_named(arguments, error, message):
    with pytest.raises(error, match=message):
        mc.tail_risk(**{"loss": first, "dim": 1} | arguments)
