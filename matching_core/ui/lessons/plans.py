"""Lessons on plans: how one is found, and how it becomes real pairs."""

import math
from functools import cache

import streamlit as st

from matching_core._utils.checks import MAX_SEED
from matching_core._utils.words import eta_text
from matching_core.figures.chart import Chart
from matching_core.figures.lessons import (
    chances_chart,
    frequencies_chart,
    prices_chart,
    settling_chart,
    sinkhorn_chart,
    tickets_chart,
)
from matching_core.simulation.lessons import Lottery, SinkhornRun
from matching_core.simulation.results import Results
from matching_core.simulation.settings import range_of
from matching_core.ui import state
from matching_core.ui.controls import control
from matching_core.ui.lessons.frame import predict, side_by_side

STEPS = int(range_of("lesson_step").high)


def sinkhorn() -> None:
    soft, sharp = SinkhornRun.of(10), SinkhornRun.of(200)
    extra = sharp.steps_to_settle - soft.steps_to_settle
    explanation = predict(
        "A pair's cost is its chance of no job. Weigh each pair by exp(−η × cost). Then rescale, by turns, "
        "so that every job seeker and every caseworker has one match in all.",
        "With a larger η, how many steps until the totals settle?",
        ["Fewer", "As many", "More"],
        right=(extra >= 0) + (extra > 0),
    )
    left, right = st.columns(2, gap="medium")
    with left:
        control("lesson_eta", format_func=eta_text)
    with right:
        control("lesson_step")
    run_at, keys = cache(SinkhornRun.of), ("lesson_eta", "lesson_step")

    def matrix(_: Results, eta: float, step: int) -> Chart:
        return sinkhorn_chart(run_at(eta), step)

    def prices(_: Results, eta: float, step: int) -> Chart:
        return prices_chart(run_at(eta), step)

    def errors(_: Results, eta: float, step: int) -> Chart:
        return settling_chart(run_at(eta), [soft, sharp], step, STEPS)

    side_by_side(matrix, prices, *([] if explanation is None else [errors]), keys=keys)
    st.write(
        "**Each step sets prices:** those in most demand grow dearer. Once the totals settle, a caseworker's "
        "price is what a place with them is worth: the points that it adds to the chance of a job, against "
        "an average place. Likewise for job seekers."
    )
    with st.expander("The equations, (8) and (11) in the paper"):
        _equations()
    if explanation is None:
        return
    explanation.write(
        "Each step mends one side and disturbs the other, a little less each time. A small η keeps the plan "
        f"near random matching: η = {soft.eta} settles in {soft.steps_to_settle:.0f} steps. A large η acts "
        f"on small differences in cost, and ends sharper: η = {sharp.eta} takes {sharp.steps_to_settle:.0f}."
    )


def _equations() -> None:
    st.write(
        "Of all plans π that give everyone one match, ours has the least cost *c*, plus a penalty for "
        "straying from random matching, μ ⊗ ν. That is (8):"
    )
    st.latex(r"\min_\pi \; \pi(c) + \frac{1}{\eta} \, \mathrm{KL}(\pi \,\|\, \mu \otimes \nu)")
    st.write(
        "With *n* people a side, the solution needs just one number for each: a *potential*, *f* for job "
        "seeker *i* and *g* for caseworker *j*. That is (11):"
    )
    st.latex(r"\pi_{ij} = \frac{1}{n^2} \, e^{-\eta \, (c_{ij} - f_i - g_j)}")
    st.write(
        "Odd steps set *f*, and even steps *g*. They are costs, so the prices are −*f* and −*g*. Adding a "
        "number to every *f* and taking it from every *g* changes nothing, so each side is drawn against its "
        "mean. Move a little capacity from one caseworker to another, and (8) falls at the rate by which the "
        "second is dearer."
    )


def lottery() -> None:
    game = Lottery.of(eta=30)
    tickets, possible = len(game.weights), math.factorial(len(game.chances))
    explanation = predict(
        "A plan gives chances, but nobody can have a third of a caseworker. So whole assignments are put "
        "in a lottery.",
        f"There are {possible} ways to pair these people. How many tickets give exactly these chances?",
        ["One", "Half of them or fewer", "Nearly all"],
        right=(tickets > 1) + (tickets > possible / 2),
    )
    if explanation is None:
        side_by_side(lambda _: chances_chart(game))
        return
    left, right = st.columns(2, gap="medium", vertical_alignment="center")
    with left:
        control("lesson_draws")
    seed = state.settings()["lesson_seed"]
    right.button("Draw again", on_click=state.change, kwargs={"lesson_seed": (seed + 1) % (MAX_SEED + 1)})
    side_by_side(
        lambda *_: chances_chart(game),
        lambda *_: tickets_chart(game),
        lambda _, draws: frequencies_chart(game, draws, seed),
        keys=["lesson_draws"],
    )
    explanation.write(
        f"By Birkhoff's theorem every plan is such a lottery; this one needs {tickets} tickets. An agency "
        "draws one. Every draw gives everyone exactly one partner, and over many draws each pair comes up "
        "as often as the plan says."
    )
