import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

import matching_core as mc
from matching_core.empirical import Rule
from matching_core.empirical.assignment.draw import Assigner
from matching_core.empirical.assignment.rulebook import read_rulebook
from matching_core.empirical.assignment.rules import read_rules
from matching_core.empirical.wording import plan as plan_wording
from tests.your_data import agency


@pytest.fixture(scope="module")
def evaluation():
    return agency.evaluation(agency.history().drop(columns="office"), provider_id=None)


def costs(evaluation, rosters):
    return evaluation.model.cost(*(side.table.frame() for side in (rosters.people, rosters.providers)))


def draw(evaluation, rosters, rules=(), eta=5.0, seed=0, **terms):
    rules = [Rule(*rule.split()) for rule in rules]
    evaluation = replace(evaluation, eta=eta, settings=replace(evaluation.settings, seed=seed))
    terms = replace(agency.TERMS, **terms)
    return Assigner(evaluation).assign(rosters, read_rulebook(rosters, tuple(rules), terms), terms)


@pytest.mark.parametrize("count", [7, 12, 17])
def test_exact_plans_agree_with_scipy_on_repeated_columns(evaluation, count):
    places = [3, 0, 5, 1, 3]
    rosters = agency.rosters(agency.people(count), agency.providers(places))
    cost = costs(evaluation, rosters)
    cost[count - 1, 4] = np.inf
    repeated = np.repeat(cost, places, axis=1)
    least = repeated[optimize.linear_sum_assignment(repeated)].sum()
    result = draw(evaluation, rosters, [f"P{count - 1} C4 forbid"], math.inf, share_evenly=False)
    assert result.table["predicted_outcome"].sum() == pytest.approx(-least, rel=1e-5)
    assert set(result.table["chance_of_pair"].dropna()) == {1}


@pytest.mark.parametrize("share_evenly", [True, False])
@pytest.mark.parametrize("eta", [0.0, 5.0, math.inf])
def test_no_draw_breaks_a_capacity_a_group_or_a_rule(evaluation, eta, share_evenly):
    people = agency.people(21, office=["east"] * 14 + ["west"] * 7)
    providers = agency.providers([3, 4, 2, 0, 5, 6], office=["east"] * 3 + ["west"] * 3)
    rosters = agency.rosters(people, providers, group="office")
    rules = ["P0 C2 fix", "P13 C2 forbid", "P12 C1 forbid", "P20 C5 forbid", "P14 C5 fix", "P1 C5 forbid"]
    office = providers.set_index("provider")["office"]
    for seed in range(8):
        result = draw(evaluation, rosters, rules, eta, share_evenly=share_evenly, seed=seed)
        table = result.table.set_index("person")
        load = table["provider"].value_counts().reindex(office.index, fill_value=0)
        assert list(load) == list(result.loads["assigned"])
        assert (load.to_numpy() <= providers["places"]).all()
        assert load.sum() == 9 + 7
        assert list(table.loc[["P0", "P14"], "provider"]) == ["C2", "C5"]
        choices = table[["provider", "alternative_1", "alternative_2"]].stack().dropna().droplevel(1)
        assert list(office[choices]) == list(table["office"][choices.index])
        pairs = [f"{who} {whom} forbid" for who, whom in choices.items()]
        assert len(set(pairs)) == len(pairs)
        assert not set(pairs) & set(rules)
        assert "C3" not in set(choices)


def test_short_of_places_everyone_has_the_same_chance_unless_capacities_are_ceilings(evaluation):
    rosters, runs = agency.rosters(agency.people(6), agency.providers([1, 2])), 150
    placed = sum(
        draw(evaluation, rosters, eta=100.0, seed=seed).table["provider"].notna() for seed in range(runs)
    )
    assert np.abs(placed - runs / 2).max() < 4 * math.sqrt(runs) / 2
    ceilings = draw(evaluation, rosters, eta=math.inf, share_evenly=False)
    assert list(ceilings.table["provider"].notna()) == [False] * 3 + [True] * 3
    assert "3 people have no provider" in ceilings.notes[-1]


def test_with_places_to_spare_loads_follow_capacity_unless_capacities_are_ceilings(evaluation):
    rosters = agency.rosters(agency.people(6), agency.providers([2, 4, 6]))
    assert list(draw(evaluation, rosters, eta=math.inf).loads["assigned"]) == [1, 2, 3]
    assert list(draw(evaluation, rosters, eta=math.inf, share_evenly=False).loads["assigned"]) == [0, 0, 6]


def test_chances_alternatives_and_the_cost_of_rules_are_the_plans(evaluation):
    rosters = agency.rosters(agency.people(5), agency.providers([2, 1, 1, 3]))
    cost = costs(evaluation, rosters)
    free = mc.solve(cost, 5, [2, 1, 1, 3], share_evenly=True)
    barred = cost.copy()
    barred[4, 3] = np.inf
    plan = mc.solve(barred, 5, [2, 1, 1, 3], share_evenly=True)
    result = draw(evaluation, rosters, ["P4 C3 forbid"])
    for chances, row in zip(plan.chances, result.table.itertuples(), strict=True):
        assert row.chance_of_pair == pytest.approx(chances[int(row.provider[1])], rel=1e-5)
        others = [f"C{column}" for column in np.argsort(-chances) if f"C{column}" != row.provider]
        assert [row.alternative_1, row.alternative_2] == others[:2]
    price = result.price_of_rules
    assert price == pytest.approx(plan.expected(cost) - free.expected(cost))
    told = plan_wording.prices(evaluation, result)[0].removeprefix("Keeping 1 rule costs ").split()[0]
    assert told == f"{price:.2g}"
    at_random = mc.solve(cost, 0, [2, 1, 1, 3], share_evenly=True).expected(cost)
    assert result.predicted_gain == pytest.approx(at_random - plan.expected(cost))


@pytest.mark.parametrize(
    ("places", "share_evenly", "rules", "message"),
    [
        ([1, 3], True, ["P1 C1 forbid", "P3 C1 forbid"], "may only go to 'C0'.*: 'P1', 'P3'"),
        ([1, 5], False, ["P0 C1 fix", "P1 C1 forbid", "P3 C1 forbid"], "too few places: 'P1', 'P3'"),
        ([2, 2], True, ["P2 C0 forbid", "P2 C1 forbid"], "barred from every provider.*: 'P2'"),
        ([2, 1], False, [f"P{k} C0 forbid" for k in (0, 1, 3)], "barred from 'C0'.*: 'P0', 'P1', 'P3'"),
        ([1, 3], True, ["P1 C0 fix", "P2 C0 fix"], "'C0' has 1 place.*'P1', 'P2'"),
        ([2, 2], True, ["P1 C0 fix", "P1 C1 fix"], "more than one provider: 'P1'"),
        ([2, 2], True, ["P1 C0 fix", "P1 C0 forbid"], "forbidden from them: 'P1'"),
        ([2, 2], True, ["P9 C0 fix"], "not on the roster: 'P9'"),
        ([2, 2], True, ["P1 C9 forbid"], "not on the roster: 'C9'"),
    ],
)
def test_rules_that_cannot_be_met_name_the_people(evaluation, places, share_evenly, rules, message):
    with pytest.raises(mc.InputError, match=message):
        draw(
            evaluation,
            agency.rosters(agency.people(4), agency.providers(places)),
            rules,
            share_evenly=share_evenly,
        )


def test_a_group_without_places_is_reported_and_cannot_be_left_by_a_rule(evaluation):
    people = agency.people(3, office=["east", "east", "north"])
    rosters = agency.rosters(people, agency.providers([5], office="east"), group="office")
    result = draw(evaluation, rosters)
    assert list(result.table["provider"].fillna("")) == ["C0", "C0", ""]
    assert "no places in 'north'" in result.notes[1]
    with pytest.raises(mc.InputError, match="in another group: 'P2'"):
        draw(evaluation, rosters, ["P2 C0 fix"])


def test_everyone_fixed(evaluation):
    result = draw(
        evaluation, agency.rosters(agency.people(2), agency.providers([1, 1])), ["P0 C1 fix", "P1 C0 fix"]
    )
    assert list(result.table["provider"]) == ["C1", "C0"]


def test_ids_with_the_same_header_are_told_apart():
    people = agency.people(2).rename(columns={"person": "id"}).assign(id=["007", "7"])
    providers = agency.providers([2]).rename(columns={"provider": "id"})
    table = (
        agency.analysis().assign(people, providers, person_id="id", provider_id="id", capacity="places").table
    )
    assert table[["person_id", "provider_id"]].to_numpy().tolist() == [["007", "C0"], ["7", "C0"]]


def test_a_rules_file():
    ids = "person_id", "caseworker_id"
    rows = {"Person": ["P0", "P1"], "Provider": "C0", "Rule": ["Fixed", "forbid"]}
    assert read_rules(agency.table(rows), *ids) == (Rule("P0", "C0", "fix"), Rule("P1", "C0", "forbid"))
    with pytest.raises(mc.InputError, match=r"row 3: column 'Rule' has 'avoid'\. Write forbid or fix"):
        read_rules(agency.table(rows | {"Rule": ["fix", "avoid"]}), *ids)
