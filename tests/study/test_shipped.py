"""The shipped run of the paper's study, and what is concluded from it."""

import math
from dataclasses import replace

import pytest

import matching_core as mc
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.study import PAPER_STUDY
from matching_core.study.claims import Evidence, judge_claims
from matching_core.study.design import tasks_of
from matching_core.study.rows import KEY, run_task
from matching_core.study.shipped import paper_study
from matching_core.study.table import checked_results, summary, table_of


@pytest.mark.parametrize(
    ("market", "train_size"),
    [("assortative", 500), ("french", 5_000), ("french", 50_000), ("french", 500_000)],
)
def test_shipped_rows_are_not_stale(market, train_size):
    """If this fails, run the preset again and pack it: see docs/study.md."""
    task = next(
        task
        for task in tasks_of(PAPER_STUDY)
        if (task.scenario.market, task.scenario.train_size, task.repetition) == (market, train_size, 1)
    )
    both = table_of(run_task(task)).merge(paper_study().results, on=list(KEY))
    assert len(both) == 8
    for column in ("gain_pp", "oracle_gain_pp", "l1_error"):
        assert both[f"{column}_x"].tolist() == pytest.approx(both[f"{column}_y"].tolist(), rel=2e-4)


def test_the_shipped_run_is_the_whole_preset():
    shipped = paper_study()
    assert shipped.command.startswith("who-with-whom study --preset paper --out")
    assert len(checked_results(shipped.results)) == sum(grid.rows for grid in PAPER_STUDY)
    assert shipped.repetitions == "30 repetitions of section 5.1 and 200 repetitions of section 5.2"
    rows = shipped.results
    cut = replace(shipped, results=rows[(rows["train_size"] < 5e6) | (rows["repetition"] < 7)])
    assert cut.repetitions.endswith("(7 at N = 5,000,000)")


def test_verdicts_follow_the_results():
    def verdict(rows, words):
        return next(claim.verdict for claim in judge_claims(Evidence(rows, default)) if words in claim.claim)

    rows, default = paper_study().results, Results(Scenario())
    flipped = rows.assign(relative_gain=-rows["relative_gain"])
    assert verdict(rows, "costs more, in relative terms") == "Did not hold"
    assert verdict(rows, "stronger regularisation helps") != "Did not hold"
    assert verdict(flipped, "stronger regularisation helps") == "Did not hold"


def test_a_summary_has_the_mean_and_its_standard_error():
    rows = (
        paper_study()
        .results.head(3)
        .assign(gain_pp=[1.0, 2.0, 6.0], repetition=range(3), eta=20, learner="auto")
    )
    assert summary(rows, "gain_pp").iloc[0, -3:].tolist() == pytest.approx([3, math.sqrt(7 / 3), 3])


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda rows: rows.drop(columns="eta"), "no column eta"),
        (lambda rows: rows.assign(learner="<b>x</b>"), "Row 1 has '<b>x</b>' as its learner"),
        (lambda rows: rows.assign(gain_pp=["1", "lots"]), "Row 2 has 'lots' as its gain_pp"),
        (lambda rows: rows.assign(gain_pp=[1, None]), "Row 2 has nothing as its gain_pp"),
        (lambda rows: rows.iloc[[0, 0]], "Row 2 repeats"),
        (lambda rows: rows.head(0), "no rows"),
    ],
)
def test_a_bad_results_file_is_named(edit, message):
    with pytest.raises(mc.InputError, match=message):
        checked_results(edit(paper_study().results.head(2)))
