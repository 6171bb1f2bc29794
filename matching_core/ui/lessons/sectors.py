"""The lesson on two characteristics a side, where a plan can do what no ranking can."""

import streamlit as st

from matching_core._utils.words import percent
from matching_core.figures.chart import Chart
from matching_core.figures.lessons_sectors import blocks_chart, sector_gains_chart, sector_rates_chart
from matching_core.simulation.lessons_sectors import HISTORIES, SectorMarket, SectorPlans
from matching_core.simulation.repeats import NO_CHANGE
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import range_of
from matching_core.ui import live
from matching_core.ui.controls import control
from matching_core.ui.lessons.frame import predict, side_by_side

KEYS = ("lesson_fit",)


def when_ranking_is_not_enough() -> None:
    scenario = live.results_from(Scenario()).scenario
    explanation = predict(
        "Now each job seeker also has a sector, and each caseworker a speciality. Ranking looks at neither: "
        "it gives the best caseworker to the most employable, and so on down.",
        "How much of the best possible gain does ranking keep?",
        ["Under half", "Half to 90%", "Over 90%"],
        right=_answer,
        keys=KEYS,
    )
    with st.columns(2, gap="medium")[0]:
        control("lesson_fit", explained=True, format_func=_fit_label)
    if explanation is None:
        side_by_side(_rates_chart, keys=KEYS)
        return
    side_by_side(
        lambda results, fit: blocks_chart(SectorPlans.of(results, fit)),
        lambda results, fit: sector_gains_chart(SectorPlans.of(results, fit)),
        keys=KEYS,
    )
    explanation.write(live.text(_what_learning_adds, *KEYS))
    st.caption(
        "Each block has the share of a sector's job seekers who go to that speciality. The learned plan "
        f"follows its estimate exactly, and is the mean over {HISTORIES} histories of "
        f"{scenario.train_size:,} past matches. The rule pairs four bands of rank within each sector."
    )


def _fit_label(fit: float) -> str:
    values = range_of("lesson_fit")
    return {values.low: "Ranking suffices", values.high: "Fit matters"}.get(fit, f"{fit:g}")


def _rates_chart(results: Results, fit: float) -> Chart:
    return sector_rates_chart(*SectorMarket(results.market, fit).success_rates(results.scenario.market_size))


def _answer(results: Results, fit: float) -> int:
    """By the share as it is printed."""
    plans = SectorPlans.of(results, fit)
    kept = round(100 * plans.ranking / plans.best)
    return (kept >= 50) + (kept > 90)


def _what_learning_adds(results: Results, fit: float) -> str:
    plans = SectorPlans.of(results, fit)
    ranking, told, learned = (
        percent(gain / plans.best) for gain in (plans.ranking, plans.told_rule, plans.learned)
    )
    shares = (
        f"Ranking keeps {ranking}, a rule that is told about sectors {told}, and the learned plan {learned}."
    )
    if plans.learned - plans.ranking < 2 * NO_CHANGE:
        return f"{shares} Here learning adds nothing to ranking, which needs no model."
    return (
        f"{shares} The learner sees everyone's sector, but is not told whether it matters. That is what the "
        "method adds: nobody has to know."
    )
