"""Simulated agencies with the flaws of real records, and their true chances of success.

Each maker takes a seed and `real`, the size of a complementarity between a person's months without work and
a caseworker's years of experience. At 0, no matching beats any other.
"""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import special

import matching_core as mc
from benchmarks.agency import COLUMNS, Agency, columns_for


def draw_people(rng: np.random.Generator, count: int) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "age": rng.integers(18, 65, count),
            "months": np.ceil(rng.lognormal(2, 0.8, count)).clip(1, 60).astype(int),
            "sector": rng.choice(["care", "retail", "trades"], count),
        }
    )


def draw_staff(rng: np.random.Generator, count: int) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "worker": [f"W{k}" for k in range(count)],
            "years": rng.permutation(np.linspace(1, 25, count).round()),
            "team": rng.choice(["a", "b"], count),
            "level": rng.normal(0, 0.06, count),
        }
    )


def need(people: pd.DataFrame) -> np.ndarray:
    """About a standard normal."""
    return (np.log(people["months"].to_numpy()) - 2.07) / 0.75


def skill(staff: pd.DataFrame) -> np.ndarray:
    return (staff["years"].to_numpy() - 13) / 7.2


def plain_mean(real: float, people: pd.DataFrame, staff: pd.DataFrame) -> np.ndarray:
    prospects = 0.5 - 0.12 * np.tanh(need(people)) - 0.08 * ((people["age"].to_numpy() - 35) / 25) ** 2
    return (
        prospects
        + staff["level"].to_numpy()
        + 0.02 * skill(staff)
        + real * need(people).clip(-2, 2) * skill(staff)
    )


def recorded(rng, people, staff, met, mean, noise=None) -> pd.DataFrame:
    """A history. The outcome is yes or no, unless `noise` is given to be added to its mean."""
    theirs = staff.iloc[met].reset_index(drop=True)
    means = mean(people, theirs)
    y = rng.random(len(people)) < means if noise is None else (100 * (means + noise)).round(1)
    return pd.concat([people.reset_index(drop=True), theirs.drop(columns="level")], axis=1).assign(y=y * 1)


def lottery(rng: np.random.Generator, real: float, size: int, providers: int = 40) -> Agency:
    """Random matches, with no flaw and no unused column."""
    staff, met, mean = (
        draw_staff(rng, providers),
        rng.integers(providers, size=size),
        partial(plain_mean, real),
    )
    return Agency(recorded(rng, draw_people(rng, size), staff, met, mean), staff, mean)


def clean(seed: int, real: float = 0.0, size: int = 4_000, providers: int = 30) -> Agency:
    """Random matches, with unused columns: a date, and two more outcomes in which providers differ."""
    rng = np.random.default_rng(seed)
    agency = lottery(rng, real, size, providers)
    history = agency.history
    level = agency.staff["level"].to_numpy()[agency.staff_rows(history)]
    history["registered"] = pd.Timestamp("2022-01-01") + pd.to_timedelta(rng.integers(730, size=size), "D")
    history["pay"] = (history["y"] * rng.lognormal(7 + 3 * level, 0.4)).round()
    history["visits"] = rng.poisson(3 * np.exp(5 * level))
    return agency


def shifts(seed: int, real: float = 0.0, named: bool = True) -> Agency:
    """Whole shifts are dealt at random. A shift's people are alike, and share their luck."""
    rng, mean = np.random.default_rng(seed), partial(plain_mean, real)
    shift = np.repeat(np.arange(300), rng.integers(5, 30, 300))
    people, staff = draw_people(rng, shift.size), draw_staff(rng, 10)
    people["months"] = np.ceil(people["months"] * rng.lognormal(0, 0.4, 300)[shift]).clip(1, 60)
    noise = rng.normal(0, 0.4, shift.size) + rng.normal(0, 0.15, 300)[shift]
    history = recorded(rng, people, staff, rng.integers(10, size=300)[shift], mean, noise).assign(rota=shift)
    return Agency(
        history, staff, mean, COLUMNS | {"cluster": "rota"} if named else COLUMNS, {"cluster": "rota"}
    )


def repeats(seed: int, real: float = 0.0, id_shown: bool = True, ageing: bool = False) -> Agency:
    """1,200 people have one to four rows each, with one provider and a lasting level of their own."""
    rng, mean = np.random.default_rng(seed), partial(plain_mean, real)
    person = np.repeat(np.arange(1_200), rng.integers(1, 5, 1_200))
    people, staff = draw_people(rng, 1_200).iloc[person].reset_index(drop=True), draw_staff(rng, 20)
    if ageing:
        spell = pd.Series(person).groupby(person).cumcount()
        people = people.assign(age=people["age"] + spell, months=people["months"] + spell)
    noise = rng.normal(0, 0.4, 1_200)[person] + rng.normal(0, 0.15, person.size)
    history = recorded(rng, people, staff, rng.integers(20, size=1_200)[person], mean, noise)
    cure = {"person_id": "client"}
    history = history.assign(client=person).sample(frac=1, random_state=seed)
    return Agency(history, staff, mean, cure=cure, cure_is_hidden=not id_shown)


def duplicates(seed: int, real: float = 0.0) -> Agency:
    """A faulty join has doubled most rows."""
    agency = clean(seed, real, 2_000, 20)
    history = agency.history.drop(columns=["registered", "pay", "visits"]).rename_axis("case").reset_index()
    history = pd.concat([history, history.sample(frac=0.8, random_state=seed)])
    return replace(agency, history=history, cure={"cluster": "case"}, cure_is_hidden=True)


def turnover(seed: int, real: float = 0.0, dated: bool = False) -> Agency:
    """In the last four of twelve quarters half the posts have new staff, and most cases are still open."""
    rng, mean, size = np.random.default_rng(seed), partial(plain_mean, real), 9_000
    staff, quarter, post = draw_staff(rng, 45), rng.integers(12, size=size), rng.integers(30, size=size)
    staff.loc[30:, "years"] = rng.integers(0, 3, 15)
    met = np.where((quarter >= 8) & (post < 15), post + 30, post)
    history = recorded(rng, draw_people(rng, size), staff, met, mean)
    history["y"] *= (quarter < 8) | (rng.random(size) < 0.3)
    days = pd.to_timedelta(quarter * 91 + rng.integers(91, size=size), "D")
    history["opened" if dated else "quarter"] = pd.Timestamp("2021-01-01") + days if dated else quarter + 1
    return Agency(history, staff, mean, cure={"strata": "opened" if dated else "quarter"})


def value_added(seed: int, real: float = 0.0, form: str = "raw") -> Agency:
    """A provider's feature is their success in this history. Caseloads are about 30."""
    agency = clean(seed, real, 9_000, 300)
    history = agency.history.drop(columns=["registered", "pay", "visits"])
    y = history["y"] - (
        0 if form != "shrunk" else np.polyval(np.polyfit(need(history), history["y"], 1), need(history))
    )
    total, count = (y.groupby(history["worker"]).transform(name) for name in ("sum", "size"))
    forms = {
        "raw": (total / count).round(2),
        "shrunk": total / (count + 40),
        "rank": (total / count).rank(pct=True).round(2),
        "others": (total - y) / (count - 1),
    }
    columns = COLUMNS | {"provider_features": ["years", "team", "rating"]}
    return Agency(history.assign(rating=forms[form]), agency.staff, agency.mean, columns, COLUMNS)


def sorted_by(rule: str, seed: int, real: float = 0.0, size: int = 10_000) -> Agency:
    """Thirty providers, and people sent to them by a `rule`."""
    rng, mean = np.random.default_rng(seed), partial(plain_mean, real)
    people, staff = draw_people(rng, size), draw_staff(rng, 30)
    agency = Agency(pd.DataFrame(), staff, mean)
    chances = practice_of(rule, agency, people)
    met = (chances.cumsum(axis=1) < rng.random((size, 1)) * chances.sum(axis=1, keepdims=True)).sum(axis=1)
    return replace(agency, history=recorded(rng, people, staff, met, mean))


def practice_of(rule: str, agency: Agency, people: pd.DataFrame) -> np.ndarray:
    """Each person's chance of each provider."""
    staff, young = agency.staff, (people["age"].to_numpy() < 35)[:, None]
    desk = np.arange(len(staff)) < 0.4 * len(staff)
    if rule == "smooth":
        weights = np.exp(-0.8 * np.outer(need(people), skill(staff)))
    elif rule == "threshold":
        weights = np.where((people["months"].to_numpy() >= 12)[:, None] & (skill(staff) < 0), 0.1, 1)
    elif rule == "strict":
        weights = 1.0 * ((people["sector"].to_numpy() != "care")[:, None] | (staff["team"].to_numpy() == "a"))
    elif rule == "desks":
        weights = np.where(young == desk, 9.0, 1)
    else:
        # Last year's plans followed a model in which a sector suited a team, and the young the experienced.
        suits = (people["sector"].to_numpy() == "care")[:, None] == (staff["team"].to_numpy() == "a")
        cost = -0.04 * suits + 0.03 * np.outer(special.ndtri((people["age"] - 17.5) / 47), skill(staff))
        weights = mc.solve(cost, 100, len(people), share_evenly=True, tol=1e-4).chances
    return weights / weights.sum(axis=1, keepdims=True)


def french(seed: int, size: int, gamma: float | None = 0.06, providers: int = 100) -> Agency:
    """The paper's market, with a person to place for each provider. Without `gamma`, no complementarity."""
    market = mc.no_complementarity_market() if gamma is None else mc.french_market(gamma)
    x, w = market.roster(providers)

    def mean(people: pd.DataFrame, staff: pd.DataFrame) -> np.ndarray:
        return market.chance(people["x"].to_numpy(), staff["w"].to_numpy())

    staff = pd.DataFrame({"worker": range(providers), "w": w, "level": 0})
    return Agency(
        market.sample(size, seed), staff, mean, columns_for(["x"], ["w"]), people=pd.DataFrame({"x": x})
    )


def french_by_id(seed: int, size: int = 9_000, providers: int = 300, gamma: float | None = 0.06) -> Agency:
    """The same with w hidden."""
    rng, agency = np.random.default_rng([seed, 1]), french(seed, size, gamma, providers)
    history = recorded(
        rng, agency.history[["x"]], agency.staff, rng.integers(providers, size=size), agency.mean
    )
    columns = agency.columns | {"provider_features": None, "provider_id": "worker"}
    return replace(agency, history=history.drop(columns="w"), columns=columns)


def interpreters(seed: int, followed: float = 1.0, size: int = 10_000) -> Agency:
    """A fifth need an interpreter, and lose 20 points without one. Practice sends them to bilingual staff."""
    rng = np.random.default_rng(seed)
    staff = draw_staff(rng, 30).assign(bilingual=np.arange(30) < 12)
    people = draw_people(rng, size).assign(interpreter=rng.random(size) < 0.2)

    def mean(people: pd.DataFrame, staff: pd.DataFrame) -> np.ndarray:
        unserved = people["interpreter"].to_numpy() & ~staff["bilingual"].to_numpy()
        return plain_mean(0.04, people, staff) - 0.2 * unserved

    sent = people["interpreter"] & (rng.random(size) < followed)
    met = np.where(sent, rng.integers(12, size=size), rng.integers(30, size=size))
    return Agency(recorded(rng, people, staff, met, mean), staff, mean)
