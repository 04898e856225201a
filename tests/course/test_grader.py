"""Verdicts and diagnoses, as a student meets them in a notebook or a file."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest

from mcgrade.answers import Answers
from mcgrade.grader import grade
from mcnotes import course
from mcnotes.course import catalogue

INTEGRAL, MEAN = catalogue.find("power_integral"), catalogue.find("1.1")


def scaled(factor):
    """An answer to power_integral that shares no draws with the solution."""

    def power_integral(b, n, rng):
        x = b - rng.uniform(0, b, (n, 2))[:, 1]
        y = factor(b) * x**0.75 * np.cbrt(4 - x)
        return y.mean(), y.std() / np.sqrt(n)

    return power_integral


def test_a_mistake_is_recognised_whatever_the_order_of_draws():
    assert grade(INTEGRAL, scaled(lambda b: b)).passed
    assert "Too low by the factor b" in grade(INTEGRAL, scaled(lambda b: 1)).feedback


@pytest.mark.parametrize("factor", [lambda b: 1.1, lambda b: b / 2])
def test_no_listed_cause_is_claimed_that_does_not_fit(factor):
    # b / 2 matches a listed mistake at b = 2, but not at the other b.
    result = grade(INTEGRAL, scaled(factor))
    assert result.status == "wrong"
    assert not any(mistake.cause in result.feedback for mistake in INTEGRAL.mistakes)


def test_lost_digits_are_blamed_on_rounding():
    def mean_and_error(y):
        n = len(y)
        variance = (np.sum(y**2) - n * y.mean() ** 2) / (n - 1)
        return y.mean(), np.sqrt(max(variance, 0.0) / n)

    assert "Rounding errors" in grade(MEAN, mean_and_error).feedback


def test_the_traceback_is_the_students_alone():
    def mean_and_error(y):
        print("so far so good")
        return y.average()

    feedback = grade(MEAN, mean_and_error).feedback
    assert "y.average()" in feedback
    assert "so far so good" in feedback
    assert feedback.count('File "') == 1


def test_the_same_answer_gets_the_same_result_and_leaves_no_trace():
    def legacy(y):
        return np.random.rand(), 1.0  # noqa: NPY002

    before = np.random.get_state()[1].copy()  # noqa: NPY002
    assert grade(MEAN, legacy) == grade(MEAN, legacy) != grade(MEAN, legacy, seed=1)
    assert (np.random.get_state()[1] == before).all()  # noqa: NPY002


def test_check_in_a_cell(capsys):
    course.check(scaled(lambda b: b))
    assert capsys.readouterr().out == "1.2 power_integral: passed\n"
    with pytest.raises(TypeError, match="the function itself"):
        course.check(2.67)
    with pytest.raises(ValueError, match="did you mean 'power_integral'"):
        catalogue.find("power_integrl")
    with pytest.raises(ValueError, match="chapter must be one of"):
        course.exercises(99)


@pytest.mark.parametrize("solutions", [True, False])
def test_the_book_can_leave_solutions_out(solutions, monkeypatch, capsys):
    monkeypatch.setenv("MCNOTES_BOOK", "1")
    monkeypatch.setenv("MCNOTES_SOLUTIONS", str(int(solutions)))
    course.exercises(1)
    text = capsys.readouterr().out
    assert all(x in text for x in ("{admonition}", INTEGRAL.source.stub, INTEGRAL.hint))
    assert (INTEGRAL.source.solution in text) == solutions
    assert all((x.explanation in text) == solutions for x in catalogue.load(1))


@pytest.mark.parametrize(
    ("setting", "asked", "shown"),
    [(None, None, False), (None, True, True), ("1", None, True), ("0", True, False)],
)
def test_a_terminal_shows_solutions_only_if_asked(
    setting, asked, shown, monkeypatch, capsys
):
    monkeypatch.delenv("MCNOTES_SOLUTIONS", raising=False)
    if setting:
        monkeypatch.setenv("MCNOTES_SOLUTIONS", setting)
    course.exercises(1, solutions=asked)
    text = capsys.readouterr().out
    assert "def power_integral(" in text
    assert ("x = b * rng.random(n)" in text) == ("Solution:" in text) == shown
    assert not {"$", "\\"} & set(text)


def test_a_notebook_folds_solutions_away(monkeypatch):
    shown = []
    kernel = SimpleNamespace(
        get_ipython=lambda: SimpleNamespace(kernel=object()),
        display=SimpleNamespace(display=lambda bundle, raw: shown.append(bundle)),
    )
    monkeypatch.setitem(sys.modules, "IPython", kernel)
    monkeypatch.delenv("MCNOTES_SOLUTIONS", raising=False)
    course.exercises(1)
    before, folded = shown[1]["text/markdown"].split("<summary>Solution</summary>")
    assert INTEGRAL.source.solution in folded
    assert "x = b * rng.random(n)" not in before + shown[1]["text/plain"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_files_from_any_editor_are_read(encoding, tmp_path):
    path = tmp_path / "ch01.py"
    path.write_text(f"# Zoë\n{MEAN.source.solution}", encoding, newline="\r\n")
    assert Answers(path).grade(MEAN).passed


def test_a_failing_line_costs_only_what_needs_it(tmp_path):
    path = tmp_path / "ch01.py"
    path.write_text(
        "from __future__ import annotations\nraise SystemExit\n"
        + MEAN.source.solution.replace("np.ndarray", "Undefined")
    )
    answers = Answers(path)
    assert answers.grade(MEAN).passed
    assert "Line 2 of ch01.py was passed over" in answers.grade(INTEGRAL).message
