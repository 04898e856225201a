"""This course, as the grader is told of it."""

from pathlib import Path

from mcgrade import Course
from mcgrade.private.handout import own_set
from mcnotes import __version__
from mcnotes.course.pages import SOURCES, is_course_text, pages
from mcnotes.course.vocabulary import FINANCE

COURSE = Course(
    address=f"{__name__}:COURSE",
    exercises=SOURCES / "book" / "exercises",
    plugin="mcnotes.course.pytest_plugin",
    version=__version__,
    summary="A course on Monte Carlo methods in finance.",
    pages=pages,
    model_exercise=Path(__file__).with_name("square_put.py.txt"),
    is_course_text=is_course_text,
    vocabulary=FINANCE,
)
catalogue = own_set(COURSE)
