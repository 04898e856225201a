"""The course as a student gets it: installed far from the repository."""

import os
import shutil
import site
import subprocess
import sys
from pathlib import Path

import pytest

from mcnotes.course import catalogue

ROOT = Path(__file__).parents[2]
SOURCES = ["pyproject.toml", "README.md", "LICENSE", "_config.yml", "_toc.yml"]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def pip(*arguments):
    offline = ["--no-deps", "--no-build-isolation", "--no-index"]
    run(sys.executable, "-m", "pip", *arguments, *offline)


def as_wheel(copy):
    pip("wheel", copy, "--wheel-dir", copy / "dist")
    return next((copy / "dist").glob("*.whl"))


def as_git_address(copy):
    author = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
    for arguments in (["init"], ["add", "."], [*author, "commit", "-m", "All"]):
        run("git", *arguments, cwd=copy)
    return f"git+{copy.as_uri()}"


@pytest.mark.parametrize("packed", [as_wheel, as_git_address])
def test_a_student_starts_and_is_graded(packed, tmp_path):
    copy, library, folder = (tmp_path / name for name in ("copy", "lib", "my course"))
    litter = shutil.ignore_patterns("__pycache__", ".*")
    for name in ("mcgrade", "mcnotes", "book"):
        shutil.copytree(ROOT / name, copy / name, ignore=litter)
    for name in SOURCES:
        shutil.copy(ROOT / name, copy)
    pip("install", packed(copy), "--target", library)

    # -S skips the editable install, so the repository cannot stand in for the wheel.
    python = [sys.executable, "-S"]
    paths = os.pathsep.join([str(library), *site.getsitepackages()])
    student = {"env": os.environ | {"PYTHONPATH": paths}, "cwd": tmp_path}
    script = "from mcnotes import timeseries as t; t.ecb_rates(); print(t.__file__)"
    assert str(library) in run(*python, "-c", script, **student)

    run(*python, "-m", "mcnotes", "start", folder, **student)
    chapters = len(list(ROOT.glob("book/chapters/*.ipynb")))
    assert len(list(folder.glob("book/chapters/*.ipynb"))) == chapters
    assert len(list(folder.glob("ch*.py"))) == chapters
    assert (library / "mcnotes/course/_book/_toc.yml").exists()

    answer = catalogue.find("power_integral").source.solution
    with (folder / "ch01.py").open("a", encoding="utf-8") as file:
        file.write(answer)
    student["cwd"] = folder
    assert "1 passed" in run(*python, "-m", "pytest", "-k", "power_integral", **student)
