"""Sphinx extension: mend two kinds of link that the theme and Sphinx get wrong."""

import base64
import re
from functools import cache
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from mcnotes.course.pages import for_students

# Sphinx assumes that a module's names are all documented under one prefix.
BACK_TO_DOCS = re.compile(r'<a class="viewcode-back".*?</a>\n?')


def mend_links(
    app: Sphinx, page: str, _: str, context: dict[str, Any], *__: Any
) -> None:
    if page.startswith("_modules/"):
        context["body"] = BACK_TO_DOCS.sub("", context["body"])
    for group in context.get("header_buttons", []):
        for button in group.get("buttons", []):
            if button.get("label") == "download-source-button":
                # A browser shows a linked notebook as text, but saves an embedded one.
                text = students_copies(app)[_file_of(app, page)]
                encoded = base64.b64encode(text.encode()).decode()
                button["url"] = f"data:application/octet-stream;base64,{encoded}"


@cache
def students_copies(app: Sphinx) -> dict[str, str]:
    """Return each page as `mcnotes start` would lay it out."""
    files = (_file_of(app, page) for page in app.env.found_docs)
    return for_students({x: Path(app.srcdir, x).read_text("utf-8") for x in files})


def _file_of(app: Sphinx, page: str) -> str:
    return Path(app.env.doc2path(page, base=False)).as_posix()


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", mend_links, priority=900)
