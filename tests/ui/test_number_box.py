"""Typed numbers, as people in different countries write them."""

import pytest

from matching_core.simulation.settings import range_of
from matching_core.ui.number_box import readings
from tests.ui.driver import opened, press, widget


@pytest.mark.parametrize(
    ("key", "text", "meant"),
    [
        *(("yearly_cost", text, [600_000]) for text in ("600000", "600,000", "600 000", "600'000", "6e5")),
        *(
            ("yearly_cost", text, [600_000])
            for text in ("6,00,000", "600\u202f000", "600.000,00", " 600000 ")
        ),
        ("yearly_cost", "1.200.000", [1_200_000]),
        ("yearly_cost", "12,5", [12.5]),
        ("yearly_cost", "12.5", [12.5]),
        ("yearly_cost", "0,125", [0.125]),
        ("yearly_cost", "600.000", [600_000, 600]),
        ("agency_size", "3.600", [3_600]),
        ("agency_size", "3.000", [3_000, 3]),
        *(("agency_size", text, []) for text in ("", "0", "-5", "2.5", "many", "nan", "1e99", "3 6")),
    ],
)
def test_what_a_text_can_mean(key, text, meant):
    assert readings(text, range_of(key)) == meant


@pytest.mark.slow
def test_two_meanings_get_a_question_and_none_a_message_and_the_setting_waits():
    app = opened("market", market_size="20", pin="market_size=20", seed="5")
    widget(app, "seed").set_value("many").run()
    assert "Type a whole number" in app.warning[0].value
    widget(app, "seed").set_value("600.000").run()
    assert "Which did you mean? Until then it stays at 5." in app.warning[0].value
    assert app.session_state["settings"]["seed"] == 5
    press(app, "600,000")
    assert (app.session_state["settings"]["seed"], widget(app, "seed").value) == (600_000, "600,000")
    assert not app.warning
