"""Time `auto_price`, pilot included, beside the best fixed choice of methods.

    python -m benchmarks.automatic [--seeds 5] [--only NAME]

The problems are chapter 23's. Most tolerances give the best choice about a second.
"""

import argparse
import math
import statistics
from collections.abc import Iterator

import mcnotes as mc
from mcnotes.models.model import Model
from mcnotes.options.option import Option
from mcnotes.pricing.choosing.combination import Case, Combination
from mcnotes.pricing.comparison import combinations
from mcnotes.running.engine import Engine
from mcnotes.running.plan import Plan
from mcnotes.running.samplers.quasi_random import QuasiRandom

SHARE = mc.GBM(100, 0.05, 0.2)
FIVE = mc.MultiGBM([100] * 5, 0.05, 0.2, 0.3)
CEV = mc.CEV(100, 0.05, 2.0, 0.5)
HESTON = mc.Heston(100, 0.03, 0.04, 1.5, 0.04, 0.5, -0.7)
CALL = mc.European(100, 1)
#: The option, the model, its time steps and the tolerance.
PROBLEMS: dict[str, tuple[Option, Model, int | None, float]] = {
    "vanilla": (CALL, SHARE, None, 1e-7),
    "far digital": (mc.Digital(40, 1, "put"), SHARE, None, 3e-12),
    "Asian": (mc.Asian(100, 1, 12), SHARE, None, 1e-6),
    "barrier": (mc.Barrier(100, 1, 130, "up-out", monitoring=12), SHARE, None, 2e-3),
    "lookback": (mc.Lookback(1, monitoring=12), SHARE, None, 5e-4),
    "basket": (mc.Basket(100, 1, [0.2] * 5), FIVE, None, 2e-6),
    "CEV": (CALL, CEV, 16, 3e-4),
    "Heston": (CALL, HESTON, 16, 5e-4),
}
_TRIAL = 2**17


def contenders(
    option: Option, model: Model, steps: int | None, tol: float
) -> Iterator[tuple[float, str, Combination]]:
    """Yield each method with the seconds that it would need at its very best."""
    for name, combination in combinations(option, model, steps).items():
        trial = combination.run(option, model, Plan(_TRIAL), Engine(0, progress=False))
        power = 1 if isinstance(combination.sampler, QuasiRandom) else 2
        if not trial.warnings:
            yield trial.seconds * (trial.half_width() / tol) ** power, name, combination


def best_fixed(
    option: Option, model: Model, steps: int | None, tol: float, seeds: int
) -> tuple[float, str]:
    """Return the mean time and the name of the quickest method."""
    # Several seconds' worth of draws: a method that needs more has lost.
    budget = Plan(
        tol=tol, max_n=2**26 if Case(option, model, steps).dim == 1 else 2**24
    )
    best = math.inf, ""
    for hope, name, combination in sorted(contenders(option, model, steps, tol)):
        if hope > 3 * best[0]:
            break
        times: list[float] = []
        while len(times) < seeds and sum(times) < seeds * best[0]:
            run = combination.run(
                option, model, budget, Engine(len(times), progress=False)
            )
            times.append(math.inf if run.warnings else run.seconds)
        best = min(best, (sum(times) / seeds, name))
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--only", choices=PROBLEMS, nargs="+", default=list(PROBLEMS))
    options = parser.parse_args()

    print("| problem | `tol` | best fixed choice | its time | `auto_price` | ratio |")
    print("|---" * 6 + "|")
    for name in options.only:
        option, model, steps, tol = PROBLEMS[name]
        seconds, method = best_fixed(option, model, steps, tol, options.seeds)
        automatic = statistics.fmean(
            mc.auto_price(option, model, tol, steps=steps, rng=seed).seconds
            for seed in range(options.seeds)
        )
        print(
            f"| {name} | {tol:g} | {method} | {seconds:.2f} s | {automatic:.2f} s "
            f"| {automatic / seconds:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
