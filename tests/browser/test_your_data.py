import json
from xml.etree import ElementTree

import pandas as pd
import pytest
from playwright.sync_api import expect

from matching_core.cli import main
from tests.browser.driver import chart_of, download, save_chart, serve, settle, upload, visit
from tests.browser.entered import File
from tests.your_data import agency

MARKUP = "<b>x</b> **y** :red[z] $a$ :smile: :x: a -> b >= c -- d :streamlit:"


def confirm(page):
    page.get_by_role("button", name="Use these columns").click()
    expect(page.locator(".st-key-download-csv")).to_be_visible(timeout=120_000)
    settle(page)


def fetch(page, label, folder):
    file = download(page, page.locator(f".st-key-download-{label} button:visible"))
    file.save_as(path := folder / file.suggested_filename)
    return path


def test_the_first_screen_has_the_finding_and_a_chart_and_a_typed_rule_is_kept(page, address, tmp_path):
    visit(page, f"{address}/your_data")
    expect(page.locator("h1")).to_contain_text("the plan raises “found_job”")
    chart = page.locator(".st-key-chart-forecast").bounding_box()
    assert chart["y"] + chart["height"] < 720

    page.set_viewport_size({"width": 1280, "height": 1400})
    settle(page)
    before = pd.read_csv(fetch(page, "csv", tmp_path), index_col="person_id").loc["P12002"]
    editor = page.locator("[class*=st-key-rules-] canvas").first
    cell, field = (
        {"x": editor.bounding_box()["width"] * 0.55, "y": 35 * 2.5},
        page.locator("#portal textarea"),
    )
    # One click selects a cell and the next opens it, once the canvas has seen the pointer.
    for _ in range(20):
        editor.click(position=cell, force=True, delay=100)
        page.wait_for_timeout(400)
        if field.count():
            break
    expect(field).to_have_value("C25")
    field.fill(before["caseworker_id"])
    page.keyboard.press("Enter")
    expect(editor).to_contain_text(f"P12002{before['caseworker_id']}", timeout=30_000)
    settle(page)
    after = pd.read_csv(fetch(page, "csv", tmp_path), index_col="person_id").loc["P12002"]
    assert after["caseworker_id"] != before["caseworker_id"]


def test_users_text_stays_text_and_the_record_makes_the_same_assignment(page, address, tmp_path):
    names = {"y": f"{MARKUP} www.example.org", "x": "<i>x</i>"}
    frames = {
        "history": agency.history().drop(columns="office").rename(columns=names),
        "people": agency.people(4).assign(person=["007", "7", "=1+1", "<b>x</b>"]).rename(columns=names),
        "providers": agency.providers([2, 2]).assign(provider=["<b>C</b>", "</script>"]),
    }
    for role, frame in frames.items():
        frame.to_csv(tmp_path / f"{role}.csv", index=False)
    visit(page, f"{address}/your_data")
    link = page.url
    upload(page, **{role: tmp_path / f"{role}.csv" for role in frames})
    confirm(page)
    expect(page.locator("h1")).to_contain_text(MARKUP)
    assert page.locator("[data-testid=stMain] a[href*=example]").count() == 0
    expect(chart_of(page, "loads")).to_contain_text("<b>C</b>")
    assert page.url == link
    image = ElementTree.parse(save_chart(page, "loads", "SVG").path()).getroot()
    words = "".join(image.itertext())
    assert "history.csv" in words
    assert "<b>C</b>" in words
    assert "simulat" not in words.lower()

    first = fetch(page, "csv", tmp_path).read_bytes()
    record, brief = fetch(page, "record", tmp_path), fetch(page, "brief", tmp_path)
    assert fetch(page, "csv", tmp_path).read_bytes() == first
    with pytest.raises(SystemExit, match="0"):
        main(["assign", "--record", str(record), "--out", str(tmp_path / "again")])
    assert (tmp_path / "again" / "assignment.csv").read_bytes() == first

    assert fetch(page, "slides", tmp_path).read_bytes()[:2] == b"PK"
    page.goto(brief.as_uri())
    expect(page.locator("h1")).to_contain_text(MARKUP)
    expect(page.locator("figure", has_text="places are filled")).to_contain_text("</script>")


def test_after_a_restart_the_page_asks_for_the_files_again_and_takes_them(page):
    history = {
        "name": "history.csv",
        "mimeType": "text/csv",
        "buffer": File("history", "north", "plain").content,
    }
    with serve() as (address, _):
        visit(page, f"{address}/your_data")
        upload(page, history=history)
    notice, sidebar = page.get_by_text("your files and rules are gone"), page.get_by_test_id("stSidebar")
    with serve(port=int(address.rpartition(":")[2])):
        expect(notice.first).to_be_visible(timeout=120_000)
        expect(sidebar).not_to_contain_text("history.csv")
        settle(page)
        upload(page, history=history)
        expect(page.locator("h1")).to_have_text("Say what the columns mean", timeout=120_000)
        expect(notice).to_have_count(0)


def test_star_through_an_upload(page, address, data_folder, tmp_path):
    star, teachers = agency.star_rosters(data_folder)
    teachers.to_excel(tmp_path / "teachers.xlsx", index=False, engine="xlsxwriter")
    pupils = data_folder / "star_kindergarten.csv"
    visit(page, f"{address}/your_data")
    upload(page, history=pupils, people=pupils, providers=tmp_path / "teachers.xlsx")
    confirm(page)
    expect(page.get_by_text("dropped 454 of 6,325 rows")).to_be_visible()
    columns = json.loads(fetch(page, "record", tmp_path).read_bytes())["columns"]
    assert (columns["outcome"], columns["group"]) == ("gktmathss", "gkschid")
    drawn = pd.read_excel(fetch(page, "excel", tmp_path), engine="calamine")
    assert drawn["gktchid"].value_counts().to_dict() == star["gktchid"].value_counts().to_dict()
    assert list(teachers.set_index("gktchid")["gkschid"][drawn["gktchid"]]) == list(star["gkschid"])
