"""The recurring charts: a comparison of methods, and the levels of `mlmc`."""

from itertools import cycle

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from mcnotes.methods.multilevel import Level, MultilevelEstimate
from mcnotes.plots.style import BLACK, BLUE, GREY, ORANGE
from mcnotes.pricing.comparison import Comparison


def comparison(table: Comparison) -> Figure:
    """Draw each method's variance ratio and efficiency, from `mcnotes.compare`.

    A method whose error bar is in doubt gets no marks.
    """
    methods = list(table)
    rows = np.arange(len(methods))
    ratios = [table.variance_ratio(method) for method in methods]
    efficiencies = [table.efficiency(method) for method in methods]

    fig, ax = plt.subplots(figsize=(7, 1.2 + 0.28 * len(methods)))
    ax.axvline(1, color=BLACK, lw=0.8)
    ax.plot(ratios, rows, "o", color=BLUE, label="variance ratio (equal $n$)")
    ax.plot(
        efficiencies, rows, "x", color=ORANGE, mew=2, label="efficiency (equal time)"
    )
    ax.set_yticks(rows, methods, fontsize=10)
    ax.set(xscale="log", xlabel="gain over crude Monte Carlo", ylim=(len(rows), -1))
    fig.legend(loc="outside upper center", ncols=2)
    return fig


def multilevel(*estimates: MultilevelEstimate) -> Figure:
    """Draw the diagnostics of one or more runs of `mlmc` on the same problem.

    The top row shows, for the most accurate run, how the variance and the mean of the
    differences fall from level to level. The bottom row shows each run's samples, and
    its cost times ε², where ε is its 95% half-width. Beside that is the cost of crude
    Monte Carlo on the run's finest level, for the same sampling error.

    Parameters
    ----------
    *estimates : Estimate
        Results of `mlmc`, usually at different tolerances.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if not estimates:
        raise TypeError("estimates must hold at least one result of mlmc, got none")
    for estimate in estimates:
        if not isinstance(estimate, MultilevelEstimate):
            raise TypeError(
                "each of estimates must be a result of mlmc (for a list, write "
                f"multilevel(*results)), got {estimate!r}"
            )
        if estimate.sampling_error == 0:
            raise ValueError(f"estimates must have some variance, got {estimate}")
    runs = sorted(estimates, key=lambda run: run.half_width())
    table = dict(zip(Level._fields, np.abs(runs[0].levels).T, strict=True))

    fig, axes = plt.subplots(2, 2, figsize=(7, 6.2))
    by_variance, by_mean, by_samples, by_cost = axes.flat
    _decay(by_variance, table["fine_variance"], table["variance"], "variance")
    _decay(by_mean, table["fine_mean"], table["mean"], "size of the mean")
    for run, mark in zip(runs, cycle("os^vD")):
        sizes = [level.n for level in run.levels]
        by_samples.semilogy(sizes, f"{mark}-", label=f"ε = {run.half_width():.2g}")
    # The legend needs room above the lines.
    by_samples.set(ylabel="samples", ylim=(None, table["n"].max() * 2.5 ** len(runs)))
    for ax in (by_variance, by_mean, by_samples):
        ax.set(xlabel=r"level, $\ell$")
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    _costs(by_cost, runs)
    for ax in axes.flat:
        ax.legend(fontsize=10)
    return fig


def _decay(ax: Axes, fine: np.ndarray, differences: np.ndarray, name: str) -> None:
    ax.semilogy(fine, "s--", color=GREY, label=r"$Y_\ell$")
    levels, label = range(1, len(fine)), r"$Y_\ell - Y_{\ell-1}$"
    ax.semilogy(levels, differences[1:], "o-", color=BLUE, label=label)
    ax.set(ylabel=name)


def _costs(ax: Axes, runs: list[MultilevelEstimate]) -> None:
    errors = np.array([run.half_width() for run in runs])
    crude = [
        run.levels[-1].fine_variance / run.sampling_error**2 * run.levels[-1].steps
        for run in runs
    ]
    costs = [run.cost for run in runs]
    ax.loglog(errors, errors**2 * crude, "s--", color=GREY, label="crude")
    ax.loglog(errors, errors**2 * costs, "o-", color=BLUE, label="multilevel")
    ax.set(xlabel="95% half-width, ε", ylabel="ε² × time steps")
    ticks = errors[:: (len(errors) + 2) // 3]  # room for three labels
    ax.set_xticks(ticks, [f"{error:.2g}" for error in ticks])
    ax.xaxis.set_minor_formatter(NullFormatter())
