"""Keep the project's own tests from being taken for the grading of a student's answers.

In a student's folder, `pytest -k mean_and_error` grades an answer. Here the same words
would select tests of the worked solution, which pass whatever the student wrote.
"""

import re
from pathlib import Path
from typing import Any

import pytest

ROOT = Path(__file__).parent
ADVICE = "These are the project's own tests. To grade your answers, first: cd my-course"


def pytest_configure(config: pytest.Config) -> None:
    names = [path.stem for path in ROOT.glob("book/exercises/*/*.py")]
    asks_for_an_exercise = any(
        re.fullmatch(r"(?i)(ch|chapter|ex)?[\d.]+", word) or word in " ".join(names)
        for word in re.findall(r"[\w.]+", config.option.keyword)
    )
    if asks_for_an_exercise and config.args_source is not config.ArgsSource.ARGS:
        raise pytest.UsageError(f"{ADVICE}\nTo test the project: pytest tests -k ...")


def pytest_terminal_summary(terminalreporter: Any) -> None:
    if (ROOT / "my-course").exists():
        terminalreporter.write_line(ADVICE)
