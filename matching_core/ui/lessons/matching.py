"""Lessons on the market itself: that pairing matters, and why."""

import math

import streamlit as st

from matching_core._utils.words import points
from matching_core.figures.chart import Chart
from matching_core.figures.lessons import HEIGHT, difference_chart, pairing_rates_chart
from matching_core.figures.market import effect_chart, surface_chart
from matching_core.figures.plans import pattern, plan_chart
from matching_core.simulation.lessons import Pairing, best_caseworkers_match
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.ui import live, state
from matching_core.ui.cache import results_of
from matching_core.ui.controls import control
from matching_core.ui.lessons.frame import predict, side_by_side
from matching_core.ui.lessons.pairing_board import pairing_board
from matching_core.ui.widgets import show


def pair_them_yourself() -> None:
    pairing = Pairing.read(state.settings()["pairing"])
    best = pairing.best
    best_caseworkers_client = best.columns.index(4)
    explanation = predict(
        "Five job seekers, five caseworkers, one each. Nobody is trained or hired. Pair them to put the "
        "most in work.",
        "Who should get the best caseworker?",
        ["The least employable", "Someone in the middle", "The most employable"],
        right=(best_caseworkers_client > 0) + (best_caseworkers_client == 4),
    )
    board, *places = st.columns([3, 2, 2], gap="medium")
    with board:
        pairing_board(pairing, None if explanation is None else best)
    with places[0]:
        show(pairing_rates_chart(pairing, with_best=explanation is not None))
    if explanation is None:
        return
    with places[1]:
        show(difference_chart(pairing))
    explanation.write(
        f"The same ten people, paired at best, do {points(best.rate - best.random_rate, sign=False)} better "
        "than at random. A good caseworker should go where they make the most difference."
    )


def complementarity() -> None:
    paper = results_of(Scenario())
    place = best_caseworkers_match(paper)[0]
    explanation = predict(
        "A higher-rated caseworker does more for some people than for others. γ sets for whom, and the best "
        "plan follows it.",
        f"Of {paper.scenario.market_size} job seekers, at γ = {paper.scenario.gamma:g}, who gets the very "
        "best caseworker?",
        ["The most employable", "Someone below the top", "The least employable"],
        right=(place > 1) + (place == paper.scenario.market_size),
    )
    with st.columns(2)[0]:
        control("lesson_gamma")
    live.results_from(paper.scenario, gamma="lesson_gamma")
    if explanation is None:
        side_by_side(lambda results: surface_chart(results.market, HEIGHT))
        return
    side_by_side(_best_plan_chart, lambda results: effect_chart(results.market, HEIGHT))
    explanation.write(live.text(_where_the_best_goes))


def _best_plan_chart(results: Results) -> Chart:
    best = results.outcome("oracle", math.inf)
    return plan_chart("best-plan", pattern(best, "The plan"), {"": best.picture}, HEIGHT)


def _where_the_best_goes(results: Results) -> str:
    gamma, (place, x) = results.scenario.gamma, best_caseworkers_match(results)
    top = "the best caseworker" if results.ranking.higher_w_is_better else "the caseworker with the highest w"
    gain, w = points(results.outcome("oracle", math.inf).gain, sign=False), results.roster[1][-1]
    text = (
        f"At γ = {gamma:g} the plan gains {gain}, and gives {top} to number {place} by employability, at "
        f"x = {x:.2f}. That need not be the curve's peak: the curve is for w = 1, and this caseworker has "
        f"w = {w:.1f}."
    ).replace("= -", "= −")
    if gamma > 0 and place > 1:
        return f"{text} Chances stop at 100%, so the most employable have less left to gain."
    return text
