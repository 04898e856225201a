import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import ndtri

import mcnotes as mc

CALL_D, MODEL_D, PRICE_D = mc.European(9, 1), mc.GBM(10, 0.06, 0.1), 1.5429374445
SMOOTH_MEAN = (np.e - 1) ** 2
each_kind = pytest.mark.parametrize("kind", [mc.Sobol, mc.Halton])


def smooth(u):
    return np.exp(u.sum(axis=1))


class Recorded:
    """An integrand that keeps the points that it is given."""

    def __init__(self):
        self.blocks = []

    def __call__(self, u):
        self.blocks.append(u.copy())
        return smooth(u)

    @property
    def points(self):
        return np.concatenate(self.blocks)


def radical_inverse(i, base):
    digits = np.base_repr(i, base)
    return int(digits[::-1], base) / base ** len(digits)


def test_plain_halton_points_reflect_the_digits_in_prime_bases():
    expected = [[radical_inverse(i, b) for b in (2, 3, 5, 7)] for i in range(200)]
    np.testing.assert_allclose(mc.Halton(scramble=False).points(200, 4), expected)


@given(k=st.integers(0, 8), seed=st.integers(0, 2**32), scramble=st.booleans())
def test_sobol_points_put_one_in_every_binary_box(k, seed, scramble):
    u = mc.Sobol(scramble=scramble).points(2**k, 2, rng=seed)
    for a in range(k + 1):
        assert len(np.unique(np.floor(u * [2**a, 2 ** (k - a)]), axis=0)) == 2**k


@given(seed=st.integers(0, 2**32))
def test_scrambled_halton_points_put_one_in_every_box_of_their_bases(seed):
    u = mc.Halton().points(8 * 9, 2, rng=seed)
    assert len(np.unique(np.floor(u * [8, 9]), axis=0)) == 72


@each_kind
def test_a_scrambled_point_is_uniform(kind):
    rng = np.random.default_rng(1)
    firsts = np.array([kind().points(1, 2, rng=rng)[0] for _ in range(200)])
    assert min(stats.kstest(firsts, stats.uniform.cdf).pvalue) > 1e-6


@each_kind
@pytest.mark.parametrize(("replicates", "t"), [(4, 3.182446), (16, 2.131450)])
def test_the_interval_is_students_over_the_replicates(kind, replicates, t):
    estimate = mc.integrate(smooth, 2, 4096, sampler=kind(replicates), rng=1)
    assert estimate.dof == replicates - 1
    assert estimate.half_width() == pytest.approx(t * estimate.stderr, rel=1e-6)


@each_kind
def test_the_error_bar_is_the_spread_over_seeds_and_far_below_crude(kind):
    rng, seeds = np.random.default_rng(1), 100
    runs = [
        mc.integrate(smooth, 2, 512, sampler=kind(8), rng=rng) for _ in range(seeds)
    ]
    values = np.array([run.value for run in runs])
    assert abs(values.mean() - SMOOTH_MEAN) < 5 * stats.sem(values)
    # The logarithm of a sample deviation has standard error about 1/√(2·seeds).
    reported = np.sqrt(np.mean([run.stderr**2 for run in runs]))
    assert abs(np.log(values.std(ddof=1) / reported)) < 6 / np.sqrt(2 * seeds)
    crude_variance = ((np.e**2 - 1) / 2) ** 2 - SMOOTH_MEAN**2
    assert reported < np.sqrt(crude_variance / 512) / 4


@each_kind
def test_tol_extends_the_replicates_and_keeps_the_work(kind):
    loose = mc.integrate(smooth, 2, tol=1, sampler=kind(8), rng=1)
    f, tol = Recorded(), loose.half_width() / 3
    grown = mc.integrate(f, 2, tol=tol, sampler=kind(8), rng=1)
    assert grown.half_width() <= tol and grown.n > loose.n and grown.dof == 7
    assert len(f.points) == len(np.unique(f.points, axis=0)) == grown.n

    at_once = mc.integrate(smooth, 2, grown.n, sampler=kind(8), rng=1)
    assert grown.value == pytest.approx(at_once.value, abs=1e-12)
    assert grown.stderr == pytest.approx(at_once.stderr, rel=1e-5)


def test_tol_stops_at_the_budget_on_a_power_of_two():
    with pytest.warns(mc.AccuracyWarning, match="was not reached"):
        estimate = mc.integrate(
            smooth, 2, tol=1e-14, max_n=50_000, sampler=mc.Sobol(8), rng=1
        )
    assert estimate.n == 32_768


@pytest.mark.parametrize(("replicates", "used"), [(16, 8192), (10, 5120), (3, 6144)])
def test_sobol_rounds_each_replicate_down_to_a_power_of_two(replicates, used):
    f = Recorded()
    with pytest.warns(UserWarning, match=f"powers of two.*rounded down to {used:,}"):
        estimate = mc.integrate(f, 2, 10_000, sampler=mc.Sobol(replicates), rng=1)
    assert estimate.n == len(f.points) == used


def test_halton_needs_no_power_of_two():
    assert mc.integrate(smooth, 2, 3000, sampler=mc.Halton(10), rng=1).n == 3000


@each_kind
def test_the_origin_gives_finite_normals_and_no_error_bar(kind):
    assert not kind(scramble=False).points(4, 3)[0].any()
    f = Recorded()
    with pytest.warns(mc.AccuracyWarning, match="no error bar"):
        estimate = mc.integrate(
            f, 3, 1024, draws="normal", sampler=kind(scramble=False)
        )
    assert np.isfinite(f.points).all() and len(f.points) == 1024
    assert f.points.max(axis=1).min() < -5, "the first point must be kept"
    assert np.isfinite(estimate.value) and np.isnan(estimate.stderr)


@each_kind
def test_plain_points_price_call_d(kind):
    with pytest.warns(mc.AccuracyWarning, match="no error bar"):
        estimate = mc.price(CALL_D, MODEL_D, 2**14, sampler=kind(scramble=False))
    assert estimate.value == pytest.approx(PRICE_D, abs=5 / 2**14)


def test_a_point_at_exactly_zero_stays_inside_the_cube():
    f = Recorded()
    with warnings.catch_warnings(action="ignore", category=mc.AccuracyWarning):
        mc.integrate(f, 2, 1024, sampler=mc.Sobol(scramble=False))
    assert f.points.min() < 1e-9 and np.isfinite(ndtri(f.points)).all()


def test_the_error_on_call_d_falls_nearly_as_one_over_n():
    sizes, sobol = 2 ** np.arange(6, 15, 2), mc.Sobol(64)
    runs = [mc.price(CALL_D, MODEL_D, 64 * n, sampler=sobol, rng=1) for n in sizes]
    assert all(abs(run.value - PRICE_D) < 5.5 * run.stderr for run in runs)
    slope = np.polyfit(np.log(sizes), np.log([run.stderr for run in runs]), 1)[0]
    assert slope == pytest.approx(-1, abs=0.2)


def test_the_plain_error_does_not_fall_monotonically():
    z = ndtri(mc.Sobol(scramble=False).points(2048, 1)[:, 0])
    y = np.exp(-0.06) * np.maximum(10 * np.exp(0.055 + 0.1 * z) - 9, 0)
    assert abs(y[:1365].mean() - PRICE_D) > 1.5 * abs(y[:1000].mean() - PRICE_D)


def test_plain_halton_collapses_in_many_dimensions_and_sobol_endures():
    option, model = mc.Asian(100, 1, 64, average="geometric"), mc.GBM(100, 0.03, 0.25)
    truth, crude = mc.exact(option, model), mc.price(option, model, 4096, rng=1)
    with pytest.warns(mc.AccuracyWarning, match="no error bar"):
        halton = mc.price(option, model, 4096, sampler=mc.Halton(scramble=False))
    sobol = mc.price(option, model, 16 * 4096, sampler=mc.Sobol(16), rng=1)
    assert abs(halton.value - truth) > 8 * crude.stderr
    assert 4 * sobol.stderr < crude.stderr / 2  # the error of one replicate


@each_kind
def test_the_seed_decides_the_result_and_the_workers_do_not(kind):
    def run(rng, workers):
        return mc.integrate(smooth, 2, 2048, sampler=kind(4), rng=rng, workers=workers)

    assert run(1, workers=1) == run(1, workers=2) != run(2, workers=1)


@pytest.mark.parametrize(
    ("attempt", "error", "cause"),
    [
        (lambda: mc.Sobol(1), ValueError, "replicates must be a whole number, 2 or"),
        (lambda: mc.Halton(scramble="no"), TypeError, "scramble must be True or False"),
        (lambda: mc.Sobol().points(0, 2), ValueError, "n must be a whole number"),
        (lambda: mc.Sobol().points(2, 30_000), ValueError, "Sobol points is 21,201"),
        (lambda: mc.Halton().points(2, 501), ValueError, "Halton points is 500"),
        (lambda: mc.integrate(smooth, 2, 4, sampler=mc.Sobol(8)), ValueError, "8 or"),
    ],
)
def test_bad_input_is_named(attempt, error, cause):
    with pytest.raises(error, match=cause):
        attempt()
