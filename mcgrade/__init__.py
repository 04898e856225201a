"""Grade numerical and statistical answers, and explain the wrong ones, for any course.

A course describes itself with a `Course`, and hands that to `mcgrade.cli.main` for its
command and to `mcgrade.pytest_plugin.Grading` for pytest. Its exercise files state
their tests with `mcgrade.checks`.
"""

from mcgrade.course import Course

__all__ = ["Course"]
