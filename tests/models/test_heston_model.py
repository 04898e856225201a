"""Heston's simulation, against the Fourier price and the variance's exact law."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mcnotes as mc
from mcnotes.models.variance_steps import Dynamics, euler_step, qe_step

BASE = mc.Heston(100, 0.03, v0=0.04, kappa=1.5, theta=0.04, xi=0.5, rho=-0.7)
# Case I of Andersen (2008), whose ten-year call at the money is worth 13.0847.
HARD = mc.Heston(100, 0.0, v0=0.04, kappa=0.5, theta=0.04, xi=1.0, rho=-0.9)
CALL = mc.European(100, 1)
SCHEMES = ["qe", "euler"]


def assert_near(estimate, truth, bias=0.0):
    assert abs(estimate.value - truth) < 5 * estimate.stderr + bias


def test_exact_prices_do_not_depend_on_the_scheme():
    assert mc.exact(CALL, replace(BASE, scheme="euler")) == pytest.approx(8.80266, 1e-6)
    assert mc.exact(mc.European(100, 10), HARD) == pytest.approx(13.0847, abs=1e-4)


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"rho": -1},
        {"rho": 1, "xi": 0.3},
        {"rho": 0, "div": 0.05},
        {"kappa": 0},
        {"theta": 0},
        {"v0": 0},
        {"xi": 1.5},
        {"xi": 2e-8, "v0": 0.09},
        {"xi": 0.2, "scheme": "euler"},
        {"xi": 0.2, "rho": -1, "kappa": 0, "scheme": "euler"},
    ],
    ids=str,
)
@pytest.mark.parametrize("conditional", [False, True])
def test_simulation_agrees_with_the_fourier_price(change, conditional):
    model, put = replace(BASE, **change), mc.European(105, 1, "put")
    estimate = mc.price(put, model, 50_000, steps=40, conditional=conditional, rng=1)
    assert_near(estimate, mc.exact(put, model), bias=0.02)
    assert estimate.steps == 40


@pytest.mark.parametrize(
    ("scheme", "name"),
    [("euler", "FullTruncation"), ("qe", "QuadraticExponentialMartingale")],
)
def test_coarse_steps_agree_with_the_same_scheme_in_quantlib(scheme, name):
    ql = pytest.importorskip("QuantLib")
    today, days = ql.Settings.instance().evaluationDate, ql.Actual365Fixed()
    curve = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.0, days))
    spot = ql.QuoteHandle(ql.SimpleQuote(100))
    process = ql.HestonProcess(
        curve, curve, spot, 0.04, 0.5, 0.04, 1.0, -0.9, getattr(ql.HestonProcess, name)
    )
    theirs = ql.VanillaOption(
        ql.PlainVanillaPayoff(ql.Option.Call, 100), ql.EuropeanExercise(today + 3650)
    )
    theirs.setPricingEngine(
        ql.MCEuropeanHestonEngine(
            process, "pseudorandom", timeSteps=4, requiredSamples=100_000, seed=2
        )
    )
    call, model = mc.European(100, 10), replace(HARD, scheme=scheme)
    ours = mc.price(call, model, 200_000, steps=4, rng=2)
    error = math.hypot(ours.stderr, theirs.errorEstimate())
    assert abs(ours.value - theirs.NPV()) < 5 * error


@pytest.mark.parametrize("v", [0.0, 0.001, 0.04, 0.5])
@pytest.mark.parametrize("rho", [-0.9, 0.6])
def test_one_step_by_quadrature(v, rho):
    kappa, theta, xi, dt = 1.5, 0.04, 0.8, 0.25
    z = np.linspace(-12, 12, 200_001)
    weights = np.exp(-(z**2) / 2) / np.exp(-(z**2) / 2).sum()
    arguments = np.full(len(z), v), z, dt, Dynamics(kappa, theta, xi, rho)
    for step in (qe_step, euler_step):
        assert weights @ np.exp(step(*arguments).log_factor) == pytest.approx(1, 1e-7)

    # The moments of the square-root process, from Cox, Ingersoll and Ross (1985).
    end, e = qe_step(*arguments).end, math.exp(-kappa * dt)
    mean = theta + (v - theta) * e
    variance = xi**2 / kappa * (v * (e - e**2) + theta / 2 * (1 - e) ** 2)
    assert weights @ end == pytest.approx(mean, 1e-6)
    assert weights @ (end - mean) ** 2 == pytest.approx(variance, 1e-6)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("rho", [-1, 0.3])
def test_no_volatility_of_variance_is_black_scholes(scheme, rho):
    model = replace(BASE, v0=0.09, xi=0, rho=rho, scheme=scheme)
    vol = math.sqrt(0.04 + 0.05 * (1 - math.exp(-1.5)) / 1.5)
    estimate = mc.price(CALL, model, conditional=True, steps=1)
    assert estimate.value == pytest.approx(mc.exact(CALL, mc.GBM(100, 0.03, vol)))
    assert estimate.stderr == 0


def test_no_variance_leaves_nothing_to_chance():
    estimate = mc.price(CALL, replace(BASE, v0=0, kappa=0))
    assert estimate.value == pytest.approx(100 - 100 * math.exp(-0.03))
    assert estimate.stderr == 0


def test_every_date_of_a_path_has_the_right_law():
    times = [0.1, 0.37, 1.0]
    paths = BASE.simulate([0, *times], 50_000, steps=30, rng=3)
    for prices, time in zip(paths.T[1:], times, strict=True):
        paid = BASE.discount(time) * (prices > 102)
        truth = mc.exact(mc.Digital(102, time), BASE)
        assert abs(paid.mean() - truth) < 5 * paid.std() / math.sqrt(len(paid))


@pytest.mark.parametrize("rho", [-0.7, -1])
def test_methods_combine_on_an_asian_option(rho):
    asian, model = mc.Asian(100, 1, 4), replace(BASE, rho=rho)
    crude = mc.price(asian, model, 2**16, steps=16, rng=4)
    best = mc.price(
        asian, model, 2**14, steps=16, sampler=mc.Sobol(), conditional=True, rng=5
    )
    assert_near(crude, best.value, bias=5 * best.stderr)
    assert best.stderr < crude.stderr


@pytest.mark.parametrize("scheme", SCHEMES)
def test_continuous_barrier_uses_the_whole_variance(scheme):
    barrier = mc.Barrier(100, 1, 90)
    nearly_gbm = replace(BASE, xi=1e-4, scheme=scheme)
    estimate = mc.price(barrier, nearly_gbm, 100_000, steps=10, rng=6)
    assert_near(estimate, mc.exact(barrier, mc.GBM(100, 0.03, 0.2)))


def test_workers_do_not_change_the_bits():
    # The paths fill several blocks, or one worker would take them all.
    one, two = (
        mc.price(CALL, BASE, 100_000, steps=2, rng=7, workers=workers)
        for workers in (1, 2)
    )
    assert one == two


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    v0=st.floats(0, 1),
    kappa=st.floats(0, 20),
    theta=st.floats(0, 1),
    xi=st.floats(0, 3),
    rho=st.floats(-1, 1),
    scheme=st.sampled_from(SCHEMES),
)
def test_paths_are_finite_and_scale_with_the_spot(scheme, **variance):
    model = mc.Heston(1, 0.03, scheme=scheme, **variance)
    paths = model.simulate([0.3, 1], 200, steps=20, rng=8)
    assert np.isfinite(paths).all() and (paths > 0).all()
    larger = replace(model, spot=50).simulate([0.3, 1], 200, steps=20, rng=8)
    np.testing.assert_allclose(larger, 50 * paths)


@pytest.mark.parametrize(
    "change",
    [{"v0": -1}, {"kappa": -1}, {"theta": -1}, {"xi": -1}, {"rho": 2}, {"scheme": "x"}],
    ids=str,
)
def test_bad_parameters_are_named(change):
    with pytest.raises(ValueError, match=f"{next(iter(change))} must"):
        replace(BASE, **change)


def test_a_step_too_long_for_the_martingale_correction_is_refused():
    with pytest.raises(ValueError, match="Raise steps"):
        mc.price(mc.European(100, 5), replace(BASE, xi=2, rho=0.9), 100, steps=2)
