"""How often the 95% interval holds the true value.

    python -m benchmarks.coverage [--seeds 1000] [--only WORD]

Every method that `compare` knows runs on easy and hard problems. Coverage is counted
among the runs that gave no warning, since those are the ones that a user believes.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

import mcnotes as mc
from benchmarks import problems
from benchmarks.search import cases as search
from benchmarks.search import losses
from mcnotes.models.model import Model
from mcnotes.options.option import Option
from mcnotes.pricing.choosing.combination import Combination
from mcnotes.pricing.comparison import combinations
from mcnotes.running.engine import Engine
from mcnotes.running.plan import Plan

TARGET = (0.93, 0.97)
#: With fewer trusted runs than this, their coverage says little.
FEWEST_TRUSTED = 200

BASE = mc.GBM(100, 0.05, 0.2)
CALL = mc.European(100, 1)
ASIAN = mc.Asian(100, 1, 8, average="geometric")
JUMPS = mc.Merton(100, 0.05, 0.2, intensity=1, jump_mean=-0.3, jump_vol=0.3)
RARE = mc.Digital(40, 1, "put")
PROBLEMS: dict[str, tuple[Option, Model, Plan]] = {
    "call": (CALL, BASE, Plan(4096)),
    "Asian": (ASIAN, BASE, Plan(4096)),
    "digital": (mc.Digital(100, 1), BASE, Plan(4096)),
    "barrier": (mc.Barrier(100, 1, 130, "up-out"), BASE, Plan(4096)),
    "far call": (mc.European(150, 1), BASE, Plan(4096)),
    "rare digital": (RARE, BASE, Plan(4096)),
    "jumps": (CALL, JUMPS, Plan(4096)),
    "small n": (CALL, BASE, Plan(256)),
    "tol": (mc.Lookback(1), BASE, Plan(tol=0.06)),
}
AUTOMATIC: dict[str, tuple[Option, Model, float]] = {
    "call": (CALL, BASE, 2e-4),
    "Asian": (ASIAN, BASE, 3e-4),
    "rare digital": (RARE, BASE, 1e-9),
    "tol": (mc.Lookback(1), BASE, 1e-2),
    "digital": (mc.Digital(100, 1), BASE, 1e-4),
    "barrier": (mc.Barrier(100, 1, 130, "up-out"), BASE, 1e-3),
    "far call": (mc.European(150, 1), BASE, 1e-4),
    "jumps": (CALL, JUMPS, 2e-3),
}
LEVEL, LOSS_DRAWS = 0.99, 20_000
LOSSES = {
    "normal loss": losses.normal(LEVEL, dim=5),
    "lognormal loss": losses.lognormal(LEVEL, dim=1, vol=1),
    "chi-square loss": losses.squares(LEVEL, dim=3),
    "credit loss": losses.defaults(LEVEL, loans=50, chance=0.02, corr=0.2),
}


@dataclass(frozen=True)
class Case:
    """One method on one problem."""

    problem: str
    method: str
    run: Callable[[np.random.Generator], mc.Estimate]
    truth: float


@dataclass(frozen=True)
class Tally:
    """The runs, those without a warning, and those of them that held the truth."""

    runs: int
    trusted: int
    held: int

    def __str__(self) -> str:
        warned = 1 - self.trusted / self.runs
        if self.trusted < FEWEST_TRUSTED:
            return f"warns ({warned:.0%})"
        text = f"{self.held / self.trusted:.1%}"
        text = text if self.on_target else f"**{text}**"
        return text + (f" ({warned:.0%})" if warned >= 0.005 else "")

    @property
    def on_target(self) -> bool:
        """Whether coverage is within the target, or the method nearly always warns."""
        if self.trusted < FEWEST_TRUSTED:
            return True
        return TARGET[0] <= self.held / self.trusted <= TARGET[1]


def _fixed(
    combination: Combination,
    option: Option,
    model: Model,
    size: Plan,
    rng: np.random.Generator,
) -> mc.Estimate:
    return combination.run(option, model, size, Engine(rng, workers=1, progress=False))


def _automatic(
    option: Option, model: Model, tol: float, rng: np.random.Generator
) -> mc.Estimate:
    with warnings.catch_warnings(action="ignore", category=mc.AccuracyWarning):
        return mc.auto_price(option, model, tol, rng=rng, workers=1)


def _tail(
    loss: losses.Loss, shift: str | None, which: int, rng: np.random.Generator
) -> mc.Estimate:
    function = search.run(loss.source)
    with warnings.catch_warnings(action="ignore", category=mc.AccuracyWarning):
        both = mc.tail_risk(function, loss.dim, LEVEL, LOSS_DRAWS, shift=shift, rng=rng)
    return both[which]


def cases() -> Iterator[Case]:
    """List every method on every problem."""
    for problem, (option, model, size) in PROBLEMS.items():
        truth = mc.exact(option, model)
        for method, combination in combinations(option, model, None).items():
            run = partial(_fixed, combination, option, model, size)
            yield Case(problem, method, run, truth)
    for problem, (option, model, tol) in AUTOMATIC.items():
        run = partial(_automatic, option, model, tol)
        yield Case(problem, "auto_price", run, mc.exact(option, model))
    option, model, truth = problems.ASIAN
    yield Case(
        "73 fixings", "auto_price", partial(_automatic, option, model, 3e-4), truth
    )
    for (problem, loss), shift in product(LOSSES.items(), (None, "optimal")):
        for which, name in enumerate(("value at risk", "expected shortfall")):
            method = name + " + importance" * bool(shift)
            yield Case(
                problem, method, partial(_tail, loss, shift, which), loss[2 + which]
            )


def tally(case: Case, seeds: int, first_seed: int = 0) -> Tally:
    """Run a case on consecutive seeds."""
    seeded = map(np.random.default_rng, range(first_seed, first_seed + seeds))
    trusted = [run for run in map(case.run, seeded) if not run.warnings]
    held = sum(abs(run.value - case.truth) <= run.half_width() for run in trusted)
    return Tally(seeds, len(trusted), held)


def _print_table(table: dict[str, dict[str, Tally]], columns: list[str]) -> None:
    if not columns:
        return
    print(f"| method | {' | '.join(columns)} |\n|{'---|' * (len(columns) + 1)}")
    for method, row in table.items():
        if any(cells := [str(row.get(problem, "")) for problem in columns]):
            print(f"| {method} | {' | '.join(cells)} |")
    print()


def main() -> None:
    """Print the study as Markdown tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--only", default="", help="a word of a method or a problem")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()

    chosen = [c for c in cases() if options.only in f"{c.problem} {c.method}"]
    count = partial(tally, seeds=options.seeds, first_seed=options.first_seed)
    table: dict[str, dict[str, Tally]] = {}
    with ProcessPoolExecutor(options.workers) as pool:
        for case, result in zip(chosen, pool.map(count, chosen), strict=True):
            # Where there is a path, all but plain "Sobol" use principal components.
            method = (
                case.method
                if case.method == "Sobol + pca"
                else case.method.replace(" + pca", "")
            )
            table.setdefault(method, {})[case.problem] = result

    problems_run = list(dict.fromkeys(case.problem for case in chosen))
    _print_table(table, [name for name in problems_run if name not in LOSSES])
    _print_table(table, [name for name in problems_run if name in LOSSES])
    results = [result for row in table.values() for result in row.values()]
    misses = sum(not result.on_target for result in results)
    worst = max((r.trusted - r.held) / r.runs for r in results)
    print(f"{misses} of {len(results)} cases are outside 93% to 97%.")
    print(f"At worst, {worst:.1%} of a case's runs missed without a warning.")


if __name__ == "__main__":
    main()
