"""Small, odd histories give a result or an InputError, and no result breaks a rule or a capacity.

Set WHO_WITH_WHOM_ODD_CASES to try more than the usual few.
"""

import os
import warnings

import numpy as np
import pandas as pd
import pytest

import matching_core as mc

pytestmark = pytest.mark.slow

CASES = int(os.environ.get("WHO_WITH_WHOM_ODD_CASES", "16"))


def pick(rng, *options):
    return options[rng.integers(len(options))]


def odd_agency(rng):
    offices, count = [f"O{k}" for k in range(pick(rng, 1, 2, 9))], pick(rng, 1, 2, 5, 12)
    providers = pd.DataFrame(
        {
            "provider": [f"C{k}" for k in range(count)],
            "office": np.resize(offices, count),
            "w": rng.integers(pick(rng, 1, 2, 10), size=count),
            "signs": rng.random(count) < 0.7,
            "places": rng.integers(pick(rng, 0, 1, 1), pick(rng, 2, 4, 30), size=count),
        }
    )

    def people(size):
        x = pd.Series(rng.normal(size=size).round(pick(rng, 0, 2)))
        kind = pd.Series(rng.choice(["a", "b", "c"], size, p=[0.8, 0.18, 0.02]))
        gaps = pick(rng, 0, 0, 0.3)
        return pd.DataFrame(
            {
                "x": x.mask(rng.random(size) < gaps),
                "kind": kind.mask(rng.random(size) < gaps),
                "deaf": rng.random(size) < 0.15,
            }
        )

    rows = pick(rng, 1, 2, 5, 12, 30, 60, 130, 400)
    history = people(rows)
    by_rank = (history["x"].fillna(0).rank(method="first").to_numpy(int) - 1) * count // rows
    by_need = np.where(history["deaf"], 0, rng.integers(count, size=rows))
    seen = pick(rng, rng.integers(count, size=rows), by_rank, by_need)
    history = history.join(providers[["provider", "office", "w"]].iloc[seen].reset_index(drop=True))
    score = history["x"].fillna(0) * (history["w"] - history["w"].mean()) + rng.normal(size=rows)
    rare, constant = (rng.random(rows) < 0.03).astype(int), np.full(rows, 7)
    history["y"] = pick(
        rng, score, score, (score > 0).astype(int), rare, constant, np.exp(3 * score.clip(-5, 5))
    )
    history["y"] = history["y"].mask(rng.random(rows) < pick(rng, 0, 0, 0.5))
    if rng.random() < 0.4:
        history["day"] = pd.Timestamp("2024-01-01") + pd.to_timedelta(
            np.sort(rng.integers(700, size=rows)), "D"
        )
    size = pick(rng, 1, 2, 7, 25)
    roster = people(size).assign(
        person=[f"P{k}" for k in range(size)], office=rng.choice(providers["office"], size)
    )
    return history, roster, providers


def odd_terms(rng, people, providers):
    pairs = people[["person", "office"]].merge(providers[["provider", "office"]])
    pairs = pairs.sample(min(len(pairs), pick(rng, 0, 1, 4)), random_state=rng)
    rules = pairs.assign(rule=rng.choice(["forbid", "forbid", "fix"], len(pairs)))
    return {
        "rules": rules if len(rules) else None,
        "require": pick(rng, None, "deaf=yes:signs=yes"),
        "share_evenly": pick(rng, True, True, False),
        "max_loss": pick(rng, None, None, 0, 0.5),
        "still_to_come": pick(rng, 0, 0, 1, 40),
        "pilot": pick(rng, None, None, 0.5, 0.1),
    }


def check(result, people, providers, terms, grouped):
    given = result.table.set_index("person")["provider"]
    staff = providers.set_index("provider")
    assert given.index.tolist() == people["person"].tolist()
    assert (given.value_counts().reindex(staff.index, fill_value=0) <= staff["places"]).all()
    pairs = people.assign(provider=given.to_numpy()).dropna(subset="provider").merge(providers, on="provider")
    assert not grouped or (pairs["office_x"] == pairs["office_y"]).all()
    assert not terms["require"] or pairs.loc[pairs["deaf"], "signs"].all()
    for rule in () if terms["rules"] is None else terms["rules"].itertuples():
        assert (given[rule.person] == rule.provider) == (rule.rule == "fix")
    wanted, places = (
        side.groupby(side["office"] if grouped else np.zeros(len(side)))["places"].sum()
        for side in (people.assign(places=1), providers)
    )
    assert len(pairs) == np.minimum(wanted, places.reindex(wanted.index)).sum()
    assert "nan" not in str(result).lower().split()


@pytest.mark.parametrize("seed", range(CASES))
def test_an_odd_history_gives_a_lawful_result_or_a_clear_error(seed):
    rng = np.random.default_rng(seed)
    history, people, providers = odd_agency(rng)
    grouped = rng.random() < 0.6
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mc.DataWarning)
        try:
            analysis = mc.analyse(
                history,
                "y",
                pick(rng, True, False),
                pick(rng, ["x"], ["x", "kind"], ["kind", "deaf"]),
                pick(rng, ["w"], ["w"], None),
                provider_id="provider",
                group="office" if grouped else None,
                baseline=pick(rng, "auto", "auto", "practice", "random"),
                learner=pick(rng, "auto", "linear", "smooth"),
                eta=pick(rng, "auto", "auto", 5, np.inf),
            )
        except mc.InputError:
            return
        assert "nan" not in str(analysis).lower().split()
        for attempt in range(4):
            terms = odd_terms(rng, people, providers)
            try:
                result = analysis.assign(people, providers, person_id="person", capacity="places", **terms)
            except mc.InputError:
                continue
            check(result, people, providers, terms, grouped)
            if not attempt:
                assert all(make() for make in result.files().values())
