"""What the lessons and the study say, against the charts beside it, with their sliders moved."""

import json
import re

import numpy as np
import pytest

import matching_core as mc
from tests.ui.driver import opened, press, widget


def said(app):
    return " ".join(text.value for text in app.main.markdown).replace("\\", "").replace("−", "-")


def test_the_answer_of_lesson_7_follows_its_slider():
    app = opened("lessons", lesson="7")
    app.button_group("guess-7").set_value("Fewer than now").run()
    press(app, "Reveal")
    for sorting, expected in (
        (0.7, "Fewer than now. You were right."),
        (0.3, "More than now. Not your guess."),
    ):
        widget(app, "lesson_sorting").set_value(sorting).run()
        now, offered, *_ = json.loads(app.get("plotly_chart")[1].proto.spec)["data"][0]["x"]
        assert (offered < now) == expected.startswith("Fewer")
        assert expected in said(app)


@pytest.mark.parametrize("gamma", [0.06, -0.1])
def test_lesson_2_says_whom_the_plan_gives_the_top_caseworker(gamma):
    market = mc.french_market(gamma=gamma)
    x, w = market.roster(200)
    chances = market.chance(x[:, None], w[None, :])
    person = mc.solve(1 - chances, np.inf).draw().argmax()
    text = said(opened("lessons", lesson="2", reveal="1", lesson_gamma=str(gamma)))
    assert f"to number {200 - person} by employability, at x = {x[person]:.2f}" in text
    assert ("gives the best caseworker" in text) == (chances.mean(axis=0).argmax() == 199)


def test_lesson_6_owns_up_to_an_interval_that_misses():
    app = opened("lessons", lesson="6", reveal="1", curse_learner="auto")
    interval, _ = json.loads(app.get("plotly_chart")[1].proto.spec)["data"][2:4]
    misses = not min(interval["x"]) <= 0 <= max(interval["x"])
    assert ("By chance" in said(app)) == ("this is such a time" in said(app)) == misses


@pytest.mark.parametrize(("step", "title"), [(4, "price is"), (10, "is worth")])
def test_lesson_3_calls_a_price_a_worth_once_the_totals_settle(step, title):
    app = opened("lessons", lesson="3", lesson_step=str(step))
    chart = json.loads(app.get("plotly_chart")[1].proto.spec)
    assert f"{title} {chart['data'][2]['text'][-1].removeprefix('Price: ')}" in said(app)
    assert len(app.expander[0].latex) == 2


@pytest.mark.parametrize(
    ("fit", "answer"), [("0", "Over 90%"), ("0.03", "Half to 90%"), ("0.06", "Under half")]
)
def test_lesson_9_says_what_its_bars_show_whatever_the_sidebar_holds(fit, answer):
    app = opened("lessons", lesson="9", reveal="1", lesson_fit=fit, gamma="-0.1", people_are="pupils")
    ranking, told, learned, best = json.loads(app.get("plotly_chart")[1].proto.spec)["data"][0]["x"]
    assert f"**{answer}.**" in said(app)
    shares = re.search(r"Ranking keeps (\d+)%.* sectors (\d+)%.* plan (\d+)%", said(app)).groups()
    assert [int(share) for share in shares] == [round(100 * gain / best) for gain in (ranking, told, learned)]
    assert ("learning adds nothing" in said(app)) == (learned < ranking + 0.01)


def test_the_studys_headline_counts_its_table_and_stands_above_no_other_study():
    app = opened("study", view="claims")
    verdicts = app.table[0].value["Verdict"]
    counts = [
        verdicts.str.contains(f"[{verdict}]", regex=False).sum()
        for verdict in ("Held", "Held in part", "Did not hold")
    ]
    assert [int(count) for count in re.findall(r"\d+", app.title[0].value)] == [len(verdicts), *counts]
    for view in ("run", "open"):
        assert not re.search(r"\d", widget(app, "view").set_value(view).run().title[0].value)
