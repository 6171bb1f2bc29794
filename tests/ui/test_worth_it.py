"""The page "Worth it?", without a browser."""

import json
import re

import pytest

from matching_core.cli import main
from matching_core.simulation import results
from matching_core.simulation.decision.wording import money
from matching_core.simulation.market_kinds import MARKETS
from tests.ui.driver import opened, press, widget

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("few_histories")]

GREEK = re.compile("[\u0370-\u03ff]")


def text_of(app):
    return " ".join(part.value for kind in ("title", "markdown", "caption") for part in app.main.get(kind))


@pytest.mark.parametrize("market", MARKETS)
def test_every_market_has_an_answer_and_only_the_french_one_a_measured_effect(market):
    app = opened("worth_it", market=market)
    assert re.match("Worth it|Not worth it|Too close to call", app.title[0].value)
    assert ("measured in France" in text_of(app)) == (market == "french")
    assert not GREEK.search(text_of(app))
    assert len(app.table[0].value) == 7


def test_money_and_adherence_change_the_answer_without_a_fit_or_a_plan(monkeypatch):
    app = opened("worth_it", gamma="0.2", train_size="2000", agency_size="9000")
    assert app.title[0].value.startswith("Worth it")
    assert widget(app, "agency_size").value == "9,000"
    for name in ("fit_cost", "solve"):
        monkeypatch.setattr(results, name, lambda *_, **__: pytest.fail("the page computed again"))
    widget(app, "adherence").set_value(0.5).run()
    widget(app, "yearly_cost").set_value("1e9").run()
    assert not app.exception
    assert app.title[0].value.startswith("Not worth it")
    assert (app.query_params["adherence"], app.query_params["yearly_cost"]) == ("0.5", "1000000000")


def test_the_command_gives_the_pages_numbers(capsys):
    settings = {"market_size": "30", "gamma": "0.1", "sorting": "0.3", "seed": "4"}
    settings |= {"agency_size": "20000", "adherence": "0.7", "success_value": "900", "yearly_cost": "60000"}
    settings |= {"cost_per_person": "1.5", "max_loss": "0.01", "priority": "1.25", "train_size": "5000"}
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in settings.items()]
    with pytest.raises(SystemExit):
        main(["simulate", "--decision", "--json", *flags])
    printed = json.loads(capsys.readouterr().out)
    decision, app = printed["decision"], opened("worth_it", **settings)
    capped = next(policy for policy in decision["policies"] if policy["id"] == decision["policy"] == "capped")
    assert decision["more_per_year"] == pytest.approx(20_000 * 0.7 * capped["mean_gain_pp"] / 100)
    assert decision["net_per_year"] == pytest.approx(900 * decision["more_per_year"] - 90_000)
    gains = [f"{policy['mean_gain_pp']:+.2f}" for policy in decision["policies"]]
    assert app.table[0].value["Gain (points)"].tolist()[1:] == gains
    assert (
        f"the capped plan (with priority), {decision['more_per_year']:,.0f} more people" in app.title[0].value
    )
    text = text_of(app).replace("\\", "")
    assert f"above {round(decision['break_even_gamma'], 3)}" in text
    assert f"about {money(decision['pilot_people'])} people" in text


@pytest.mark.parametrize(
    ("cap", "change", "name"), [("inf", ("policy", "tuned"), "tuned"), ("0.5", ("eta", "auto"), "capped")]
)
def test_one_click_prices_the_sharper_plan_and_keeps_a_cap(cap, change, name):
    app = opened("worth_it", market="assortative", train_size="2000", learner="linear", eta="1", max_loss=cap)
    press(app, "Price the sharper plan")
    assert app.query_params[change[0]] == change[1]
    assert widget(app, "policy").value == name
    assert f"the {name} plan" in app.title[0].value
    assert "Price the sharper plan" not in [button.label for button in app.button]


def test_going_back_to_the_usual_policy_lets_a_later_cap_count():
    app = opened("worth_it", learner="linear", policy="two_bands")
    assert "the rule of two bands" in app.title[0].value
    widget(app, "policy").set_value("learned").run()
    assert "policy" not in app.query_params


def test_other_words_on_the_french_market_get_nothing_on_finding_work():
    text = text_of(opened("worth_it", learner="linear", people_are="patients", success_is="recover"))
    assert "Your own market" in text
    assert not re.search("advisers|counselling", text)
