"""How a rule reads its cells, what gives way to it, and what it costs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import matching_core as mc
from matching_core.empirical.assignment import prices
from matching_core.welfare.held_out import protocol
from tests.your_data import agency

pytestmark = pytest.mark.filterwarnings("ignore::matching_core.DataWarning")

IDS = {"person_id": "person", "provider_id": "provider", "capacity": "places"}


@pytest.fixture(scope="module")
def analysis():
    return agency.analysis(agency.history().drop(columns="office"), provider_id=None)


def required(analysis, cells, value, offers=("no", "no", "yes")):
    people = agency.people(len(cells), support=cells)
    providers = agency.providers([20] * len(offers), suited=list(offers))
    return analysis.assign(people, providers, **IDS, require=f"support={value}:suited=yes")


@pytest.mark.parametrize("mark", [", ", ",", "/", " / ", "; ", "|", " + ", " & "])
def test_a_rule_finds_its_value_in_any_list(analysis, mark):
    cells = (
        [f"wheelchair{mark}Interpreter"] * 4 + [f"interpreter{mark}large print"] + ["wheelchair", "n/a", ""]
    )
    result = required(analysis, cells, "interpreter")
    assert list(result.table["provider"][:5]) == ["C2"] * 5
    assert not any("does not take" in note for note in result.notes)


def test_an_answer_with_a_remark_is_that_answer_on_both_sides_and_is_named(analysis):
    cells = ["Yes - Spanish", "yes (signing)", "Yes: Urdu", "Yes, Polish", "Y", "No - declined", "no"]
    result = required(analysis, cells, "yes", offers=("No - learning", "no", "Yes – Spanish"))
    assert list(result.table["provider"][:5]) == ["C2"] * 5
    assert "'Yes - Spanish'" in " ".join(result.notes)
    assert "declined" not in " ".join(result.notes)


@pytest.mark.parametrize(
    ("value", "cell"),
    [("yes", "x"), ("yes", "✓"), ("interpreter", "needs interpreter"), ("interpreter", "Interpeter")],
)
def test_cells_that_only_resemble_a_rules_value_are_named(analysis, value, cell):
    with pytest.warns(mc.DataWarning, match=f"2 rows have {cell!r}"):
        result = required(analysis, [value, cell, cell, "no"], value)
    assert "does not bind them" in result.notes[0]


def test_a_rule_that_cannot_be_met_names_providers_cells_that_resemble_its_value(analysis):
    with pytest.raises(mc.InputError, match=r"cannot be met.*1 row has 'x'"):
        required(analysis, ["yes", "no"], "yes", offers=("no", "x"))


@pytest.mark.parametrize(
    ("value", "others"),
    [
        ("male", ["female"]),
        ("employed", ["unemployed", "not employed"]),
        ("Grade 1", ["Grade 2", "Grade 11"]),
        ("1", ["1,5", "2,5"]),
        ("yes", ["No", "", "n/a"]),
    ],
)
def test_other_values_are_neither_bound_nor_named(analysis, value, others):
    result = required(analysis, [value, *others * 4], value, offers=("no", "no", "yes"))
    assert result.notes == ()
    assert result.loads["expected"].max() == pytest.approx(result.loads["expected"].min())


def test_loads_give_way_to_forbidden_pairs_where_places_are_spare(analysis):
    rules = pd.DataFrame({"person": [f"P{k}" for k in range(6)], "provider": "C0", "rule": "forbid"})
    result = analysis.assign(agency.people(6), agency.providers([10] * 3), **IDS, rules=rules)
    assert list(result.loads["assigned"]) == [0, 3, 3]
    assert "not in proportion to capacity" in result.notes[-1]


def test_a_loss_beyond_the_cap_is_said_to_be_a_fixed_pairs(analysis):
    people, providers = agency.people(6), agency.providers([2] * 3)
    rules = pd.DataFrame({"person": ["P5"], "provider": "C0", "rule": "fix"})
    result = analysis.assign(people, providers, **IDS, rules=rules, max_loss=1)
    *free, fixed = result.assignment.changes
    assert fixed < -1 <= min(free) + 1e-7
    assert f"The worst loss, {-fixed:.1f}, is in a fixed pair" in str(result)
    assert "The cap does not bind fixed pairs" in str(result)


def test_people_paired_with_their_own_id_are_counted_unless_that_is_ruled_out():
    sharp = agency.analysis(settings=replace(agency.SETTINGS, eta=np.inf), provider_id=None)
    people, providers = agency.people(5).assign(person=[f"C{k}" for k in range(5)]), agency.providers([1] * 5)
    assert (
        "5 people are paired with a provider who has their own id"
        in sharp.assign(people, providers, **IDS).notes[0]
    )
    apart = sharp.assign(people, providers, **IDS, no_self_pairs=True)
    assert not (apart.table["person"] == apart.table["provider"]).any()
    assert apart.notes == ()
    assert "Keeping 1 rule costs 0." in str(apart)


def test_ids_that_only_count_the_rows_meet_by_accident_and_get_no_warning(analysis):
    people, providers = agency.people(5).assign(person=range(1, 6)), agency.providers([5]).assign(provider=1)
    assert analysis.assign(people, providers, **IDS).notes == ()


def test_recorded_pairs_that_break_a_rule_as_it_is_now_read_are_not_reported_as_keeping_it(analysis):
    kept = required(analysis, ["wheelchair, interpreter", "none"], "interpreter")
    again = analysis.assign_from(kept.inputs, kept.assignment.terms, recorded=[("P0", "C0"), ("P1", "C1")])
    assert (kept.assignment.rules_kept, again.assignment.rules_kept) == (1, 0)
    assert "break the rule" in again.notes[0]


def test_a_cap_with_too_many_providers_is_refused_before_the_evaluation():
    fresh = agency.analysis()
    with pytest.raises(mc.InputError, match="at most 5,000 providers"):
        fresh.assign(agency.people(3), agency.providers([1] * 5_001), **IDS, max_loss=0.1)
    assert "evaluation" not in vars(fresh)


def test_a_price_is_that_of_the_plan_that_heeds_a_column_and_practice_is_fitted_once(monkeypatch):
    history, rng = agency.history(2_000).drop(columns="office"), np.random.default_rng(1)
    history["deaf"] = np.where(rng.random(2_000) < np.where(history["provider"] % 2, 0.6, 0.1), "yes", "no")
    heeding = agency.analysis(history, settings=replace(agency.SETTINGS, baseline="auto")).evaluated()
    people = agency.people(80, deaf=np.resize(["yes", "no", "no"], 80), far=np.arange(80) < 12)
    providers = agency.providers([5] * 20, car=np.arange(20) > 9).assign(provider=range(20))
    free = heeding.assign(people, providers, **IDS).assignment
    monkeypatch.setattr(protocol, "fit_practice", None)
    bound = heeding.assign(people, providers, **IDS, require="far=yes:car=yes").assignment
    assert bound.heeded == ("deaf",)
    assert bound.prices["far=yes:car=yes"] == pytest.approx(free.predicted_gain - bound.predicted_gain)


@pytest.mark.parametrize("more", [{}, {"still_to_come": 200}, {"share_evenly": False}, {"max_loss": 2}])
def test_prices_from_a_sample_are_near_the_exact_ones_and_say_so(analysis, monkeypatch, more):
    rng = np.random.default_rng(0)
    people = agency.people(2_000, language=rng.choice(list("abcd"), 2_000, p=[0.01, 0.1, 0.2, 0.69]))
    providers = agency.providers([200] * 12, speaks=["a;b", "b;c", "c", "c", "c", *"ddddddd"])
    rules = [f"language={language}:speaks={language}" for language in "abc"]
    exact = analysis.assign(people, providers, **IDS, require=rules, **more)
    monkeypatch.setattr(prices, "_MOST_PAIRS_SOLVED", 0)
    monkeypatch.setattr(prices, "_PLANS_AFFORDED", 0)
    rough = analysis.assign(people, providers, **IDS, require=rules, **more)
    assert rough.table.equals(exact.table)
    assert rough.assignment.prices == pytest.approx(exact.assignment.prices, rel=0.1)
    assert ("approximate" in str(rough), "approximate" in str(exact)) == (True, False)
