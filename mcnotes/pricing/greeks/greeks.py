"""The front door for sensitivities."""

import math
from concurrent.futures import Executor
from dataclasses import replace

from mcnotes.core import checks
from mcnotes.core.estimate import Estimate
from mcnotes.core.types import Seed
from mcnotes.models.model import Model
from mcnotes.options.option import Option
from mcnotes.pricing.greeks import bumps, estimators
from mcnotes.pricing.greeks.bumps import Bump
from mcnotes.pricing.greeks.estimators import Term
from mcnotes.pricing.greeks.valid_methods import choose_method
from mcnotes.pricing.integrand import formulate
from mcnotes.pricing.price import mean_of, workers_for
from mcnotes.pricing.simulation import Simulation
from mcnotes.pricing.validation import check_pair
from mcnotes.running.engine import Engine
from mcnotes.running.plan import Numbers, Plan
from mcnotes.running.runner import announce
from mcnotes.running.samplers.sampler import Sampler

GREEKS = ("delta", "gamma", "vega")
# Independent paths measure the bias of a bump on this share of their number.
_BIAS_SHARE = 1 / 4


def greeks(
    option: Option,
    model: Model,
    n: float | None = None,
    *,
    method: str | None = None,
    bump: float | None = None,
    sampler: Sampler | None = None,
    shift: str | Numbers | None = None,
    construction: str | None = None,
    conditional: bool = False,
    steps: int | None = None,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> dict[str, Estimate]:
    """Estimate an option's delta, gamma and vega, each with its error bar.

    Delta and gamma are the first two derivatives of the price in the spot, with every
    other argument of the model held fixed. Vega is per unit of volatility, so divide
    it by 100 for one percentage point. That volatility is `vol` under `GBM` and
    `Merton`, √v0 under `Heston`, sigma·spot^(gamma − 1) under `CEV`, and `sigma` under
    `VarianceGamma`.

    Parameters
    ----------
    option : option
        Any option on one asset that has no early exercise.
    model : GBM, Heston, CEV, Merton or VarianceGamma
        Or a model of your own that has `volatility` and `bumped`.
    n : int, optional
        The number of paths for each Greek. A path is valued up to four times.
    method : {"pathwise", "likelihood", "differences"}, optional
        "pathwise" averages the slope of each path's payoff, which must have no jump.
        Its gamma applies a likelihood ratio to that slope, or uses differences if the
        payoff looks at today's price. "likelihood" weights the payoff, which may jump
        but must not look at today's price. Both are unbiased, and need `GBM`.
        "differences" bumps the model and reuses the draws. It is always valid, but has
        a small bias. The default is the first of the three
        that is valid, passing over "likelihood" if the dates are many or close.
    bump : float, optional
        For differences, the share by which the spot and the volatility move up and
        down. The default is a twentieth of volatility·√maturity for the spot, and 0.02
        for the volatility. Very near a barrier, the spot moves only away from it. The
        default's bias is measured on further paths, and counted in
        the error bar. That of a bump of your own is left out, as each estimate notes.
    conditional : bool
        As for `price`. It smooths the payoff, so that "pathwise" suits a digital.
    sampler, shift, construction, steps, rng, workers, executor, progress
        As for `price`.

    Returns
    -------
    dict
        An `Estimate` under each of "delta", "gamma" and "vega". They are independent.

    Notes
    -----
    A path's slope is found numerically, to about nine digits, and its curvature to
    about six. The error bar allows for rounding, so it is never quite 0.

    References
    ----------
    Broadie and Glasserman (1996); Glasserman (2003), chapter 7.

    Examples
    --------
    >>> import mcnotes as mc
    >>> call, model = mc.European(strike=100, maturity=1), mc.GBM(100, 0.05, 0.2)
    >>> delta = mc.greeks(call, model, n=100_000, rng=1)["delta"]
    >>> delta.method, abs(delta.value - 0.636831) < 4 * delta.stderr
    ('pathwise', True)
    """
    _check_bumpable(option, model)
    form = formulate([option], model, (), construction, conditional, steps)
    method = choose_method(method, option, model, conditional)
    if bump is not None and not 0 < checks.real("bump", bump) < 1:
        raise ValueError(f"bump must be a share between 0 and 1, like 0.01, got {bump}")
    plan, generator = Plan(n, sampler=sampler, shift=shift), checks.generator(rng)
    threads = workers_for(workers, option, model)

    chosen = [_estimator(g, method, option, model, conditional, bump) for g in GREEKS]
    if bump is not None and all(name != "differences" for name, _, _ in chosen):
        raise ValueError(
            f'bump={bump} has no effect on method="{method}"; add method="differences"'
        )
    simulation = Simulation([option], model, steps)

    def mean(terms: list[Term], plan: Plan) -> Estimate:
        integrand = estimators.combined_integrand(terms, option, form)
        engine = Engine(generator, threads, executor, progress)
        return mean_of(integrand, simulation, form, plan, engine)[0]

    estimates = {}
    for name, terms, moved in chosen:
        estimate, further_error = mean(terms, plan), 0.0
        rounding = estimators.rounding_error(terms, option, model)
        if name == "differences":
            if not conditional:
                estimate = bumps.check_crossings(estimate, moved, option, rounding)
            if bump:
                estimate = bumps.with_bias_left_out(estimate, moved, rounding)
            else:
                # The better the sampler, the smaller the bias that matters.
                fewer = max(int(_BIAS_SHARE * estimate.n), 2)
                check = plan if sampler else replace(plan, n=fewer)
                bias = mean(estimators.bias(model, moved), check)
                estimate = bumps.with_bias_counted(estimate, moved, bias)
            further_error = rounding
        elif name == "pathwise":  # Even a tiny bump has a bias.
            relative = (moved.share / moved.width) ** 2 if moved.width else 0.0
            further_error = rounding + abs(estimate.value) * relative
        estimate = replace(
            estimate,
            stderr=math.hypot(estimate.stderr, further_error),
            method=f"{name} + {estimate.method}".removesuffix(" + crude"),
            warnings=tuple(f"{moved.greek}: {text}" for text in estimate.warnings),
        )
        estimates[moved.greek] = announce(estimate)
    return estimates


def _check_bumpable(option: Option, model: Model) -> None:
    check_pair(option, model)
    if option.on_exercise:
        raise ValueError(
            "greeks does not cover early exercise, since a fitted policy jumps about "
            "as the model is bumped; give an option without it"
        )
    if model.volatility() is None or model.bumped(1, 1) is None:
        raise ValueError(
            "greeks needs a model with one spot and one volatility, which it asks for "
            f"by volatility and bumped, and {type(model).__name__} lacks them; call "
            "price under two bumped models with the same rng, and take the difference"
        )
    if model.volatility() == 0:
        raise ValueError(
            "greeks needs a volatility above 0 today, so that it can be moved both "
            f"ways, got {model!r}"
        )


def _estimator(
    greek: str,
    method: str,
    option: Option,
    model: Model,
    conditional: bool,
    bump: float | None,
) -> tuple[str, list[Term], Bump]:
    """Return the name of one Greek's estimator, its terms, and its bump."""
    moved = bumps.usual_bump(greek, option, model)
    if method == "likelihood":
        return "likelihood ratio", estimators.likelihood_ratio(greek, model), moved
    if method == "pathwise" and (greek != "gamma" or conditional):
        tiny = moved.tiny()
        terms = estimators.differences(model, tiny.clear_of_barrier(option, model))
        return "pathwise", terms, tiny
    if method == "pathwise" and not option.sees_today:
        # A kink makes the slope jump, so weight the slope.
        return "pathwise × likelihood ratio", estimators.mixed_gamma(model), moved
    moved = moved._replace(share=bump or moved.share).clear_of_barrier(option, model)
    return "differences", estimators.differences(model, moved), moved
