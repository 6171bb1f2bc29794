"""Reading a finished pilot as it was drawn."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import matching_core as mc
from tests.release.command import run

pytestmark = pytest.mark.filterwarnings("error::matching_core.errors.DataWarning")


def results(count=200, seed=0):
    rng = np.random.default_rng(seed)
    in_plan = np.arange(count) % 4 == 0
    return pd.DataFrame({"arm": np.where(in_plan, "plan", "usual"), "y": rng.normal(in_plan, 1 + in_plan)})


def test_the_interval_is_welchs():
    table = results()
    test = stats.ttest_ind(*(rows["y"] for _, rows in table.groupby("arm")), equal_var=False)
    gain, as_cost = mc.analyse_pilot(table, "y", True), mc.analyse_pilot(table, "y", False)
    assert isinstance(gain, mc.Gain)
    assert (gain.low, gain.high, gain.p_value) == pytest.approx((*test.confidence_interval(), test.pvalue))
    assert (as_cost.low, as_cost.high) == pytest.approx((-gain.high, -gain.low))
    assert ("raised" in str(gain), "raised" in str(as_cost)) == (True, True)


def test_a_change_of_the_share_between_seasons_is_no_gain():
    lean = pd.DataFrame({"arm": ["plan"] * 20 + ["usual"] * 80, "pilot_share": 0.2, "y": 3.0})
    rich = pd.DataFrame({"arm": ["plan"] * 25 + ["usual"] * 25, "pilot_share": 0.5, "y": 9.0})
    assert mc.analyse_pilot(pd.concat([lean, rich]), "y", True).estimate == pytest.approx(0, abs=1e-12)


def test_an_event_that_has_not_happened_yet_is_not_ruled_out():
    gain = mc.analyse_pilot(results(40).assign(y=[1] + [0] * 39), "y", True)
    assert gain.low < 0 < gain.high


def test_missing_outcomes_are_counted_by_arm():
    table = results()
    with pytest.warns(mc.DataWarning, match="10 of 50 people in the plan arm, and 30 of 150 in the usual"):
        gain = mc.analyse_pilot(table.assign(y=table["y"].mask(table.index < 40)), "y", True)
    assert ([arm.missing for arm in gain.arms], gain.rows_scored) == ([10, 30], 160)
    assert "biased" not in gain.note
    with pytest.warns(mc.DataWarning, match="may be biased"):
        mc.analyse_pilot(table.assign(y=table["y"].mask(table.index % 8 == 0)), "y", True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"arm": "plan"}, "nobody is in the arm 'usual', and one arm alone"),
        ({"arm": ["Plan ", "USUAL", "control", "usual"] * 50}, "has 'control'. An arm is"),
        ({"arm": ["treatment", "control"] * 100}, "Say which of them got the plan"),
        ({"y": [None, "2024-03-01"] * 100}, "row 2.*it holds dates.*An outcome is a number, or yes or no"),
        ({"pilot_share": [0.25, 0.25, None, 0.25] * 50}, "column 'pilot_share' is empty"),
        ({"batch": ["a", "b", "b", "b"] * 50}, "too few batches have outcomes in both"),
        ({"y": [np.nan, 1, 2, 3] * 50}, "0 of the 50 in the arm 'plan'"),
        ({"y": np.nan}, "0 of the 50|empty"),
        ({"y": ["Pass", "Fail"] * 100}, "--positive"),
        ({"pilot_share": 50}, "between 0 and 1"),
    ],
)
def test_a_table_that_cannot_be_compared_says_why(change, message):
    with pytest.raises(mc.InputError, match=message):
        mc.analyse_pilot(results().assign(**change), "y", True)


def test_a_prediction_is_not_an_outcome():
    with pytest.raises(mc.InputError, match="what really happened"):
        mc.analyse_pilot(results().assign(predicted_outcome=1.5), "predicted_outcome", True)


def drawn(count=120, share=0.5, seed=0, level=50.0, gain=0.0):
    """A batch as `assign` writes it, with a score."""
    rng = np.random.default_rng(seed)
    in_plan = rng.permutation(count) < round(share * count)
    return pd.DataFrame(
        {
            "person_id": [f"P{seed} n{k}" for k in range(count)],
            "desk": [f"D{k}" for k in rng.integers(8, size=count)],
            "arm": np.where(in_plan, "plan", "usual"),
            "pilot_share": share,
            "age": rng.integers(18, 65, count),
            "y": rng.normal(level + gain * in_plan, 5).round(1),
        }
    )


def read(*batches, **more):
    return mc.analyse_pilot(pd.concat(batches, ignore_index=True), "y", True, **more)


def interval(gain):
    return gain.estimate, gain.low, gain.high


LAYOUTS = {
    "as written": lambda table: table,
    "ids last": lambda table: table[table.columns[::-1]],
    "another name": lambda table: table.rename(columns={"person_id": "Akte"}),
    "beside a row's id": lambda table: (
        table.rename(columns={"person_id": "Akte"}).reset_index(drop=True).reset_index(names="visit_id")
    ),
    "numbers": lambda table: table.assign(person_id=pd.factorize(table["person_id"])[0]).rename(
        columns={"person_id": "ID"}
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_people_with_several_rows_are_named_and_count_once(layout):
    table = drawn()
    once = read(layout(table))
    with pytest.warns(mc.DataWarning, match="120 people have more than one row.*: '(P0 n)?0', "):
        thrice = read(layout(pd.concat([table.assign(y=np.nan), table, table])))
    assert interval(thrice) == pytest.approx(interval(once))
    assert [(arm.people, arm.missing) for arm in thrice.arms] == [(60, 0), (60, 0)]


def test_an_id_is_the_same_in_any_case_and_spacing_and_an_empty_one_is_nobodys():
    table = drawn()
    with pytest.warns(mc.DataWarning, match="1 person has more than one row.*rows 1, 121"):
        assert read(table, table[:1].assign(person_id=" p0N0")).rows_scored == 120
    assert read(table.assign(person_id=table["person_id"].mask(table.index < 9))).rows_scored == 120


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"arm": "usual"}, "both arms"),
        ({"pilot_share": 0.4}, "different shares"),
        ({"y": 0}, "different outcomes"),
    ],
)
def test_a_persons_rows_that_disagree_are_refused(change, message):
    table = drawn().sort_values("arm", kind="stable")
    with pytest.raises(mc.InputError, match=f"{message}.*'{table['person_id'].iloc[0]}'"):
        read(table, table[:1].assign(**change))


@pytest.mark.parametrize("layout", ["as written", "ids last"])
def test_one_copied_row_is_found_whatever_the_ids_are_called(layout):
    table = LAYOUTS[layout](drawn()).rename(columns={"person_id": "Akte"})
    with pytest.warns(mc.DataWarning, match="1 person has more than one row, going by 'Akte'"):
        assert read(table, table[:1]).rows_scored == 120


def test_a_trait_or_a_provider_that_seldom_repeats_is_not_taken_for_ids():
    rng = np.random.default_rng(0)
    table = drawn().drop(columns="person_id")
    table = table.assign(
        postcode=[f"AB{k}" for k in rng.integers(400, size=120)], mentor_id=np.arange(120) % 100
    )
    assert read(table).rows_scored == 120


def test_the_column_of_ids_can_be_named():
    table = drawn().assign(person_id=np.arange(120) // 2, case=range(120))
    assert read(table, person_id="case").rows_scored == 120


@pytest.mark.parametrize("is_binary", [False, True])
def test_without_ids_a_batch_pasted_twice_shows_no_gain(is_binary):
    first, second = (drawn(seed=seed, gain=5).drop(columns="person_id") for seed in (0, 1))
    if is_binary:
        first, second = (table.assign(y=table["y"] > 52) for table in (first, second))
    assert read(first, second).gain_shown
    assert "each row counts as a person" in read(first).policy
    with pytest.warns(mc.DataWarning, match="from row 241 on repeat those from row 121 on"):
        assert not read(first, second, second).gain_shown


def test_without_ids_rows_in_equal_sets_show_no_gain():
    table = drawn(gain=5).drop(columns="person_id")
    with pytest.warns(mc.DataWarning, match="sets of 3 equal rows"):
        assert not read(table.loc[table.index.repeat(3)]).gain_shown


@pytest.mark.parametrize("others", [0, 8])
@pytest.mark.parametrize("mark", [{"batch": "May"}, {"pilot_share": 0.51}])
def test_arms_that_do_not_fit_their_share_show_no_gain_even_in_one_batch(mark, others):
    batches = [drawn(200, seed=seed, gain=5).assign(batch="June") for seed in range(others + 1)]
    assert read(*batches).gain_shown
    short = batches[0].sort_values("arm", kind="stable")[60:].assign(**mark)
    with pytest.warns(mc.DataWarning, match="do not fit the share.*40 of the 140 people"):
        gain = read(short, *batches[1:])
    assert not gain.gain_shown
    assert "raised" not in str(gain)


@pytest.mark.parametrize("shares", [(0.2, 0.7), (0.5, 0.5)])
def test_batches_are_compared_within_themselves(shares):
    batches = [drawn(100, share, k, level=40 + 20 * k).assign(Batch=k) for k, share in enumerate(shares)]
    weights = np.array([share * (1 - share) for share in shares])
    weights, estimate, parts, dofs = weights / weights.sum(), 0, [], []
    for weight, batch in zip(weights, batches, strict=True):
        by_arm = batch.groupby("arm")["y"]
        estimate += weight * (by_arm.mean()["plan"] - by_arm.mean()["usual"])
        parts, dofs = [*parts, *(weight * by_arm.sem()) ** 2], [*dofs, *by_arm.size() - 1]
    dof = sum(parts) ** 2 / sum(np.square(parts) / dofs)
    gain = read(*batches)
    assert (gain.low, gain.high) == pytest.approx(stats.t.interval(0.95, dof, estimate, sum(parts) ** 0.5))
    assert gain.arms[0].mean - gain.arms[1].mean == pytest.approx(estimate)
    assert (gain.weighted, read(batches[0]).weighted) == (True, False)
    assert "averages are weighted" in gain.policy


def test_batches_of_two_are_matched_pairs_and_batches_of_one_are_put_together():
    pairs = pd.concat(drawn(2, seed=k, level=10 * k).assign(batch=k) for k in range(12))
    test = stats.ttest_rel(*(rows["y"] for _, rows in pairs.groupby("arm")))
    assert interval(read(pairs))[1:] == pytest.approx(test.confidence_interval())
    assert interval(read(drawn().assign(batch=range(120)))) == pytest.approx(interval(read(drawn())))


def test_a_batch_with_one_person_in_an_arm_counts_and_one_with_none_is_left_out():
    table, small = drawn(), drawn(5, 0.2, seed=1, level=90)
    gain = read(table, small)
    assert gain.rows_scored == 125
    assert gain.high - gain.low == pytest.approx(read(table).high - read(table).low, rel=0.05)
    with pytest.warns(mc.DataWarning, match="left out 4 people whose batch has no outcome in the other arm"):
        assert interval(read(table, small[small["arm"] == "usual"])) == pytest.approx(interval(read(table)))


@pytest.mark.parametrize(("plan", "usual"), [("treatment", "control"), (1, 0), (False, True)])
def test_arms_with_other_labels_can_be_named(plan, usual):
    table = drawn(gain=5)
    relabelled = table.assign(arm=np.where(table["arm"] == "plan", plan, usual))
    assert interval(read(relabelled, plan_arm=plan)) == interval(read(table))
    with pytest.raises(mc.InputError, match="has no arm 'new'"):
        read(relabelled, plan_arm="new")


def test_the_command_takes_the_plans_arm_and_claims_no_gain_from_uneven_arms(tmp_path):
    table = drawn(200, gain=5).sort_values("arm").replace({"plan": "B", "usual": "A"})
    line = (
        "pilot --results results.csv --outcome y --higher-is-better --plan-arm b --person-id person_id --json"
    )
    for lost, is_shown in (0, True), (60, False):
        table[lost:].to_csv(tmp_path / "results.csv", index=False)
        figures = json.loads(run(line, tmp_path))
        assert (figures["low"] > 0, figures["gain_shown"], not figures["notes"]) == (True, is_shown, is_shown)
