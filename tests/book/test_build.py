"""The project's configuration and extensions, tried on a book of one chapter."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from pypdf import PdfReader
from run_notebooks import NotebookError, execute

from mcnotes.course import book

ROOT = Path(__file__).parents[2]
TOC = """
format: jb-book
root: book/index
parts:
  - {caption: Part I, numbered: 2, chapters: [file: book/trial]}
"""
WIDE_FORMULA = "$$\n" + "x + " * 50 + "\\text{Z}\n$$"
CELLS = [
    "# Trial\n\n> **Pitfall.** Boxed.\n\n> Plain **quotation**.",
    WIDE_FORMULA,
    "## 1.1 Links\n\n$$x \\tag{1.1}$$\n\nSee (1.1), section\n1.2, Figure 1.1 and "
    "exercises 1.1 and 1.2; but not f(1.1), (4.84), `(1.1)` or section 9.1.",
    "### Unnumbered",
    ("from mcnotes import plots; plots.table(['$n$'], [[1000]])",),
    ("import matplotlib.pyplot as plt\nfrom mcnotes import course, plots",),
    (
        "plots.explore(lambda n: plt.figure(), 'A $x$.', alt='Blank: \"a\"', n=[1, 2])",
        "hide-input",
    ),
    ("assert 'unseen'", "remove-cell"),
    "## 1.2 Exercises",
    ("course.exercises(1)", "remove-input"),
]


def build(folder, solutions):
    command = [Path(sys.executable).with_name("jupyter-book"), "build", folder, "-W"]
    environment = os.environ | {"MCNOTES_SOLUTIONS": solutions}
    subprocess.run(command, check=True, env=environment)
    html = (folder / "_build/html/book/trial.html").read_text("utf-8")
    return BeautifulSoup(html, "html.parser").article


@pytest.fixture(scope="module")
def trial(tmp_path_factory, write_notebook):
    """The folder of the built book, and the body of its chapter."""
    folder = tmp_path_factory.mktemp("trial")
    for name in ("book/_ext", "book/_static"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "_config.yml", folder)
    (folder / "_toc.yml").write_text(TOC)
    (folder / "stray.md").write_text("No title, and in no table of contents.")
    (folder / "book/index.md").write_text("# Front\n\nSee [it](trial.ipynb).")
    write_notebook(folder / "book/trial.ipynb", *CELLS)
    return folder, build(folder, solutions="1")


def test_plain_notebook_is_typeset_as_a_book(trial):
    _, article = trial
    assert article.figure.img["alt"] == 'Blank: "a"'
    assert article.figure.img["src"].startswith("../_images/")
    assert article.figcaption.select_one(".caption-number").text == "Figure 1.1. "
    assert article.figcaption.select(".math")
    assert [box.text.strip() for box in article.select(".callout")] == [
        "Pitfall. Boxed."
    ]
    assert article.summary.text.split()[:3] == ["Show", "the", "code"]
    assert "unseen" not in article.text


def test_references_are_links_and_results_are_tables(trial):
    _, article = trial
    links = article.select("#links > p a")
    assert [link.text.split()[-1] for link in links] == [
        "(1.1)",
        "1.2",
        "1.1",
        "1.1",
        "1.2",
    ]
    targets = [article.select_one(link["href"]) for link in links]
    assert [x.name for x in targets] == ["div", "section", "figure", "div", "div"]
    assert targets[1].h2.text.startswith("1.2. Exercises")
    assert "Exercise 1.2" in targets[4].text
    assert article.select_one("table td").text == "1,000"
    assert article.select("table th .math")


def test_a_reference_to_nothing_fails_the_build(trial, tmp_path, write_notebook, capfd):
    copy = shutil.copytree(trial[0], tmp_path / "copy")
    write_notebook(copy / "book/trial.ipynb", "# Trial\n\nSee figure 1.3.")
    with pytest.raises(subprocess.CalledProcessError):
        build(copy, solutions="1")
    assert "there is no figure 1.3" in capfd.readouterr().err


def test_rebuilding_without_solutions_leaves_none_behind(trial, tmp_path):
    folder, article = trial
    assert article.select(".admonition.solution")
    copy = shutil.copytree(folder, tmp_path / "copy")
    article = build(copy, solutions="0")
    assert article.select(".admonition.exercise")
    assert not article.select(".admonition.solution")
    download = copy / "_build/html/_sources/book/trial.ipynb"
    assert download.read_bytes() == (copy / "book/trial.ipynb").read_bytes()


def test_a_shorter_book_keeps_its_numbers_and_has_no_dead_link(
    tmp_path, write_notebook, monkeypatch
):
    sources = tmp_path / "sources"
    for name in ("book/_ext", "book/_static"):
        shutil.copytree(ROOT / name, sources / name)
    shutil.copy(ROOT / "_config.yml", sources)
    (sources / "book/chapters").mkdir()
    toc = "format: jb-book\nroot: book/index\nparts:\n"
    for name in ("01-first", "02-second"):
        toc += f"  - caption: {name}\n    numbered: 2\n    chapters:\n"
        toc += f"      - file: book/chapters/{name}\n"
        text = "See [chapter 1](01-first.ipynb#exercises)."
        write_notebook(
            sources / f"book/chapters/{name}.ipynb", CELLS[0], text, *CELLS[5:]
        )
    (sources / "_toc.yml").write_text(toc)
    (sources / "book/index.md").write_text("# Front\n\n[One](chapters/01-first.ipynb)")
    monkeypatch.setattr(book, "SOURCES", sources)
    book.build(tmp_path / "html", solutions=False, chapters=[2])
    pages = [x.read_text("utf-8") for x in (tmp_path / "html").glob("book/**/*.html")]
    assert len(pages) == 2
    assert not any("01-first" in page for page in pages)
    html = (tmp_path / "html/book/chapters/02-second.html").read_text("utf-8")
    page = BeautifulSoup(html, "html.parser")
    assert [x.text for x in page.article.select(".section-number")] == ["2. ", "2.1. "]
    assert page.figcaption.select_one(".caption-number").text == "Figure 2.1. "
    assert "2. Trial" in page.select_one(".bd-docs-nav").text
    assert "See chapter 1." in page.article.text


def test_pdf_has_true_page_numbers_open_solutions_and_whole_formulas(chromium, trial):
    folder, _ = trial
    command = [sys.executable, "book/_ext/print_pdf.py", "_build/html", "trial.pdf"]
    subprocess.run(command, check=True, cwd=folder)
    pdf = PdfReader(folder / "trial.pdf")
    pages = [" ".join(page.extract_text().split()) for page in pdf.pages]
    _, contents, _, chapter, *rest = pages
    assert "1. Trial 4" in contents
    assert "1. Trial" in chapter
    assert "Z" in chapter
    assert "Drawn at n = 1." in " ".join([chapter, *rest])
    assert "\\text" not in chapter
    assert "Solution" in " ".join([chapter, *rest])


@pytest.mark.parametrize(
    ("code", "message"),
    [("1 / 0", "ZeroDivisionError"), ("import warnings; warnings.warn('!')", "stderr")],
)
def test_even_a_hidden_cell_can_fail_the_build(code, message, tmp_path, write_notebook):
    with pytest.raises(NotebookError, match=message):
        execute(write_notebook(tmp_path / "bad.ipynb", (code, "remove-cell")))
