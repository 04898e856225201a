"""A page's download button gives the notebook that a student's folder has."""

import re
from pathlib import Path

from playwright.sync_api import expect

from mcnotes.course import catalogue
from mcnotes.course.pages import pages

CHAPTER = "book/chapters/04-risk-neutral-pricing"


def downloaded(page):
    page.locator(".dropdown-download-buttons > button").click()
    with page.expect_download() as download:
        page.locator("a.btn-download-source-button").click()
    assert download.value.suggested_filename == f"{Path(CHAPTER).name}.ipynb"
    return download.value.path().read_text("utf-8")


def test_from_disk_it_is_the_students_copy(page, site):
    page.goto((site / f"{CHAPTER}.html").as_uri())
    assert downloaded(page) == pages(catalogue.chapters())[f"{CHAPTER}.ipynb"]


def test_from_a_server_its_links_lead_back_to_the_book(page, site, served):
    page.goto(f"{served}{CHAPTER}.html")
    button = page.locator("a.btn-download-source-button")
    expect(button).to_have_attribute("href", re.compile("^blob:"), timeout=90_000)
    text = downloaded(page)
    assert "remove-cell" not in text and not re.search(
        r"\]\([\w./-]+\.(md|ipynb)", text
    )
    links = re.findall(rf"\]\({served}(.*?)#(.*?)\)", text)
    assert len(links) > 10
    for name, anchor in links:
        html = (site / name).read_text("utf-8")
        assert not anchor or f'id="{anchor}"' in html, (name, anchor)
