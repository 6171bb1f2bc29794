"""A chart that is saved as an image stands alone."""

from urllib.parse import urlencode
from xml.etree import ElementTree

from playwright.sync_api import expect

from tests.browser.driver import download, visit

SVG = "{http://www.w3.org/2000/svg}"


def words_around(image):
    return "".join(line.text for line in image.findall(f"{SVG}text"))


def test_the_keyboard_saves_a_light_image_with_its_title_scenario_and_source(page, address):
    people = "</title><b>cats & $dogs$"
    link = urlencode({"gamma": 0.1, "market_size": 30, "train_size": 500, "seed": 4, "people_are": people})
    page.emulate_media(color_scheme="dark")
    visit(page, f"{address}/who_gains?{link}")
    frame = page.locator('[class*="st-key-frame-"]').first
    menu = frame.get_by_role("button", name="Save this chart")
    menu.press("Enter")
    expect(page.get_by_role("button", name="PNG")).to_be_focused()
    page.keyboard.press("Tab")
    with page.expect_download() as saving:
        page.keyboard.press("Enter")
    expect(menu).to_be_focused()
    expect(menu).to_have_attribute("aria-expanded", "false")

    image = ElementTree.parse(saving.value.path()).getroot()
    words = words_around(image)
    assert words.startswith(frame.locator("strong").inner_text().replace("\u2060", ""))
    for part in ("Simulated", "γ = 0.1", f"30 {people}", "Seed: 4", "Hazard and Kitagawa"):
        assert part in words
    labels = list(image.find(f"{SVG}svg").iter(f"{SVG}text"))
    assert labels
    assert all("fill: rgb(27, 34, 48)" in label.get("style") for label in labels)


def test_a_lessons_image_is_not_labelled_with_the_sidebars_scenario(page, address):
    visit(page, f"{address}/lessons?lesson=2&train_size=500")
    page.get_by_role("button", name="Save this chart").first.click()
    saved = download(page, page.get_by_role("button", name="SVG"))
    words = words_around(ElementTree.parse(saved.path()).getroot())
    assert "Simulated" in words
    assert "past matches" not in words
