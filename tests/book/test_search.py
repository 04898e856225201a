"""The built book's search, in Chromium, from disk and from a server."""

import re
from pathlib import Path

from playwright.sync_api import expect

from benchmarks.book_search import read_queries, results

QUERIES = read_queries(Path(__file__).with_name("search_queries.tsv"))


def test_the_section_that_teaches_a_term_comes_first(page, site):
    page.goto((site / "search.html").as_uri())
    missed = {}
    for query, acceptable in QUERIES.items():
        found = results(page, query)
        if not found or found[0] not in acceptable:
            missed[query] = found[:3]
        shown = page.locator("#search-results").inner_text()
        assert not re.search(r"\\[a-zA-Z(\[]|\$\S|[_^]\{", shown), query
    assert missed == {}
    results(page, "Black-Scholes formula")
    assert page.locator("#search-results li").first.locator("mjx-math").count()
    for query in ("xyzzyq", "the", "(", "\\"):
        assert results(page, query) == []
        expect(page.get_by_role("status")).to_contain_text("Nothing")


def test_the_one_search_box_leads_to_a_section_on_a_server(page, served):
    page.goto(f"{served}book/setup.html")
    page.locator(".search-button__button:visible").click()  # Fails for two.
    page.locator("input[type=search]:visible").fill("Box-Muller")
    page.keyboard.press("Enter")
    first = page.locator("#search-results li").first
    first.wait_for()
    expect(first.locator("b").first).to_have_text("Box")
    first.locator("a").click()
    assert "3.2. Box–Muller" in page.locator(":target > h2").inner_text()
