"""Sphinx extension: write the passages that book/_static/search.js searches.

A passage leads to a section, an exercise or an entry of a reference page. Its `names`
are what it teaches: a section's headings and bold terms, and each term of the glossary
that it introduces.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup, Tag
from snowballstemmer import stemmer
from sphinx.application import Sphinx

# A snippet would give a hint or a solution away. The rest is not prose.
LEFT_OUT = re.compile(
    "^(hint|solution|hide|headerlink|viewcode-link|toctree-wrapper|sliders|text_html)$"
)
# These sections repeat a chapter's terms without teaching them.
RECAPS = ("Summary", "Exercises", "Further reading")
NUMBERED = re.compile(r"([\d.]+)\. (.*)")
STEMMER = stemmer("english")


@dataclass
class Passage:
    kind: str
    url: str
    title: str
    page: str
    text: str
    names: list[str] = field(default_factory=list)
    #: Such as "section 6.2" and "figure 6.1".
    labels: list[str] = field(default_factory=list)
    code: str = ""


passages: list[Passage] = []
#: Each entry of the glossary, with the addresses of the chapters that it names.
glossary: list[tuple[Passage, list[str]]] = []


def read_page(
    app: Sphinx, page: str, _: str, context: dict[str, Any], *__: Any
) -> None:
    if page not in app.env.found_docs:
        return
    body = BeautifulSoup(context["body"], "html.parser")
    for element in body.find_all(class_=LEFT_OUT):
        element.extract()
    for output in body.find_all(class_="cell_output"):
        for result in output.find_all(["pre", "table", "style"]):
            result.extract()
    for equation in body.find_all("div", class_="math"):
        equation.string = " … "
    url, title = app.builder.get_target_uri(page), _text(body.select("h1")[0])
    sections = "section:has(> h1, > h2)" if "/chapters/" in page else "section"
    # Innermost first, and each is taken out of the part around it.
    for part in reversed(body.select(f"{sections}, .exercise, dl.py:has(> dt[id])")):
        links = [str(link["href"]) for link in part.select("a[href*='chapters/']")]
        passage = _passage(part.extract(), url, title)
        if passage.kind == "glossary" and links:
            glossary.append((passage, [link.split("#")[0] for link in links]))
        else:
            passages.append(passage)


def _passage(part: Tag, url: str, page: str) -> Passage:
    heading = part.select("h1, h2, h3, h4, .admonition-title, dt")[0].extract()
    title, anchor = _text(heading), str(part.get("id") or heading["id"])
    code = " ".join(block.extract().get_text() for block in part.select("pre"))
    labels = [_text(x) for x in part.select(".caption-number")]
    for equation in part.select("[id^=equation-]"):
        labels.append(str(equation["id"]).replace("-", " ", 1).replace("-", "."))
    if part.name == "dl":
        kind, title, names = "api", anchor, [anchor.split(".")[-1]]
    elif part.name == "div":
        kind, names = "exercise", re.split(r": | \((?=code|pencil)", title)[:2]
        names += re.findall(r"pytest -k (\w+)", _text(part))
    elif numbered := NUMBERED.fullmatch(title):
        number, name = numbered.groups()
        labels += [number, f"{'section' if '.' in number else 'chapter'} {number}"]
        kind, names = "recap" if name in RECAPS else "section", [name]
        if kind == "section":
            bold = [_text(x) for x in part.select("h3, p > strong")]
            names += [x for x in bold if not x.endswith(".")]  # but not "Pitfall."
    else:
        kind = Path(url).stem
        names = [] if kind == "bibliography" else [title]
    for subheading in part.select("h3"):
        subheading.append(".")
    text = _text(part)
    return Passage(kind, f"{url}#{anchor}", title, page, text, names, labels, code)


def _text(element: Tag) -> str:
    return " ".join(element.get_text().split())


@cache
def _stems(text: str) -> str:
    words = STEMMER.stemWords(re.findall(r"\w+", text.lower()))
    return f" {' '.join(words)} "


def introductions() -> Iterator[Passage]:
    """Lead each term of the glossary to the section of its chapter that teaches it."""
    sections = [x for x in reversed(passages) if x.kind in ("section", "recap")]
    for entry, chapters in glossary:
        evidence = partial(_evidence, _stems(re.sub(r" \(.*\)", "", entry.title)))
        definition = re.split(r" Chapters? \d", entry.text)[0]
        for chapter in chapters:
            parts = [x for x in sections if chapter in x.url]
            best = max(parts, key=evidence)
            term = partial(replace, kind="term", names=entry.names, labels=[], code="")
            yield term(best, text=f"{entry.title}: {definition}")
            # An opening defines a term in a line, and the first section takes it up.
            if best is parts[0]:
                yield from map(term, parts[1:2])


def _evidence(term: str, section: Passage) -> tuple[bool, ...]:
    """Return the signs that a section teaches a term, the strongest first."""
    title, *bold = map(_stems, section.names)
    text = _stems(section.text)
    return (
        term in bold,
        any(term in name or name in term for name in (title, *bold)),
        term in text,
        any(term.split()[0] in name for name in bold),
        term.split()[0] in text,
    )


def write_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        index = json.dumps([asdict(x) for x in (*introductions(), *passages)])
        # A script, since a page that is opened from disk may not fetch a file.
        Path(app.outdir, "passages.js").write_text(f"const PASSAGES = {index};")


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", read_page)
    app.connect("build-finished", write_index)
