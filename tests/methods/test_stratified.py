"""Stratified sampling, with variances checked by quadrature."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import ndtr, ndtri

import mcnotes as mc
from mcnotes.running.samplers.sampler import allocate
from mcnotes.running.samplers.stratified import optimal_shares

PRICE, VARIANCE = 0.4614997, 0.43631
FIVE = [0.47, 0.62, 0.75, 0.87, 0.96, 1]


def call_e(u):
    return np.exp(-0.0125) * np.maximum(10 * np.exp(0.0075 + 0.1 * ndtri(u)) - 10, 0)


def deviations(edges):
    middles = (np.arange(200_000) + 0.5) / 200_000
    return np.array([call_e(a + (b - a) * middles).std() for a, b in pairwise(edges)])


@pytest.mark.parametrize(
    ("sampler", "ratio"),
    [
        (mc.Stratified([0, 0.7, 1], [1, 1]), 4.74),
        (mc.Stratified([0.7]), 3.457),
        (mc.Stratified(8), 11.28),
        (mc.Stratified([0, 0.6, 0.85, 1], [0.259, 0.316, 0.426]), 12.53),
        (mc.Stratified([0, 0.6, 0.85, 1], "optimal"), 12.53),
        (mc.Stratified(FIVE, [0.196, 0.171, 0.200, 0.215, 0.217]), 61.3),
        (mc.Stratified(FIVE, "optimal"), 61.3),
        # With one uniform shared by the two strata this would be 74.7.
        (mc.Stratified([0.47, 0.84, 1], [1, 1], antithetic=True), 109.9),
    ],
)
def test_variance_ratios_on_call_e(sampler, ratio):
    estimate = mc.integrate(call_e, n=400_000, sampler=sampler, rng=1)
    assert estimate.n == 400_000
    assert abs(estimate.value - PRICE) < 5 * estimate.stderr
    # The variance is measured to 1%, and "optimal" holds back up to 1% of the draws.
    measured = VARIANCE / (estimate.n * estimate.stderr**2)
    assert measured == pytest.approx(ratio, rel=0.06)


def test_neyman_shares_on_call_e():
    edges = [0, 0.6, 0.85, 1]
    shares = optimal_shares(np.diff(edges), deviations(edges))
    assert shares == pytest.approx([0.259, 0.316, 0.426], abs=0.008)


def test_the_pilot_is_counted_apart():
    sampler = mc.Stratified(3, "optimal")
    estimate = mc.integrate(call_e, n=5000, sampler=sampler, rng=1)
    assert (estimate.n, estimate.pilot_n) == (5000, 3000)


def test_what_the_edges_leave_out_is_still_sampled():
    sampler = mc.Stratified([0.3, 0.5, 0.6])
    estimate = mc.integrate(lambda u: u**2, n=10_000, sampler=sampler, rng=1)
    assert abs(estimate.value - 1 / 3) < 5 * estimate.stderr


@pytest.mark.filterwarnings("ignore::mcnotes.AccuracyWarning")
def test_a_stratum_far_out_in_the_lower_tail():
    sampler = mc.Stratified([0, 1e-18, 1], [1, 0])
    estimate = mc.integrate(
        lambda z: z[:, 0] < -9, n=10_000, draws="normal", sampler=sampler, rng=1
    )
    share = ndtr(-9) / 1e-18
    assert abs(estimate.value / 1e-18 - share) < 5 * np.sqrt(share / estimate.n)


def test_pairs_inside_strata_make_a_broken_line_exact():
    sampler = mc.Stratified([0.3], antithetic=True)
    with pytest.warns(mc.AccuracyWarning, match="cancelled all the variation"):
        estimate = mc.integrate(lambda u: abs(u - 0.3), n=200, sampler=sampler, rng=1)
    assert estimate.value == pytest.approx(0.29, abs=1e-12)


def test_a_direction_removes_the_variance_along_it_and_no_other():
    along, across = np.ones(16) / 4, np.tile([0.25, -0.25], 8)
    estimate = mc.integrate(
        lambda z: 10 * ndtr(z @ along) + (z @ across) ** 2,
        dim=16,
        draws="normal",
        sampler=mc.Stratified(10, direction=7 * along),
        rng=1,
    )
    assert abs(estimate.value - 6) < 5 * estimate.stderr
    assert estimate.n * estimate.stderr**2 == pytest.approx(1 / 12 + 2, rel=0.06)


def test_a_path_is_stratified_by_its_end_point():
    model, sampler = mc.GBM(10, 0.05, 0.2), mc.Stratified(8)
    option = mc.PathOption(lambda s: np.maximum(s[:, -1] - 10, 0), [0.01, 0.2, 0.25])
    estimate = mc.price(option, model, 400_000, sampler=sampler, rng=1)
    assert abs(estimate.value - PRICE) < 5 * estimate.stderr
    measured = VARIANCE / (estimate.n * estimate.stderr**2)
    assert measured == pytest.approx(11.28, rel=0.06)


def test_a_shift_sets_the_direction():
    model, option = mc.GBM(100, 0.05, 0.2), mc.Asian(120, 1, 12, average="geometric")
    alone, both = (
        mc.price(option, model, 20_000, shift="optimal", sampler=sampler, rng=1)
        for sampler in (None, mc.Stratified(50))
    )
    assert abs(both.value - mc.exact(option, model)) < 5 * both.stderr
    assert both.stderr < alone.stderr / 4


@pytest.mark.filterwarnings("ignore::mcnotes.AccuracyWarning")
@pytest.mark.parametrize(
    "sampler",
    [
        mc.Stratified([0.2, 0.9]),
        mc.Stratified(3, "optimal", pilot=50),
        mc.Stratified(3, [1, 5, 2], antithetic=True),
        mc.Stratified(4, antithetic=True, direction=[1, -2, 3]),
    ],
)
def test_the_error_bar_matches_the_spread_over_seeds(sampler):
    runs = [
        mc.integrate(lambda u: np.exp(u.sum(axis=1)), 3, 400, sampler=sampler, rng=seed)
        for seed in range(200)
    ]
    values = np.array([run.value for run in runs])
    assert abs(values.mean() - (np.e - 1) ** 3) < 5 * stats.sem(values)
    reported = np.sqrt(np.mean([run.stderr**2 for run in runs]))
    assert abs(np.log(values.std(ddof=1) / reported)) < 5 / np.sqrt(2 * len(runs))


@given(
    shares=st.lists(st.floats(0, 100), min_size=1, max_size=30).filter(any),
    spare=st.integers(0, 10**6),
)
def test_an_allocation_spends_everything_and_starves_no_stratum(shares, spare):
    shares = np.array(shares) / max(shares)
    counts = np.array(allocate(shares, 2 * len(shares) + spare))
    assert counts.sum() == 2 * len(shares) + spare and counts.min() >= 2
    assert np.abs(counts - 2 - spare * shares / shares.sum()).max() < 1.001


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"edges": [0, 0.7, 0.6, 1]}, "edges must be increasing"),
        ({"edges": [0, 50, 100]}, "edges must be increasing"),
        ({"edges": 0}, "count of strata"),
        ({"edges": 3, "allocation": [1, 1]}, "allocation must be 3 shares"),
        ({"edges": 2, "allocation": [1, -1]}, "none negative"),
        ({"allocation": "equal"}, "'proportional', 'optimal'"),
        ({"direction": [0, 0]}, "direction must not be all zeros"),
        ({"direction": [1, 1]}, "direction must hold 1 numbers"),
        ({"edges": 600}, "1200 or more"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        mc.integrate(call_e, n=1000, sampler=mc.Stratified(**arguments))
