"""Settings and fixtures for the whole test suite."""

import matplotlib
import pytest
from hypothesis import settings

from mcgrade.diagnosis import causes
from mcnotes.course import catalogue

matplotlib.use("agg")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None
)
settings.load_profile("seeded")
# For a student, an error in an experiment is passed over. Here it must show.
causes.STRICT = True


@pytest.fixture
def solved():
    """The text of a ch01.py in which every answer is right."""
    return "\n\n".join(x.source.solution for x in catalogue.coding(1))
