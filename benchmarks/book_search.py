"""How often the built book's search finds the right section, in Chromium.

    python -m benchmarks.book_search benchmarks/book_queries.tsv [--site _build/html]

Each line of the file has a query, a tab, and the acceptable results, separated by
commas: sections (6.2), chapters' openings (6), `Exercise 6.2` or `mcnotes.price`.
"""

import argparse
import re
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from book._ext.chromium import find_chromium

FIRST = 3
LABEL = re.compile(r"(Exercise )?\d+(\.\d+)?")


def read_queries(file: Path) -> dict[str, list[str]]:
    """Return the acceptable results of each query."""
    queries = {}
    for line in filter(str.strip, file.read_text("utf-8").splitlines()):
        query, _, acceptable = line.partition("\t")
        if not acceptable.strip():
            raise ValueError(
                f"{file}: expected a query, a tab and sections in {line!r}"
            )
        queries[query] = [x.strip() for x in re.split("[,\t]", acceptable)]
    return queries


def results(page: Page, query: str) -> list[str]:
    """Search on the open search page, and return each result's number or title."""
    page.evaluate("query => searchBook(query)", query)
    titles = page.locator("#search-results li > a").all_inner_texts()
    return [match[0] if (match := LABEL.match(x)) else x for x in titles]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("queries", type=Path)
    parser.add_argument("--site", type=Path, default=Path("_build/html"))
    arguments = parser.parse_args()
    queries = read_queries(arguments.queries)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=find_chromium()).new_page()
        page.goto((arguments.site / "search.html").resolve().as_uri())
        found = {query: results(page, query) for query in queries}
    for places in (1, FIRST):
        missed = [q for q in queries if not set(found[q][:places]) & set(queries[q])]
        hits = len(queries) - len(missed)
        print(f"First {places}: {hits} of {len(queries)}, {hits / len(queries):.0%}")
    for query in missed:
        print(f"Missed {query!r}: wanted {queries[query]}, got {found[query][:FIRST]}")


if __name__ == "__main__":
    main()
