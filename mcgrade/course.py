"""All that the grader knows of the course that uses it."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePath

from mcgrade.vocabulary import Vocabulary


@dataclass(frozen=True, eq=False)
class Course:
    """A course's names, exercises and pages.

    Attributes
    ----------
    address : str
        Where another process imports this object from, as "package.module:NAME". The
        package gives its name to the command, and an answer may not call into it.
    exercises : Path
        The course's own exercises, in a folder such as ch05 for each chapter.
    plugin : str
        The module that a student's pytest.ini loads.
    version, summary : str
        What the command says of itself.
    pages : callable
        Given some chapters, returns the other files of a student's folder, by path.
    model_exercise : Path, optional
        The file that the `new` command copies. Its name begins with its function's.
    is_course_text : callable
        Given a file's path and an exercise's name, tells whether a function of that
        name there is part of the course's pages, and so no answer.
    vocabulary : Vocabulary
        The formulas and words of the subject, for the diagnosis of a wrong answer.
    """

    address: str
    exercises: Path
    plugin: str
    version: str = ""
    summary: str = ""
    pages: Callable[[Collection[int]], Mapping[str, str]] = lambda chapters: {}
    model_exercise: Path | None = None
    is_course_text: Callable[[PurePath, str], bool] = lambda path, name: False
    vocabulary: Vocabulary = field(default_factory=Vocabulary)

    @property
    def name(self) -> str:
        """The name of the course's package, and of its command."""
        return self.address.partition(":")[0].partition(".")[0]
