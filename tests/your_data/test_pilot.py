"""A pilot: dealing people and places into arms."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import matching_core as mc
from matching_core.welfare.pilot import pilot_size
from matching_core.your_data.record.replay import replay
from tests.release.command import run
from tests.your_data import agency

IDS = {"person_id": "person", "provider_id": "provider", "capacity": "places"}


@pytest.fixture(scope="module")
def analysis():
    return agency.analysis(settings=replace(agency.SETTINGS, eta=20.0), provider_id=None, group="office")


def rosters(count, places, **more):
    people = agency.people(count, office=np.resize(["east", "west"], count), **more)
    return people, agency.providers(places, office=np.resize(["east", "west"], len(places)))


@pytest.mark.parametrize("share_evenly", [True, False])
@pytest.mark.parametrize("share", [0.5, 0.25])
def test_each_arm_keeps_to_its_share_of_every_providers_places(analysis, share, share_evenly):
    people, providers = rosters(200, [40] * 8)
    table = analysis.assign(people, providers, **IDS, pilot=share, share_evenly=share_evenly).table
    assert table["provider"].notna().all()
    assert (table["arm"] == "plan").groupby(table["office"]).mean().tolist() == [share, share]
    loads = pd.crosstab(table["provider"], table["arm"])
    assert (loads <= [40 * share, 40 * (1 - share)]).all(axis=None)


def test_one_arm_follows_the_model_and_the_other_is_matched_as_usual(analysis):
    people, providers = rosters(800, [100] * 8)
    result = analysis.assign(people, providers, **IDS, pilot=0.5)
    pairs = result.table.merge(people).merge(providers)
    sorting = {arm: rows["x"].corr(rows["w"]) for arm, rows in pairs.groupby("arm")}
    assert sorting["plan"] > 0.8
    assert abs(sorting["usual"]) < 3 / 400**0.5
    whole = analysis.assign(people, providers, **IDS)
    assert result.forecast.estimate == pytest.approx(whole.forecast.estimate, rel=0.15)
    needed = pilot_size(result.forecast.estimate, agency.history()["y"].std(ddof=0), 0.5)
    assert f"takes {needed:,} people" in str(result)


@pytest.mark.slow
def test_everyone_has_the_same_chance_of_each_arm_and_rules_bind_both(analysis):
    """One place each, and just enough of them for the rule, so that an arm must often borrow."""
    people, providers = rosters(10, [1] * 10, deaf=[True] * 5 + [False] * 5)
    providers["signs"] = [False] * 4 + [True] * 5 + [False]
    rules = pd.DataFrame({"person": ["P9", "P8"], "provider": ["C1", "C0"], "rule": ["fix", "forbid"]})
    runs, in_plan = 60, 0
    for run_number in range(runs):
        batch = people.assign(person=people["person"].mask(people.index == 5, f"Q{run_number}"))
        table = analysis.assign(
            batch, providers, **IDS, pilot=0.5, rules=rules, require="deaf=yes:signs=yes"
        ).table
        assert table["provider"].nunique() == 10
        assert table.merge(providers)["signs"][:5].all()
        assert (table["provider"][9], table["provider"][8]) == ("C1", "C2")
        in_plan += table["arm"] == "plan"
    assert np.abs(in_plan - runs / 2).max() < 3.5 * runs**0.5 / 2


def test_batches_hand_on_each_arms_places(analysis):
    people, providers = rosters(72, [20] * 4)
    tables, roster = [], providers
    for start in range(0, 72, 12):
        batch = people.iloc[start : start + 12]
        result = analysis.assign(
            batch, roster, **IDS, pilot=0.5, still_to_come=60 - start, share_evenly=False
        )
        tables, roster = [*tables, result.table], result.providers_left
    table = pd.concat(tables)
    loads = pd.crosstab(table["provider"], table["arm"])
    assert (loads.to_numpy().sum(), loads.to_numpy().max()) == (72, 10)
    assert roster["places_for_plan"].tolist() == (10 - loads["plan"]).tolist()
    assert len({tuple(batch["arm"]) for batch in tables}) > 3
    stale = providers.assign(places_for_plan=20)
    assert "split afresh" in analysis.assign(people, stale, **IDS, pilot=0.5).notes[-1]


@pytest.mark.parametrize("share", [0, 1, 50, "half", True])
def test_a_share_lies_between_nobody_and_everyone(analysis, share):
    with pytest.raises(mc.InputError, match="pilot must be"):
        analysis.assign(*rosters(4, [2, 2]), **IDS, pilot=share)


@pytest.mark.slow
def test_the_commands_run_a_pilot_from_its_draw_to_its_result(tmp_path):
    for name, frame in zip(
        ("history", "people", "providers"), (agency.history(), *rosters(60, [20] * 4)), strict=True
    ):
        frame.to_csv(tmp_path / f"{name}.csv", index=False)
    line = (
        "assign --history history.csv --outcome y --higher-is-better --person-features x "
        "--provider-features w --people people.csv --providers providers.csv --person-id person "
        "--provider-id provider --capacity places --learner linear --pilot 0.5 --out out --json"
    )
    assert json.loads(run(line, tmp_path))["pilot_people"] > 60
    table, path = pd.read_csv(tmp_path / "out/assignment.csv"), tmp_path / "out/record.json"
    record = json.loads(path.read_bytes())
    assert (record["arms"], record["settings"]["pilot"]) == (table["arm"].tolist(), 0.5)
    assert replay(path, {}, lambda _: None)[0].table["arm"].tolist() == record["arms"]
    path.write_text(json.dumps(record | {"settings": record["settings"] | {"seed": 1}}))
    assert replay(path, {}, lambda _: None)[0].table["arm"].tolist() == record["arms"]

    table["passed"] = np.where((table["arm"] == "plan") | (table.index < 10), "Pass", "Fail")
    table.to_csv(tmp_path / "results.csv", index=False)
    figures = json.loads(
        run(
            "pilot --results results.csv --outcome passed --positive Pass --higher-is-better --json", tmp_path
        )
    )
    assert figures["estimate"] == pytest.approx((table["passed"] == "Fail").sum() / 30)
    assert [arm["people"] for arm in figures["arms"]] == [30, 30]
