"""Formulas keep their meaning when they are spelled out."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mcgrade.text.plain_text import encodable, formula, plain


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        (r"\frac{a + b}{n - 1}", "((a + b)/(n - 1))"),
        (r"\tfrac12\sigma^2", "(1/2) σ^2"),
        (r"\xi\sqrt{v\Delta t}\,z", "ξ√(vΔt) z"),
        (r"\sigma\sqrt{T}Z", "σ√T Z"),
        (r"f_iw_i e^{-rT}", "f_i w_i e^(-rT)"),
        (r"\hat\theta_n \pm 1.96", "θ_hat_n ± 1.96"),
        (r"\mathbb{E}\big[(S_T - K)^+\big]", "E[(S_T - K)^+]"),
        (r"\lfloor kv \rfloor", "floor(kv)"),
    ],
)
def test_formulas(latex, text):
    assert formula(latex) == text


def test_code_and_lists_keep_their_shape():
    markdown = "Use `a * b * c` **once**:\n\n1. $x_1$\n2. two\n\n```python\nx = 1\n```"
    assert plain(markdown) == "Use `a * b * c` once:\n\n1. x_1\n2. two\n\n    x = 1"


@given(st.lists(st.sampled_from([*"{}^_$ x1\n`*", r"\frac", r"\sqrt", r"\hat", "\\"])))
def test_any_text_can_be_written_to_any_file(pieces):
    text = encodable(plain("".join(pieces)), "cp1252")
    assert text.encode("cp1252").decode("cp1252") == text
