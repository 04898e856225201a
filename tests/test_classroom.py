"""The benchmark of a class, on a small one."""

import subprocess
import sys
from pathlib import Path


def test_a_small_class_is_graded_as_it_deserves():
    options = ["--students", "2", "--chapters", "5"]
    report = subprocess.check_output(
        [sys.executable, "-m", "benchmarks.classroom", *options],
        cwd=Path(__file__).parents[1],
        text=True,
    )
    assert report.endswith(", 2 graded as they deserve\n")
