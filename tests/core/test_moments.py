from functools import reduce
from operator import add

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mcnotes.core.sample import Moments, Sample


@given(
    seed=st.integers(0, 2**32),
    sizes=st.lists(st.integers(1, 40), min_size=2, max_size=6),
    columns=st.integers(1, 3),
)
def test_merged_blocks_equal_the_whole_table(seed, sizes, columns):
    rng = np.random.default_rng(seed)
    blocks = [rng.lognormal(rng.normal(), size=(size, columns)) for size in sizes]
    merged = reduce(add, map(Moments.of, blocks))

    table = np.concatenate(blocks)
    d = table - table.mean(axis=0)
    second, third = merged.sums(np.ones(columns))
    assert merged.count == len(table)
    np.testing.assert_allclose(merged.mean, table.mean(axis=0))
    np.testing.assert_allclose(second, d.T @ d, atol=1e-8)
    np.testing.assert_allclose(third, np.einsum("ni,nj,nk->ijk", d, d, d), atol=1e-6)


@pytest.mark.parametrize(
    ("offset", "unit"), [(0, 1), (1e9, 1), (0, 1e-200), (0, 1e200)]
)
def test_spread_survives_any_offset_and_unit(offset, unit):
    y = np.random.default_rng(1).exponential(size=5000)
    blocks = np.split((offset + unit * y)[:, None], 10)
    spread = Sample([m := reduce(add, map(Moments.of, blocks))], [1.0], m).column(0)
    assert spread.stderr == pytest.approx(unit * stats.sem(y), rel=1e-6, abs=0)
    assert spread.dof == pytest.approx(4999)
    assert spread.skewness == pytest.approx(stats.skew(y) / np.sqrt(5000), rel=1e-3)


def test_two_strata_get_welchs_degrees_of_freedom():
    rng = np.random.default_rng(2)
    a, b = rng.normal(size=5), rng.normal(scale=3, size=12)
    strata = [Moments.of(a[:, None]), Moments.of(b[:, None])]
    spread = Sample(strata, [0.5, 0.5], strata[0] + strata[1]).column(0)
    assert spread.dof == pytest.approx(stats.ttest_ind(a, b, equal_var=False).df)
    assert spread.stderr == pytest.approx(np.hypot(stats.sem(a), stats.sem(b)) / 2)
