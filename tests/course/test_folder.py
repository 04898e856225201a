"""A student's folder: laid out, graded, and brought up to date."""

import dataclasses
import re
import shutil
import sys
from pathlib import Path

import pytest

import mcnotes
from mcgrade import folder
from mcgrade.answers import Answers
from mcgrade.text.plain_text import plain
from mcnotes.course import catalogue, definition
from mcnotes.course.cli import main
from tests.course.test_pytest import run_pytest

FROZEN = Path(__file__).parents[1] / "frozen" / "folder"
COURSE = definition.COURSE
NOTEBOOK = "book/chapters/01-one.ipynb"
MEAN = catalogue.find("mean_and_error")


@pytest.fixture
def pages():
    """Stand-in pages, which a test may change as an upgrade would."""
    return dict.fromkeys([NOTEBOOK, "book/notation.md"], "first edition")


@pytest.fixture
def start(pages):
    course = dataclasses.replace(COURSE, pages=lambda chapters: pages)
    return lambda home: folder.start(course, home, [1])


def test_an_upgrade_replaces_only_what_the_student_has_not_touched(
    pages, start, tmp_path
):
    home = tmp_path / "home"
    assert set(start(home)["added"]) == {"pytest.ini", "ch01.py", *pages}
    (home / NOTEBOOK).write_text("my notes")
    assert not any(start(home).values())
    pages |= dict.fromkeys([*pages, "book/new.md"], "second edition")
    assert start(home) == {
        "added": ["book/new.md"],
        "updated": ["book/notation.md"],
        "kept": [NOTEBOOK],
    }
    assert (home / NOTEBOOK).read_text() == "my notes"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_new_stubs_are_appended(encoding, start, tmp_path):
    path = tmp_path / "ch01.py"
    path.write_text(f"# Zoë\n{MEAN.source.solution.rstrip()}", encoding, newline="\r\n")
    work = path.read_bytes()
    start(tmp_path)
    assert path.read_bytes().startswith(work)
    answers = Answers(path)
    assert answers.grade(MEAN).passed
    assert " ? " not in path.read_text(encoding)
    assert all(hasattr(answers.module, x.name) for x in catalogue.coding(1))


def test_a_folder_from_the_first_release_still_works(pages, start, tmp_path):
    home = tmp_path / "home"
    shutil.copytree(FROZEN, home)
    for name in ("ch01.py", "pytest.ini"):  # stored under names that tools pass over
        (home / f"{name}.txt").rename(home / name)
    assert run_pytest(home, "-k", "mean_and_error")[0] == 0
    pages["book/notation.md"] = "second edition"
    assert "book/notation.md" in start(home)["updated"]


def test_later_stubs_are_updated_unless_touched(start, tmp_path, monkeypatch):
    path = tmp_path / "ch01.py"
    start(tmp_path)
    monkeypatch.setattr("mcgrade.folder._HEADING", "# second edition\n")
    assert start(tmp_path)["updated"] == ["ch01.py"]
    work = path.read_bytes().replace(b"raise NotImplementedError", b"return 1", 1)
    path.write_bytes(work)
    monkeypatch.setattr("mcgrade.folder._HEADING", "# third edition\n")
    assert not any(start(tmp_path).values())
    assert path.read_bytes() == work


def test_pytest_selects_by_number_from_a_subfolder(start, tmp_path):
    start(tmp_path)
    (tmp_path / "book" / "chapters").mkdir(parents=True, exist_ok=True)
    for chapter in (5, 11, 15):
        (tmp_path / f"ch{chapter:02d}.py").touch()

    def selected(words):
        output = run_pytest(
            tmp_path / "book" / "chapters", "--co", "-v", "-q", "-k", words
        )
        return [line for line in output[1].splitlines() if "::" in line]

    assert selected("5.1 or (ex1.2)") == [
        "ch01.py::power_integral",
        "ch05.py::pair_report",
    ]
    assert selected("ch1") == [f"ch01.py::{x.name}" for x in catalogue.coding(1)]
    assert len(selected("ch5 and not 5.1")) == len(catalogue.coding(5)) - 1


def test_a_shorter_course_stays_short_and_can_grow(tmp_path, capsys):
    def dead_links():
        pages = [*tmp_path.rglob("*.md"), *tmp_path.rglob("*.ipynb")]
        return [
            link
            for page in pages
            for link in re.findall(
                r"\]\(([^):#]+\.(?:ipynb|md))", page.read_text("utf-8")
            )
            if not (page.parent / link).exists()
        ]

    home = str(tmp_path)
    assert main(["start", home, "--chapters", "5", "8"]) == main(["start", home]) == 0
    assert sorted(x.name for x in tmp_path.glob("*.py")) == ["ch05.py", "ch08.py"]
    assert len(list(tmp_path.glob("book/chapters/*"))) == 2
    assert not dead_links()
    assert main(["start", home, "--chapters", "6"]) == main(["check", home]) == 0
    assert re.findall(r"^ch\d\d", capsys.readouterr().out, re.M) == [
        "ch05",
        "ch06",
        "ch08",
    ]
    assert "06-control-variates" in (tmp_path / "book/glossary.md").read_text("utf-8")
    assert not dead_links()


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"mcnotes {mcnotes.__version__}\n"


def test_a_record_from_a_later_release_is_left_alone(start, tmp_path):
    (tmp_path / ".mcnotes.json").write_text('{"format": 2}')
    with pytest.raises(ValueError, match="newer release"):
        start(tmp_path)


def test_pytest_and_check_tell_wrong_from_not_started(tmp_path, capsys):
    home = tmp_path / "home"
    assert main(["start", str(home), "--chapters", "1"]) == 0
    status, output = run_pytest(home, "-k", "ch01")
    assert status == 1
    assert "not started in" in output
    assert len(output.splitlines()) == 3

    integral = catalogue.find("power_integral")
    with (home / "ch01.py").open("a") as file:
        file.write(MEAN.source.solution)
        file.write(integral.source.with_mistake(integral.mistakes[0]))
    output = run_pytest(home)[1]
    assert "1 failed, 1 passed" in output
    assert "Likely cause: Too low by the factor b" in output
    assert "Traceback" not in output

    assert main(["check", str(home / "book")]) == main(["hint", "1.2"]) == 0
    output = capsys.readouterr().out
    assert "1/11  + x - -" in output
    assert "Next to mend: 1.2 power_integral" in output
    assert plain(integral.hint) in output


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["check", "."], "mcnotes start DIR"),
        (["start", "notes.txt"], "is a file"),
        (["hint", "nothing"], "no exercise is called"),
        (["book", "--output", "."], "holds other files"),
        (["gradescope", "notes.txt"], "exists"),
        (["gradescope", "--chapters", "99"], "chapter must be one of"),
        (["gradescope", "--seed", "-1"], "seed must be"),
        (["grade", "absent", "--csv", "a.csv"], "is no folder"),
        (["grade", ".", "--csv", "notes.txt", "--resume"], "exists"),
    ],
)
def test_bad_commands_say_why(arguments, words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("notes.txt").write_text("mine")
    assert main(arguments) == 1
    assert words in capsys.readouterr().err
    assert Path("notes.txt").read_text() == "mine"


def test_book_names_the_extra(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "jupyter_book", None)
    assert main(["book"]) == 1
    assert "mcnotes[book]" in capsys.readouterr().err


def test_a_book_without_solutions_replaces_the_old_one_whole(tmp_path, monkeypatch):
    sources, output = tmp_path / "sources", tmp_path / "html"
    (sources / "book").mkdir(parents=True)
    (sources / "_toc.yml").write_text("format: jb-book\nroot: book/index\n")
    (sources / "_config.yml").write_text("execute: {execute_notebooks: force}\n")
    (sources / "book" / "index.md").write_text(
        "---\nfile_format: mystnb\nkernelspec: {name: python3, display_name: P}\n---\n"
        "# One\n```{code-cell}\nimport os\n"
        "print('solutions', os.environ['MCNOTES_SOLUTIONS'], sep='=')\n```\n"
    )
    monkeypatch.setattr("mcnotes.course.book.SOURCES", sources)
    output.mkdir()
    (output / ".mcnotes-book").touch()
    (output / "with-solutions.html").touch()
    assert main(["book", "--no-solutions", "--output", str(output)]) == 0
    assert "solutions=0" in (output / "book" / "index.html").read_text("utf-8")
    assert not (output / "with-solutions.html").exists()
