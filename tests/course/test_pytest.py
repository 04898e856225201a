"""`pytest` in a student's folder tells the truth, and agrees with `mcnotes check`."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from mcgrade.workers.settings import Settings
from mcnotes import course
from mcnotes.course import catalogue
from mcnotes.course.cli import main
from tests.mcgrade.packing import INTEGRAL, RIGHT, STUBS, lay_out, notebook

ROOT = Path(__file__).parents[2]
COVARIANCE = catalogue.find("exponential_covariance").source.solution


def run_pytest(place, *options, **environment):
    command = [sys.executable, "-m", "pytest", *options]
    environment |= {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTHONUTF8": "1"}
    done = subprocess.run(
        command, cwd=place, env=os.environ | environment, capture_output=True
    )
    return done.returncode, (done.stdout + done.stderr).decode()


@pytest.fixture
def home(tmp_path):
    assert main(["start", str(tmp_path), "--chapters", "1"]) == 0
    return tmp_path


def test_both_commands_give_one_verdict_and_one_reason(home, capsys, monkeypatch):
    mistake = INTEGRAL.mistakes[0]
    leftover = "def whole_line_integral(p, n, rng):\n    x = 1\n"
    leftover += "    raise NotImplementedError\n"
    misspelt = COVARIANCE.replace(
        "def exponential_covariance", "def exponential_covarience"
    )
    in_cells = notebook(RIGHT, INTEGRAL.source.with_mistake(mistake))
    lay_out(home, {"ch01.py": STUBS + leftover + misspelt, "book/mine.ipynb": in_cells})

    status, output = run_pytest(home / "book", "-v", "-v", COLUMNS="60")
    assert status == 1
    assert dict(re.findall(r"::(\w+) ([A-Z]+)", output)) == {
        "mean_and_error": "PASSED",
        "power_integral": "FAILED",
        "whole_line_integral": "FAILED",
        "exponential_covariance": "FAILED",
        "uniforms_to_pass": "NOT",
        "first_descent": "NOT",
    }
    reports = output.partition("FAILURES")[2]
    assert max(map(len, re.sub(r"File .*", "", reports).splitlines())) <= 60
    words = " ".join(reports.split())
    assert "Your answer is in book/mine.ipynb" in words and mistake.cause in words
    assert "`raise NotImplementedError` is still reached" in words
    assert "defines exponential_covarience, and not exponential_covariance" in words

    assert main(["check", str(home)]) == 0
    output = capsys.readouterr().out
    assert "1/11  + x x - - -" in output
    assert mistake.cause in output and "defines exponential_covarience" in output


def test_a_notebooks_answer_needs_no_file_of_stubs(home):
    (home / "ch01.py").unlink()
    misspelt = INTEGRAL.source.solution.replace("power_integral", "power_intergral")
    lay_out(home, {"a.ipynb": notebook(RIGHT), "b.ipynb": notebook(misspelt)})
    output = run_pytest(home, "-k", "1.1 or 1.2")[1]
    assert "1 failed, 1 passed" in output
    assert "b.ipynb defines power_intergral" in output


def test_an_endless_loop_is_stopped_and_the_rest_is_graded(home):
    loop = "def mean_and_error(y):\n    while True:\n        pass\n"
    lay_out(home, {"ch01.py": loop + INTEGRAL.source.solution})
    output = run_pytest(home, "-k", "1.1 or 1.2", "-o", "answer_timeout=4")[1]
    assert "Stopped after 4 seconds. Look for an endless loop" in output
    assert "1 failed, 1 passed" in output


def test_an_endless_loop_is_stopped_in_a_cell_too(monkeypatch, capsys):
    def mean_and_error(y):
        while True:
            pass

    monkeypatch.setattr(Settings, "timeout", 0.2)
    course.check(mean_and_error)
    assert "wrong\nStopped after 0.2 seconds" in capsys.readouterr().out


def test_a_copy_is_not_credited_with_the_folders_answer(home):
    lay_out(home, {"ch01.py": RIGHT, "old/ch01.py": STUBS})
    status, output = run_pytest(home, "old/ch01.py")
    assert status != 0 and "passed" not in output and "not the copy" in output


@pytest.mark.parametrize("words", ["mean_and_error", "ch5", "5.1"])
def test_the_guides_command_is_refused_in_the_repository(words):
    status, output = run_pytest(ROOT, "-k", words)
    assert status != 0 and "cd my-course" in output and "passed" not in output


def test_no_course_folder_is_made_inside_another(home, monkeypatch, capsys):
    monkeypatch.chdir(home / "book")
    assert main(["start", "my-course"]) == 1
    assert "is a course folder already" in capsys.readouterr().err
    assert not Path("my-course").exists()
