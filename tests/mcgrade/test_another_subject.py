"""A course in physics uses the grader, where mcnotes cannot be imported."""

import csv
import os
import subprocess
import sys

from tests.mcgrade.packing import lay_out

EXERCISE = '''"""
# A pendulum
order: 1
level: core

Return the period of small swings.

## Hint
It goes with the root of the length.

## Solution
Solve the linearised equation.
"""

import numpy as np

from mcgrade.checks import Exact


def period(length: float, gravity: float) -> float:
    """Return the period in seconds."""
    return 2 * np.pi * np.sqrt(length / gravity)


CHECKS = [Exact(lambda rng: {"length": rng.uniform(1, 5), "gravity": rng.random()})]
'''
PACKAGE = """
from pathlib import Path

from mcgrade import Course, pytest_plugin

COURSE = Course("physics:COURSE", Path(__file__).parent / "exercises", plugin="physics")


def pytest_addoption(parser):
    pytest_plugin.add_options(parser)


def pytest_configure(config):
    config.pluginmanager.register(pytest_plugin.Grading(COURSE, config))


def formula(length, gravity):
    return 6.283185307179586 * (length / gravity) ** 0.5
"""
COMMAND = "from mcgrade.cli import main\nfrom . import COURSE\nexit(main(COURSE))"
ANSWER = "import math\nimport physics\ndef period(length, gravity):\n    return {}\n"


def test_a_course_in_physics_is_laid_out_checked_and_graded(tmp_path):
    library = lay_out(
        tmp_path / "library",
        {
            "physics/__init__.py": PACKAGE,
            "physics/__main__.py": COMMAND,
            "physics/exercises/ch01/period.py": EXERCISE,
            # It comes first on the path, in the workers too.
            "mcnotes.py": "raise ImportError('mcgrade must not need mcnotes')",
        },
    )
    path = os.pathsep.join([str(library), *sys.path])

    def run(*command, cwd=tmp_path):
        environment = os.environ | {"PYTHONPATH": path}
        command = [sys.executable, "-m", *command]
        done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True)
        return (done.stdout + done.stderr).decode()

    wrong = ANSWER.format("2 * math.pi * math.sqrt(gravity / length)")
    assert "2 files added" in run("physics", "start", "mine")
    lay_out(tmp_path / "mine", {"ch01.py": wrong})
    output = run("pytest", "-k", "1.1", cwd=tmp_path / "mine")
    assert "Likely cause: Look at line 4" in output
    assert "For a hint: physics hint 1.1" in output

    answers = {
        "right/ch01.py": ANSWER.format("math.tau * (length / gravity) ** 0.5"),
        "wrong/ch01.py": wrong,
        "borrowed/ch01.py": ANSWER.format("physics.formula(length, gravity)"),
    }
    lay_out(tmp_path / "class", answers)
    assert "3 graded" in run(
        "physics", "grade", "class", "--csv", "a.csv", "--workers=1"
    )
    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as file:
        points = {row["student"]: row["points"] for row in csv.DictReader(file)}
    assert points == {"right": "2", "wrong": "0", "borrowed": "0"}
