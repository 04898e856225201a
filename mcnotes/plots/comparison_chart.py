"""The picture of a comparison of methods."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from mcnotes.plots.style import BLACK, BLUE, ORANGE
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
