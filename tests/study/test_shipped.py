"""The shipped run of the paper's study, and what is concluded from it."""

import math
from dataclasses import replace

import pytest

import matching_core as mc
from matching_core._utils.versions import library_versions
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.study import PAPER_STUDY
from matching_core.study.claims import Evidence, judge_claims
from matching_core.study.design import tasks_of
from matching_core.study.rows import KEY, run_task
from matching_core.study.shipped import paper_study
from matching_core.study.table import checked_results, summary, table_of


def fresh_rows(market, train_size):
    task = next(
        task
        for task in tasks_of(PAPER_STUDY)
        if (task.scenario.market, task.scenario.train_size, task.repetition) == (market, train_size, 1)
    )
    return table_of(run_task(task))


def stale(rows, versions):
    """The figures among `rows` that the shipped run does not bear out, as (learner, column).

    Another XGBoost may grow other trees, and another NumPy may draw another history. Such a row is in
    effect one more repetition, and need only lie among the shipped ones. The oracle depends on neither.
    """
    shipped = paper_study()
    then, now = (
        {name.removesuffix("-cpu"): version for name, version in each.items()}
        for each in (shipped.versions, versions)
    )
    changed = {name for name in ("numpy", "xgboost") if then[name] != now[name]}
    found = set()
    for k, row in enumerate(rows.to_dict("records")):
        repetitions = rows.iloc[[k]][list(KEY[:-1])].merge(shipped.results)
        (same,) = repetitions[repetitions["repetition"] == row["repetition"]].to_dict("records")
        # With one feature a side, `auto` grows no trees.
        may_move = "numpy" in changed or row["learner"] in changed
        for column in ("gain_pp", "oracle_gain_pp", "l1_error"):
            if may_move and column != "oracle_gain_pp":
                values = repetitions[column]
                holds = values.min() - values.std() <= row[column] <= values.max() + values.std()
            else:
                holds = row[column] == pytest.approx(same[column], rel=2e-4)
            if not holds:
                found.add((row["learner"], column))
    return found


@pytest.mark.parametrize(
    ("market", "train_size"),
    [("assortative", 500), ("french", 5_000), ("french", 50_000), ("french", 500_000)],
)
def test_shipped_rows_are_not_stale(market, train_size):
    """If this fails, run the preset again and pack it: see docs/study.md."""
    rows = fresh_rows(market, train_size)
    assert len(rows) == 8
    assert stale(rows, library_versions()) == set()


def test_a_new_xgboost_excuses_other_trees_and_nothing_else():
    shipped = paper_study()
    newer = {name: "99.0" if name.startswith("xgboost") else old for name, old in shipped.versions.items()}
    rows = shipped.results.query("market == 'assortative' and train_size == 5000 and repetition == 1")
    nudged = rows.assign(l1_error=1.01 * rows["l1_error"])
    assert stale(rows, shipped.versions) == set()
    assert stale(nudged, shipped.versions) == {("auto", "l1_error"), ("xgboost", "l1_error")}
    assert stale(nudged, newer) == {("auto", "l1_error")}
    assert ("xgboost", "l1_error") in stale(rows.assign(l1_error=2 * rows["l1_error"]), newer)
    assert ("xgboost", "oracle_gain_pp") in stale(
        rows.assign(oracle_gain_pp=1.01 * rows["oracle_gain_pp"]), newer
    )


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
