"""Lessons on learning: what noise does to a plan, and to a model's opinion of it."""

from dataclasses import replace

import numpy as np
import streamlit as st

from matching_core._utils.words import eta_text, points, signed
from matching_core.figures.chart import Chart
from matching_core.figures.costs import CostView, cost_chart
from matching_core.figures.lessons import HEIGHT, noisy_gain_chart
from matching_core.figures.regret import theorem_chart
from matching_core.figures.welfare import evidence_chart
from matching_core.simulation.effort import estimated_seconds
from matching_core.simulation.evidence import held_out_gain
from matching_core.simulation.repeats import Repeats
from matching_core.simulation.results import Results, ScoredPlan
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import ETAS
from matching_core.simulation.wording import chance_of_a_miss
from matching_core.ui import live, state
from matching_core.ui.cache import results_of, with_progress
from matching_core.ui.controls import control
from matching_core.ui.lessons.frame import predict, side_by_side

SAMPLES = 8

SECONDS_FOR_A_VIEW = 0.7
"""These sliders have four stops, so each may take longer than one of the sidebar's."""


def _data_controls(start: Results, name: str, *, follows: bool = True, holds_out: bool = False) -> Results:
    def is_quick_at(size: int) -> bool:
        scenario = replace(start.scenario, train_size=size, learner=state.settings()[f"{name}_learner"])
        return follows and estimated_seconds(scenario, holds_out=holds_out) <= SECONDS_FOR_A_VIEW

    left, right = st.columns(2, gap="medium")
    with left:
        control(f"{name}_train_size", follows=is_quick_at)
    with right:
        control(f"{name}_learner", look="radio")
    return live.results_from(start.scenario, train_size=f"{name}_train_size", learner=f"{name}_learner")


def _costs(results: Results, interaction_only: bool = False) -> Chart:
    return cost_chart(CostView.of(results.cost, results.estimate, interaction_only), HEIGHT)


def _paths(results: Results) -> list[list[ScoredPlan]]:
    return Repeats(results, SAMPLES, Results.path).values(with_progress)


def _best_eta(paths: list[list[ScoredPlan]]) -> float:
    return ETAS[np.mean([[outcome.gain for outcome in path] for path in paths], axis=0).argmax()]


def learning_from_noise() -> None:
    start = results_of(Scenario(market="assortative", market_size=100, learner="xgboost"), quiet=True)
    best = _best_eta(_paths(start))
    explanation = predict(
        "A pair's cost, its chance of no job, must be learned from a history of past matches. A plan follows "
        "that estimate, errors and all.",
        f"With XGBoost and {start.scenario.train_size:,} past matches, which plan does best?",
        ["One near random", "One in between", "The exact one"],
        right=(best > 10) + (best > 500),
    )
    # Once revealed, each view needs a fit to every history, which is too slow for a drag.
    results = _data_controls(start, "noise", follows=explanation is None)
    if explanation is None:
        live.chart(_costs)
        return
    paths = _paths(results)
    side_by_side(lambda _: noisy_gain_chart(paths), lambda results: theorem_chart(results, HEIGHT))
    explanation.write(
        f"With these settings, the best η over {SAMPLES} histories is {eta_text(_best_eta(paths))}. A gentle "
        "plan limits the harm of a poor estimate, but wastes a good one. Theorem 1, drawn for one history, "
        "weighs the same two risks. It bounds regret, the shortfall from the best plan, and promises no gain."
    )


def winners_curse() -> None:
    start = results_of(Scenario(market="no_complementarity", train_size=2_000, learner="xgboost"))
    explanation = predict(
        "In this market a good caseworker helps everyone equally, so no plan can gain anything. The model "
        "is not told.",
        f"After {start.scenario.train_size:,} past matches, what gain does XGBoost promise?",
        ["Under a point", "A few points", "Over ten points"],
        right=(start.promised_gain >= 0.01) + (start.promised_gain > 0.1),
    )
    _data_controls(start, "curse", holds_out=explanation is not None)
    if explanation is None:
        live.chart(_costs)
        return
    side_by_side(
        lambda results: _costs(results, interaction_only=True),
        lambda results: evidence_chart(results, HEIGHT),
    )
    explanation.write(live.text(_promise_and_truth))


def _promise_and_truth(results: Results) -> str:
    return (
        f"From one history the model promises {points(results.promised_gain)}; the truth is "
        f"{signed(results.outcome().gain_pp)}. Plans seek out flattering errors, so test them on unseen "
        f"matches. {chance_of_a_miss(held_out_gain(results))}"
    )
