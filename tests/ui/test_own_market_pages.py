"""A market of one's own on the pages, without a browser."""

import pytest
from streamlit.testing.v1 import AppTest

from matching_core._utils.app_folder import APP_FOLDER
from matching_core.ui.navigation import PAGES
from tests.ui.driver import opened, started, widget

pytestmark = pytest.mark.slow

FOLLOWING = [name for name, spec in PAGES.items() if spec.uses_scenario and name != "study"]
NEAR_THE_CEILING = {"market": "own", "alpha": "8", "beta": "2", "effect": "0.1", "gamma": "-0.05"}


def test_every_page_works_where_part_of_gammas_range_is_impossible_and_says_nothing_of_france():
    app = opened(**NEAR_THE_CEILING)
    for page in FOLLOWING:
        app.switch_page(f"pages/{page}.py").run()
        assert not app.exception, page
        assert not app.error, page
        assert app.get("plotly_chart")
        text = " ".join(part.value for kind in ("markdown", "caption") for part in app.get(kind))
        assert "France" not in text
        assert "ounselling" not in text


def test_the_table_follows_its_controls_and_an_impossible_setting_can_be_mended():
    app = opened("market", market="own", alpha="1", beta="1", effect="0.1", gamma="-0.05")
    assert app.table[0].value.to_numpy().tolist() == [["25.0%", "35.0%"], ["75.0%", "80.0%"]]
    widget(app, "effect").set_value(0.35).run()
    assert not app.exception
    assert "gamma" in app.error[0].value
    widget(app, "gamma").set_value(-0.1).run()
    widget(app, "effect").set_value(0.3).run()
    assert not app.error
    assert app.table[0].value.iloc[1, 1] == "95.0%"
    assert (widget(app, "gamma").value, app.query_params["effect"]) == (-0.1, "0.3")


def test_a_link_to_an_impossible_market_gets_a_message_on_every_page():
    app = AppTest.from_file(APP_FOLDER / "app.py", default_timeout=120)
    app.query_params.update({**NEAR_THE_CEILING, "effect": "0.4", "eta": "auto"})
    app.run()
    for page in FOLLOWING:
        app.switch_page(f"pages/{page}.py").run()
        assert not app.exception, page
        assert "effect" in app.error[0].value


def test_an_impossible_market_cannot_be_pinned_and_a_pin_does_not_hide_the_way_to_mend_one():
    impossible = {**NEAR_THE_CEILING, "effect": "0.4"}
    assert started("market", **impossible).button("pin_button").disabled
    app = started("market", **impossible, pin="market_size=20")
    assert app.title[0].value.startswith("Nobody")
    assert not app.button("pin_button").disabled
