import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import Polynomial

from mcnotes.options.bermudan import BASES
from mcnotes.pricing.exercise.regression import Basis, least_squares, regress


@pytest.mark.parametrize("family", BASES)
@pytest.mark.parametrize("degree", [0, 3, 8, 12])
def test_every_family_gives_numpys_polynomial_fit(family, degree):
    rng = np.random.default_rng(1)
    x = rng.uniform(20_000, 40_000, 500)
    y = np.sin(x / 3000) + rng.standard_normal(500)
    fit, fitted = regress(Basis(np.atleast_2d, family, degree), x, y)
    expected = Polynomial.fit(x, y, degree)
    np.testing.assert_allclose(fitted, expected(x), atol=1e-4)
    np.testing.assert_allclose(fit(x[:9] + 1), expected(x[:9] + 1), atol=1e-4)


@pytest.mark.parametrize("family", BASES)
def test_products_of_features_are_spanned(family):
    states = np.random.default_rng(2).uniform(1, 2, (300, 3))
    a, b, c = states.T
    basis = Basis(np.transpose, family, degree=3, leading=2)
    assert len(basis.design(states.T)) == basis.size(3) == 13
    inside, outside = a * b**2 - a**3 + b * c + c, a**2 * b**2
    np.testing.assert_allclose(regress(basis, states, inside)[1], inside, atol=1e-8)
    assert np.abs(regress(basis, states, outside)[1] - outside).max() > 1e-3


def test_states_that_do_not_vary_give_the_mean():
    fit, fitted = regress(Basis(np.atleast_2d, degree=4), np.full(4, 9.0), np.arange(4))
    np.testing.assert_allclose([*fitted, *fit(np.array([9.0, 11.0]))], 1.5)


@given(st.integers(1, 12), st.integers(1, 30), st.booleans())
def test_residuals_are_orthogonal_to_the_design(functions, n, repeated):
    rng = np.random.default_rng([functions, n])
    design, y = rng.standard_normal((functions, n)), rng.standard_normal(n)
    if repeated:
        design = np.vstack([design, design[0], np.zeros(n)])
    residuals = y - least_squares(design, y) @ design
    np.testing.assert_allclose(design @ residuals, 0, atol=1e-6)
