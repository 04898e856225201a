"""Let pytest grade a student's folder. Their pytest.ini files name this module."""

import pytest

from mcgrade.pytest_plugin import Grading, add_options
from mcnotes.course.definition import COURSE


def pytest_addoption(parser: pytest.Parser) -> None:
    add_options(parser)


def pytest_configure(config: pytest.Config) -> None:
    config.pluginmanager.register(Grading(COURSE, config))
