"""The `mcnotes` command: the grader's commands, with `lab` and `book`."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from mcgrade import cli, folder
from mcgrade.commands import students
from mcgrade.commands.options import add_chapters
from mcnotes.course.book import build
from mcnotes.course.definition import COURSE
from mcnotes.course.lab import open_lab


def lab(options: Namespace) -> None:
    """Lay out your folder, and open it in JupyterLab. Options after -- go to that."""
    _require_extra("lab", "jupyterlab")
    options.folder = (
        options.folder or folder.enclosing(COURSE, Path()) or Path("my-course")
    )
    students.start(options)
    open_lab(options.folder, options.for_jupyter)


def book(options: Namespace) -> None:
    """Build the HTML book."""
    _require_extra("book", "jupyter_book", "sphinx_book_theme")
    page = build(
        options.output, solutions=not options.no_solutions, chapters=options.chapters
    )
    print(f"The book is ready. Open {page.as_uri()}")


def _require_extra(extra: str, *modules: str) -> None:
    if not all(map(find_spec, modules)):
        raise ValueError(
            f"this command needs the '{extra}' extra: install mcnotes again, from the "
            f'same place, as "mcnotes[{extra}]" (in a clone: pip install ".[{extra}]")'
        )


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    cut = words.index("--") if words[:1] == ["lab"] and "--" in words else len(words)

    def add_commands(command: cli.AddCommand) -> None:
        add = command(lab, exercises=None, for_jupyter=words[cut + 1 :])
        add("folder", type=Path, nargs="?", metavar="DIR", help="default: my-course")
        add_chapters(add)

        add = command(book)
        add("--output", type=Path, default="mcnotes-book", help="default: %(default)s")
        add(
            "--no-solutions", action="store_true", help="leave the worked solutions out"
        )
        add_chapters(add)

    return cli.main(COURSE, words[:cut], add_commands)
