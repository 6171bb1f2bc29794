"""Lessons on a real agency: one that already sorts, and one whose people arrive one by one."""

from functools import partial

import streamlit as st

from matching_core._utils.checks import MAX_SEED
from matching_core._utils.vocabulary import JOB_WORDS
from matching_core._utils.words import percent, points
from matching_core.figures.lessons import HEIGHT
from matching_core.figures.lessons_agency import (
    hidden_loss_chart,
    long_period_chart,
    score_chart,
    stakes_chart,
)
from matching_core.figures.plans import practice_chart
from matching_core.simulation.lessons import ArrivalGame, TwoPlans, long_period_gains
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import DEFAULTS, SETTINGS
from matching_core.ui import live, state
from matching_core.ui.cache import CACHE
from matching_core.ui.controls import control
from matching_core.ui.lessons.frame import predict, side_by_side
from matching_core.ui.widgets import show


def not_at_random() -> None:
    offered = TwoPlans.of(live.results_from(Scenario(eta=20), sorting="lesson_sorting")).near_random
    explanation = predict(
        "The chart shows how this agency matches today. It is offered a gentle plan that beats random "
        f"matching by {points(offered, sign=False)}.",
        "This agency adopts a plan that beats random matching. How many find work?",
        ["Fewer than now", "As many", "More than now"],
        right=lambda results: TwoPlans.of(results).verdict + 1,
    )
    with st.columns(2)[0]:
        control("lesson_sorting", help=JOB_WORDS.fill(SETTINGS["lesson_sorting"].help))
    practice = partial(practice_chart, height=HEIGHT)
    if explanation is None:
        side_by_side(practice)
        return
    side_by_side(practice, lambda results: hidden_loss_chart(TwoPlans.of(results)))
    explanation.write(live.text(_against_practice))


def _against_practice(results: Results) -> str:
    plans = TwoPlans.of(results)
    return (
        f"A gain over random matching says nothing of what the agency has now: {points(plans.practice)} over "
        f"random. So the offered plan changes its results by {points(plans.near_random - plans.practice)}. "
        "A plan that is just as gentle, but starts from current practice, changes them by "
        f"{points(plans.near_practice - plans.practice)}."
    )


def one_at_a_time() -> None:
    with st.spinner("Placing a long period's arrivals…"):
        gains = CACHE.get(("Placing a long period's arrivals",), long_period_gains)
    shares = {name: gain / gains["Hindsight"] for name, gain in gains.items()}
    explanation = predict(
        "Job seekers arrive one by one, and each must be placed before you see the next.",
        "Give each the best free caseworker. In the long run, how much of the best gain do you keep?",
        ["Under a third", "About half", "Over two thirds"],
        right=(shares["Greedy"] > 1 / 3) + (shares["Greedy"] > 2 / 3),
    )
    game = ArrivalGame.read(state.settings()["placed"], state.settings()["arrivals_seed"])
    board, *places = st.columns([1, 1] if explanation is None else [1, 1, 1], gap="medium")
    with board:
        _board(game)
    with places[0]:
        show(score_chart(game) if game.is_over else stakes_chart(game))
    if explanation is None:
        return
    with places[1]:
        show(long_period_chart(shares))
    explanation.write(
        "That is the greedy rule: the best caseworkers fill up with whoever comes first. Prices charge each "
        "place what it would be worth to those still to come, judged from earlier job seekers, and keep "
        f"{percent(shares['Prices'])} of what hindsight would gain."
    )


def _board(game: ArrivalGame) -> None:
    """A button for each caseworker, the best on top."""
    done, size = game.placed.size, len(game.period.cost)
    st.markdown(
        f"**All {size} are placed.**"
        if game.is_over
        else f"**Arrival {done + 1} of {size}. Click to choose their caseworker.**"
    )
    with st.container(gap="xxsmall"):
        for provider, left in reversed(list(enumerate(game.places_left.tolist()))):
            chance = "" if game.is_over else f": **{1 - game.period.cost[done, provider]:.0%}**"
            st.button(
                f"Caseworker {provider + 1}{chance} · {f'{left} free' if left else 'full'}",
                key=f"place-{provider}",
                disabled=not left,
                width="stretch",
                on_click=state.change,
                kwargs={"placed": game.text_after(provider)},
            )
    st.caption(
        "With so few arrivals, luck counts for much."
        if game.is_over
        else "Each shows this person's chance of a job."
    )
    fresh = {"arrivals_seed": (game.period.seed + 1) % (MAX_SEED + 1)}
    with st.container(horizontal=True, gap="xsmall"):
        for label, more in ("Start again", {}), ("New arrivals", fresh):
            st.button(label, on_click=state.change, kwargs={"placed": DEFAULTS["placed"], **more})
