"""Current practice, requirements, a cap on loss and arrivals, from the rosters to the files."""

import numpy as np
import pandas as pd
import pytest

import matching_core as mc
from matching_core.figures.your_data import plan_chart, winners_chart
from matching_core.your_data import example

pytestmark = pytest.mark.slow

COLUMNS = {key: value for key, value in vars(example.COLUMNS).items() if key != "capacity"}
RULE = "needs_interpreter=yes:bilingual=yes"


@pytest.fixture(scope="module")
def tables():
    """One of the example's offices has no bilingual caseworker, so it gets two."""
    tables = example.example_tables(past_matches=6_000)
    providers = tables["providers"]
    providers.loc[providers.query("office == 'North'").nlargest(2, "capacity").index, "bilingual"] = "yes"
    return tables


@pytest.fixture(scope="module")
def analysis(tables):
    return mc.analyse(tables["history"], **COLUMNS, learner="smooth")


@pytest.fixture(scope="module")
def sorting():
    return example.example_tables(past_matches=6_000, sorts=True)


def assign(analysis, tables, **terms):
    return analysis.assign(tables["people"], tables["providers"], capacity="capacity", **terms)


def pairs(result, tables):
    return result.table.iloc[:, :2].merge(tables["people"]).merge(tables["providers"])


def interpreted(result, tables):
    return (pairs(result, tables).query("needs_interpreter == 'yes'")["bilingual"] == "yes").mean()


@pytest.mark.parametrize("as_feature", [True, False])
def test_a_plan_keeps_what_practice_does_for_those_who_need_an_interpreter(sorting, as_feature):
    tables, sorted_history = sorting, sorting["history"]
    features = COLUMNS["person_features"][: 4 + as_feature]
    analysis = mc.analyse(sorted_history, **COLUMNS | {"person_features": features}, learner="smooth")
    assert analysis.gain.baseline == ("practice" if as_feature else "random")
    assert analysis.gain_shown
    result = assign(analysis, tables)
    assert result.assignment.heeded == (() if as_feature else ("needs_interpreter",))
    assert "current practice" in str(result)
    usual = (sorted_history.query("needs_interpreter == 'yes'")["bilingual"] == "yes").mean()
    # Three standard errors of a share among the roster's 70 such people.
    assert interpreted(result, tables) > usual - 0.12 > (tables["providers"]["bilingual"] == "yes").mean()
    assert example.job_chance(pairs(result, tables)).mean() > example.job_chance(sorted_history).mean()


def test_new_providers_get_their_share_under_practice(sorting):
    tables, sorted_history = sorting, sorting["history"]
    providers = tables["providers"].assign(
        caseworker_id=lambda own: own["caseworker_id"].mask(own.index % 4 == 0, "N" + own["caseworker_id"])
    )
    analysis = mc.analyse(sorted_history, **COLUMNS, learner="linear", eta=10)
    loads = assign(analysis, tables | {"providers": providers}).loads
    used = loads["expected"] / loads["capacity"]
    assert used.groupby(loads["office"]).agg(np.ptp).max() < 1e-4


def test_people_to_whom_practice_leaves_no_choice_are_counted_and_left_be():
    rng = np.random.default_rng(0)

    def people(count):
        return pd.DataFrame(
            {"id": range(count), "x": rng.normal(size=count), "deaf": rng.random(count) < 0.2}
        )

    history, roster = people(3_000), people(100)
    history["worker"] = np.where(history["deaf"], 0, rng.integers(1, 5, 3_000))
    history["y"] = history["x"] * (history["worker"] - 2) / 4 + rng.normal(size=3_000)
    analysis = mc.analyse(
        history, "y", True, ["x", "deaf"], provider_id="worker", learner="linear", eta=np.inf
    )
    assert analysis.evaluation.sorting.no_choice == pytest.approx(history["deaf"].mean(), abs=0.02)
    deaf = int(roster["deaf"].sum())
    providers = pd.DataFrame({"worker": range(5), "places": [4 * deaf] + [100 - deaf] * 4})
    result = analysis.assign(roster, providers, person_id="id", capacity="places")
    assert result.assignment.no_choice == deaf
    assert ((result.table["worker"] == 0) == roster["deaf"]).all()


def test_the_example_that_sorts_can_keep_the_manuals_rule(sorting):
    analysis = mc.analyse(sorting["history"], **COLUMNS, learner="linear", eta=10)
    assert interpreted(assign(analysis, sorting, require=RULE), sorting) == 1


def test_charts_are_titled_with_what_they_show(analysis, tables):
    result = assign(analysis, tables)
    changes = result.winners("sector").set_index("band")["mean_change"]
    title = winners_chart(result.evaluation, result.assignment, result.inputs["people"].table, "sector").title
    assert title.index(f"“{changes.idxmin()}”") < title.index(f"“{changes.idxmax()}”")
    assert plan_chart(result.assignment, "East").title.startswith("The plan in East pairs people by")

    by_lot = assign(mc.analyse(tables["history"], **COLUMNS, learner="linear", eta=0), tables)
    assert "hardly differs from random matching" in plan_chart(by_lot.assignment, "East").title
    assert (
        "hardly differs"
        in winners_chart(by_lot.evaluation, by_lot.assignment, by_lot.inputs["people"].table, "sector").title
    )


def test_a_requirement_is_kept_priced_and_recorded(analysis, tables):
    free, bound = (
        assign(analysis, tables),
        assign(analysis, tables, require="Needs Interpreter=TRUE:bilingual=1"),
    )
    assert interpreted(bound, tables) == 1
    assert bound.table["caseworker_id"].notna().all()
    (price,) = bound.assignment.prices.values()
    assert price == pytest.approx(free.assignment.predicted_gain - bound.assignment.predicted_gain, abs=1e-9)
    assert b"Needs Interpreter=TRUE:bilingual=1" in bound.files()["record.json"]()


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (
            "sector=care:years_experience=99",
            r"In 'Central', it lacks \d+ places: there are 0 for \d+ people, 'P",
        ),
        ("sector=care", "cannot be read"),
        ("sektor=care:bilingual=yes", "Did you mean 'sector'"),
    ],
)
def test_a_requirement_that_cannot_be_met_says_why(analysis, tables, rule, message):
    with pytest.raises(mc.InputError, match=message):
        assign(analysis, tables, require=rule)


def test_no_predicted_loss_passes_the_cap(analysis, tables):
    free, capped = assign(analysis, tables), assign(analysis, tables, max_loss=0.005)
    assert free.winners()["worst_change"].min() < -0.01
    assert capped.winners()["worst_change"].min() >= -0.005 - 1e-7
    by_education = capped.winners("education")
    assert set(by_education["band"]) == set(example.EDUCATION)
    mean = np.average(by_education["mean_change"], weights=by_education["people"])
    assert mean == pytest.approx(capped.assignment.predicted_gain, rel=0.02)
    assert 0 < capped.assignment.price_of_cap < free.assignment.predicted_gain
    assert "fixed pair" not in str(capped)


def test_batches_hand_on_their_places_and_keep_most_of_the_gain(analysis, tables, tmp_path):
    people, roster, drawn = tables["people"], tables["providers"], []
    for start in range(0, 360, 30):
        batch, later = people.iloc[start : start + 30], 330 - start
        result = analysis.assign(batch, roster, capacity="capacity", still_to_come=later, require=RULE)
        drawn.append(pairs(result, tables))
        if start == 0:
            assert "providers_left.csv" in result.save(tmp_path)
            assert pd.read_csv(tmp_path / "providers_left.csv").equals(result.providers_left)
        roster = result.providers_left
    drawn = pd.concat(drawn)
    used = drawn["caseworker_id"].value_counts().reindex(roster["caseworker_id"], fill_value=0).to_numpy()
    assert (tables["providers"]["capacity"] - used).tolist() == roster["capacity"].tolist()
    assert (len(drawn), roster["capacity"].min() >= 0) == (360, True)
    at_random = example.job_chance(people.merge(tables["providers"], on="office")).mean()
    hindsight = example.job_chance(pairs(assign(analysis, tables, require=RULE), tables)).mean()
    assert example.job_chance(drawn).mean() - at_random > 0.85 * (hindsight - at_random)


@pytest.mark.parametrize("as_feature", [True, False])
@pytest.mark.parametrize("answer", ["Y", "N"])
def test_one_arrival_whose_column_has_one_letter_is_read_as_the_history_was(sorting, answer, as_feature):
    history = sorting["history"].replace({"needs_interpreter": {"yes": "Y", "no": "N"}})
    features = COLUMNS["person_features"][: 4 + as_feature]
    analysis = mc.analyse(history, **COLUMNS | {"person_features": features}, learner="linear", eta=10)
    by_letter, by_word = (
        assign(
            analysis,
            sorting | {"people": sorting["people"].head(1).assign(needs_interpreter=text)},
            still_to_come=300,
        )
        for text in (answer, {"Y": "yes", "N": "no"}[answer])
    )
    pd.testing.assert_frame_equal(by_letter.table, by_word.table)
    assert by_letter.assignment.heeded == (() if as_feature else ("needs_interpreter",))
