import matplotlib.pyplot as plt
import pytest

import mcnotes as mc
from mcnotes import plots

CALL, MODEL = mc.European(100, 1), mc.GBM(100, 0.05, 0.2)


def test_the_panels_show_the_levels_and_the_cost():
    rough, fine = (mc.mlmc(CALL, MODEL, tol=tol, rng=1) for tol in (0.4, 0.1))
    fig = plots.multilevel(rough, fine)
    variance, mean, samples, cost = ([*ax.lines] for ax in fig.axes)
    plt.close(fig)
    assert list(variance[1].get_ydata()) == [row.variance for row in fine.levels[1:]]
    assert list(mean[0].get_ydata()) == [row.fine_mean for row in fine.levels]
    assert list(samples[1].get_ydata()) == [row.n for row in rough.levels]
    assert cost[1].get_ydata()[0] == pytest.approx(fine.cost * fine.half_width() ** 2)


def test_other_results_are_refused():
    with pytest.raises(TypeError, match="result of mlmc"):
        plots.multilevel(mc.price(CALL, MODEL, n=1000, rng=1))
    with pytest.raises(ValueError, match="some variance"):
        plots.multilevel(mc.mlmc(mc.European(90, 0), MODEL, tol=0.1))
