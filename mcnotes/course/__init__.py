"""The course's exercises: show a chapter's, or check a function written in a cell."""

from mcnotes.course.definition import catalogue as catalogue
from mcnotes.course.notebook import check, exercises

__all__ = ["check", "exercises"]
