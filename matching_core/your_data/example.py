"""A simulated employment agency, whose files double as templates.

Within an office, job seekers met caseworkers at random. Three things make a pair work: experience
helps the long-term unemployed most, a caseworker knows one sector, and a second language helps
those who lack the local one. A second agency knows the last of these: it has bilingual staff in every
office, and sorts by it.
"""

from functools import cache

import numpy as np
import pandas as pd
from scipy import special

from matching_core._utils.arrays import Floats, Ints
from matching_core.empirical.settings import Roles
from matching_core.tables.write import csv_bytes

OFFICES = ("Central", "East", "North", "West")
SECTORS = ("care", "retail", "trades")
EDUCATION = ("none", "secondary", "vocational", "degree")

PAST_MATCHES, PEOPLE, CASEWORKERS = 12_000, 360, 48

COLUMNS = Roles(
    outcome="found_job",
    higher_is_better=True,
    person_features=("age", "months_unemployed", "education", "sector", "needs_interpreter"),
    provider_features=("years_experience", "speciality", "bilingual"),
    provider_id="caseworker_id",
    group=("office",),
    person_id="person_id",
    capacity="capacity",
)


def job_chance(pairs: pd.DataFrame) -> Floats:
    """The true chance of a job for each row of a person's and a caseworker's features."""
    months = np.log(pairs["months_unemployed"] / 8)
    experience = (pairs["years_experience"] - 10) / 6
    interpreter = pairs["needs_interpreter"] == "yes"
    logit = (
        -0.5
        - 0.55 * months
        - ((pairs["age"] - 35) / 30) ** 2
        + 0.15 * pairs["education"].map(EDUCATION.index)
        + (0.1 + 0.22 * months) * experience
        + 0.4 * (pairs["sector"] == pairs["speciality"])
        - 0.7 * (interpreter & (pairs["bilingual"] == "no"))
    )
    return special.expit(logit.to_numpy(float))


def example_tables(
    seed: int = 0, past_matches: int = PAST_MATCHES, sorts: bool = False
) -> dict[str, pd.DataFrame]:
    """The history, both rosters and a few rules, by the stem of their files."""
    rng = np.random.default_rng(seed)
    staff = pd.DataFrame(
        {
            "caseworker_id": [f"C{number:02d}" for number in range(1, CASEWORKERS + 1)],
            "office": np.repeat(OFFICES, CASEWORKERS // len(OFFICES)),
            "years_experience": rng.integers(1, 21, CASEWORKERS),
            "speciality": rng.choice(SECTORS, CASEWORKERS),
            "bilingual": rng.choice(["yes", "no"], CASEWORKERS, p=[0.35, 0.65]),
        }
    )
    met, seekers = rng.integers(CASEWORKERS, size=past_matches), _job_seekers(rng, 1, past_matches)
    if sorts:
        staff.loc[staff.groupby("office").cumcount() < 3, "bilingual"] = "yes"
        met = _sent_to_bilingual_staff(met, seekers, staff, rng)
    history = pd.concat([seekers, staff.iloc[met].reset_index(drop=True)], axis="columns")
    history["found_job"] = np.where(rng.random(past_matches) < job_chance(history), "yes", "no")
    people = _job_seekers(rng, past_matches + 1, PEOPLE).assign(office=rng.choice(OFFICES, PEOPLE))
    colleagues = staff.groupby("office")["caseworker_id"].first()
    rules = people.head(3)[["person_id"]].assign(
        caseworker_id=people["office"].map(colleagues), rule=["fix", "forbid", "forbid"]
    )
    providers = staff.assign(capacity=rng.choice([6, 9, 12], CASEWORKERS))
    return {"history": history, "people": people, "providers": providers, "rules": rules}


@cache
def example_files(sorts: bool = False) -> dict[str, bytes]:
    """The same as CSV."""
    return {role: csv_bytes(table) for role, table in example_tables(sorts=sorts).items()}


def _sent_to_bilingual_staff(
    met: Ints, seekers: pd.DataFrame, staff: pd.DataFrame, rng: np.random.Generator
) -> Ints:
    """Nine in ten of those who need an interpreter swap with someone in their office who does not."""
    met, needs = met.copy(), (seekers["needs_interpreter"] == "yes").to_numpy()
    offices, bilingual = staff["office"].to_numpy()[met], (staff["bilingual"] == "yes").to_numpy()[met]
    moved = needs & ~bilingual & (rng.random(met.size) < 0.9)
    for office in OFFICES:
        first, second = (np.flatnonzero(own & (offices == office)) for own in (moved, ~needs & bilingual))
        first, second = first[: second.size], second[: first.size]
        met[first], met[second] = met[second], met[first]
    return met


def _job_seekers(rng: np.random.Generator, first: int, count: int) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "person_id": [f"P{number:05d}" for number in range(first, first + count)],
            "age": rng.integers(18, 65, count),
            "months_unemployed": np.ceil(rng.lognormal(2, 0.8, count)).clip(1, 60).astype(int),
            "education": rng.choice(EDUCATION, count, p=[0.15, 0.35, 0.3, 0.2]),
            "sector": rng.choice(SECTORS, count),
            "needs_interpreter": rng.choice(["yes", "no"], count, p=[0.2, 0.8]),
        }
    )
