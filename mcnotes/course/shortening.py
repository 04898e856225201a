"""Leave chapters out of the book's files, with no link left pointing at one."""

import re
from collections.abc import Collection

_CHAPTER_FILE = re.compile(r"\bbook/chapters/(\d\d)-")
_LINK = re.compile(
    r"\[(?P<text>[^\[\]]*)\]\((?:[./]|chapters)*(?P<chapter>\d\d)-[\w-]+\.ipynb[^)\s]*\)"
)


def is_left_out(name: str, chapters: Collection[int]) -> bool:
    """Tell whether a path, or a line that holds one, is another chapter's."""
    named = _CHAPTER_FILE.search(name)
    return bool(named and int(named[1]) not in chapters)


def without_dead_links(page: str, chapters: Collection[int]) -> str:
    """Turn each link from a page to another chapter into its plain text."""
    return _LINK.sub(
        lambda x: x[0] if int(x["chapter"]) in chapters else x["text"], page
    )


def shorter_contents(toc: str, chapters: Collection[int]) -> str:
    """Return _toc.yml without the other chapters, or any part that is then empty."""
    kept = "".join(x for x in toc.splitlines(True) if not is_left_out(x, chapters))
    parts = re.split(r"(?m)^(?=  - caption:)", kept)
    return parts[0] + "".join(part for part in parts[1:] if "- file:" in part)
