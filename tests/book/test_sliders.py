"""An explorer of the built book, in Chromium, from disk and with no kernel.

test_pages.py tries every setting of every explorer.
"""

from playwright.sync_api import expect

CHAPTER = "book/chapters/08-importance-sampling.html"


def first_explorer(page, site):
    page.route("**/tex-*.js", lambda route: route.abort())  # Typesetting is slow.
    page.goto((site / CHAPTER).as_uri())
    return page.locator("figure:has(.sliders)").first


def test_the_keyboard_moves_a_slider_and_printing_shows_the_start(page, site):
    figure = first_explorer(page, site)
    image, slider = figure.locator("img"), figure.get_by_role("slider", name="shift")
    start = image.evaluate("image => image.src")
    slider.press("ArrowRight")
    expect(figure.locator("output")).to_have_text("−4")
    expect(slider).to_have_attribute("aria-valuetext", "−4")
    expect(image).not_to_have_attribute("src", start)
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    expect(image).to_have_attribute("src", start)
    expect(slider).to_be_hidden()
    expect(figure.get_by_text("Drawn at shift = −5.")).to_be_visible()


def test_a_finger_moves_a_slider(browser, site):
    phone = {"viewport": {"width": 375, "height": 700}, "is_mobile": True}
    with browser.new_context(**phone, has_touch=True) as context:
        figure = first_explorer(context.new_page(), site)
        figure.get_by_role("slider").tap(position={"x": 3, "y": 15})
        expect(figure.locator("output")).to_have_text("−10")


def test_without_javascript_the_starting_frame_stays(browser, site):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto((site / CHAPTER).as_uri())
        figure = page.locator("figure:has(.sliders)")
        expect(figure.locator("img")).to_be_visible()
        expect(figure.get_by_text("Drawn at shift = −5.")).to_be_visible()
        expect(figure.locator("input")).to_have_count(0)
