"""What is entered on `/your_data` lasts as long as what it refers to, and the page says when it goes."""

import threading

import pytest

from matching_core.errors import InputError
from matching_core.ui.your_data import offers
from matching_core.ui.your_data.fields import ANY_AMOUNT, typed_number
from tests.browser.entered import File
from tests.ui.test_your_data import confirm, drawn, field, opened, text, upload


def add(app, role, variant="plain", agency="north"):
    return upload(app, role, File(role, agency, variant).frame)


def press(app, label):
    next(button for button in app.button if label in button.label.replace("\\", "")).click().run()
    assert not app.exception
    return app


def box(app, label):
    return next(box for box in app.text_input if box.label.startswith(label))


def downloads(app):
    return {button.proto.label for button in app.main.get("download_button")}


@pytest.fixture
def app():
    """A visitor with an answer, a cap, a pilot, a requirement and a file of rules."""
    app = opened()
    field(app, "Learner").set_value("linear")
    for role in "history", "people", "providers", "rules":
        add(app, role)
    press(confirm(app), "No, it came")
    box(app, "Cap on loss").set_value("2,5")
    box(app, "Pilot").set_value("50")
    field(app, "People whose").set_value("needs")
    field(app, "go only to providers whose").set_value("offers").run()
    for value in (widget for widget in app.selectbox if widget.label == "is"):
        value.set_value("yes")
    return press(app.run(), "Add this rule")


def keeps_all(app):
    table = drawn(app).set_index("person")
    with_needs = table["provider"].iloc[3::4]
    assert set(with_needs) <= {"north-c0", "north-c3", "north-c6"}
    assert table["provider"]["north-p0"] == "north-c15"
    assert set(table["arm"]) == {"plan", "usual"}
    assert box(app, "Cap on loss").value == "2,5"
    assert "ignoring “boss”" in text(app.caption)
    return "no longer apply" not in text(app.warning)


@pytest.mark.slow
def test_entries_outlast_corrected_files_and_a_wrong_one(app):
    assert keeps_all(add(add(app, "providers", "wider"), "people", "wider"))
    assert "'needs=yes:offers=yes', since a roster lacks" in text(add(app, "people", "narrower").warning)
    assert "no column 'y', which was the outcome" in text(add(app, "history", agency="school").warning)
    assert keeps_all(add(add(app, "history", "corrected"), "people"))
    assert "These still apply: ignoring 'boss'; a cap on loss of 2,5; a pilot with 50%" in text(app.markdown)
    assert text(press(app, "Start afresh").title) == "Say what the columns mean"
    assert (box(confirm(app), "Cap on loss").value, box(app, "Pilot").value) == ("", "")


@pytest.mark.slow
def test_what_referred_to_other_files_goes_and_the_page_says_so(app):
    for role in "people", "history", "providers":
        add(app, role, agency="south")
    assert "none of the providers of the earlier past matches" in text(app.warning)
    assert field(app, "Ignore").value == []
    notice = text(confirm(app).warning)
    assert "'fix north-p0 with north-c15'" in notice
    assert "cap on loss of 2,5" in notice
    assert box(app, "Cap on loss").value == ""
    assert "Excel" in downloads(app)
    assert "no longer apply" not in text(press(app, "Forget them").warning)


@pytest.mark.slow
def test_the_last_answer_holds_without_the_rosters_and_a_bad_number_stops_the_downloads(app):
    for label, typed in ("Cap on loss", "-1"), ("Pilot", "150"), ("People still", "some"), ("Seed", "-1"):
        assert f"got {typed!r}" in text(box(app, label).set_value(typed).run().error)
        assert "Excel" not in downloads(app)
        assert "Excel" in downloads(box(app, label).set_value("").run())
    press(app, "Change to: Yes, before")
    for role in "people", "providers":
        app.file_uploader(f"upload-{role}").set_value(None).run()
    assert "You said: **Yes, before" in text(app.markdown)
    assert (field(app, "Compare only within").value, field(app, "Ignore").value) == (["boss"], [])


@pytest.mark.slow
def test_a_corrected_file_is_read_as_the_last_was_and_an_unrelated_one_is_not():
    app = add(opened(), "history")
    box(app, "Missing").set_value("y=-99").run()
    assert "Read with missing 'y=-99'" in text(add(app, "history", "corrected").sidebar.caption)
    assert "not read as the earlier file was" in text(add(app, "history", agency="school").sidebar.warning)
    assert (box(app, "Missing").value, text(app.error)) == ("", "")


@pytest.mark.parametrize("typed", ["-1", "abc", "nan", "inf", "1.500", "1 2"])
def test_a_number_that_is_unclear_or_out_of_range_is_refused(typed):
    with pytest.raises(InputError, match="The cap"):
        typed_number(typed, "The cap", ANY_AMOUNT)


def test_a_download_comes_from_the_run_that_its_click_started(monkeypatch):
    page, made, is_waiting, has_started = offers.Offers(), [], threading.Event(), threading.Event()
    monkeypatch.setattr(offers, "sleep", lambda _: (is_waiting.set(), has_started.wait()))
    with page.run():
        page.offer({"pairs": lambda: b"without a cap"})
    click = threading.Thread(target=lambda: made.append(page.make("pairs")))
    click.start()
    is_waiting.wait()
    with page.run():
        has_started.set()
        page.offer({"pairs": lambda: b"with the cap"})
    click.join()
    assert made == [b"with the cap"]
    with page.run():
        pass
    with pytest.raises(InputError, match="no longer offers"):
        page.make("pairs")
