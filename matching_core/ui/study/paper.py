"""The counterparts of the paper's figures, and its claims."""

from collections.abc import Sequence
from functools import cache

import pandas as pd
import streamlit as st

from matching_core.figures.chart import Chart
from matching_core.figures.study import (
    costs_by_size_chart,
    learned_gain_chart,
    oracle_gain_chart,
    plans_by_eta_chart,
)
from matching_core.simulation.market_kinds import MARKETS
from matching_core.simulation.scenario import Scenario
from matching_core.study import PAPER_STUDY
from matching_core.study.claims import Claim, Evidence, judge_claims
from matching_core.study.design import repetition_seed
from matching_core.study.shipped import paper_study
from matching_core.study.table import by_market
from matching_core.ui.cache import results_of
from matching_core.ui.controls import control
from matching_core.ui.hosting.allowance import allowed, offered
from matching_core.ui.widgets import show

LEARNERS = ("xgboost", "auto")
FIRST_SAMPLE = repetition_seed(0, 0)
VERDICTS = {
    "Held": ":green-badge[Held]",
    "Held in part": ":orange-badge[Held in part]",
    "Did not hold": ":red-badge[Did not hold]",
}


def in_pairs(charts: Sequence[Chart]) -> None:
    for start in range(0, len(charts), 2):
        for column, chart in zip(st.columns(2, gap="medium"), charts[start : start + 2], strict=False):
            with column:
                show(chart)


def wants_shares(caption: str) -> bool:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(caption)
        return not control("in_points", width="content")


def learned_gains() -> None:
    relative = wants_shares(
        "The paper's figures 3 and 10. Means over repetitions; bars show one standard error. The automatic "
        "learner was tuned on the French market and XGBoost was not tuned, so this is no fair race."
    )
    in_pairs(_learned_gain_charts(relative))


@cache
def _learned_gain_charts(relative: bool) -> list[Chart]:
    return [learned_gain_chart(*market, relative) for market in by_market(paper_study().results).items()]


def oracle_gains() -> None:
    relative = wants_shares(
        "The paper's figures 2 and 7. An oracle knows every true chance, so these need no repetitions."
    )
    charts = []
    for label, rows in by_market(paper_study().results).items():
        settings = rows[["market", "gamma", "market_size"]].iloc[0].dropna().to_dict()
        charts.append(oracle_gain_chart(label, results_of(Scenario(**settings)), relative))
    in_pairs(charts)


def costs() -> None:
    grids = {grid.market: grid for grid in reversed(PAPER_STUDY)}
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            "The paper's figures 1, 5 and 6, at γ = 0.06: each pair's cost, its chance of no job, as learned "
            "from one history of each length."
        )
        market = st.radio(
            "Market",
            list(grids),
            format_func=lambda name: MARKETS[name].label,
            horizontal=True,
            label_visibility="collapsed",
        )
    first = results_of(Scenario(market=market, market_size=grids[market].market_size or 0, seed=FIRST_SAMPLE))
    sizes = offered("train_size", grids[market].train_sizes)
    if len(sizes) < len(grids[market].train_sizes):
        st.caption(f"This shared server stops at {max(sizes):,} past matches. The paper goes further.")
    in_pairs(
        [
            costs_by_size_chart({size: first.changed(train_size=size, learner=name) for size in sizes})
            for name in LEARNERS
        ]
    )


def plans() -> None:
    in_paper = max(PAPER_STUDY[1].train_sizes)
    size = allowed("train_size", in_paper)
    caption = "The paper's figures 8 and 9, at γ = 0.06. "
    caption += f"The learned plans are fitted now, on one history of {size:,} past matches."
    if size < in_paper:
        caption += f" That is the most on this shared server: the paper has {in_paper:,}."
    st.caption(caption)
    first = results_of(Scenario(train_size=size, seed=FIRST_SAMPLE))
    show(plans_by_eta_chart(first, "oracle"))
    for learner in LEARNERS:
        show(plans_by_eta_chart(first.changed(learner=learner), "learned"))


@cache
def judged_claims() -> list[Claim]:
    return judge_claims(Evidence(paper_study().results, results_of(Scenario(), quiet=True)))


def claims() -> None:
    st.write(
        "The paper gives no XGBoost settings. We use the library's defaults, so a difference about learned "
        "plans may come from that alone. A difference about oracle plans cannot."
    )
    judged = pd.DataFrame(judged_claims())
    judged["verdict"] = judged["verdict"].map(VERDICTS)
    judged.columns = ["Section", "The paper's claim, in our words", "Verdict", "Our figure"]
    st.table(judged, hide_index=True, border="horizontal")
    st.caption(
        "± is one standard error of a paired difference, and “clearly” means more than two. The tests are "
        "ours."
    )
