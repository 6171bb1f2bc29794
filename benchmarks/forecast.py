"""How well the forecast holds the true gain of the assignment, on simulated agencies.

    python -m benchmarks.forecast [--runs 20] [--first-seed 0] [--case NAME ...]

Each run analyses a history, assigns 600 new people, and scores the drawn pairs by the true outcomes. The
reach of the forecast's range was set on the kinds in `TUNED_ON`, with seeds 0 to 7. Those in `UNSEEN` were
written afterwards, and are the default. The manual's figures start at seed 100. In `UNLIKE`, the people to be
placed differ from the history's.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import special
from sklearn.ensemble import RandomForestRegressor
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from benchmarks import agencies
from benchmarks.agencies import draw_people, draw_staff, need, plain_mean, recorded, skill
from benchmarks.agency import COLUMNS, Agency, Mean
from benchmarks.harness import Row, repeat, seeded_command_line

PEOPLE = 600


@dataclass(frozen=True)
class Case:
    """`sorted_by` is the rule of current practice. `unit` is the history's outcome for a mean of 1.

    `roster` is a query that picks the people to be placed, from among people like the history's.
    """

    make: Callable[[int], Agency]
    analyse: dict = field(default_factory=dict)
    assign: dict = field(default_factory=dict)
    sorted_by: str | None = None
    unit: float = 1.0
    spare_places: float = 0.0
    roster: str | None = None
    people: int = PEOPLE


def agency_with(seed: int, mean: Mean, size: int = 4_000, providers: int = 30, noise: float = 0.0) -> Agency:
    """Random matches. The outcome is yes or no, or with `noise` a score out of about 100."""
    rng = np.random.default_rng(seed)
    staff, people = draw_staff(rng, providers), draw_people(rng, size)
    luck = noise * rng.standard_t(5, size) if noise else None
    return Agency(recorded(rng, people, staff, rng.integers(providers, size=size), mean, luck), staff, mean)


def by_id(seed: int) -> Agency:
    agency = agency_with(seed, partial(plain_mean, 0.08), size=4_000, providers=60, noise=0.3)
    history = agency.history.drop(columns=["years", "team"])
    return replace(agency, history=history, columns=COLUMNS | {"provider_features": None})


def specialists(people: pd.DataFrame, staff: pd.DataFrame) -> np.ndarray:
    """Team a suits care workers, and the most experienced suit the hardest cases."""
    suits = (people["sector"].to_numpy() == "care") & (staff["team"].to_numpy() == "a")
    hardest = (need(people) > 0.5) & (skill(staff) > 0.5)
    return plain_mean(0, people, staff) + 0.15 * suits + 0.15 * hardest - 0.05


def days(seed: int) -> Agency:
    """A skewed duration, better when lower, on which both sides act by a factor."""

    def mean(people: pd.DataFrame, staff: pd.DataFrame) -> np.ndarray:
        return 150 * np.exp(0.35 * need(people) - 0.15 * skill(staff) + staff["level"].to_numpy())

    agency = agency_with(seed, mean)
    staff = agency.staff.set_index("worker").loc[agency.history["worker"]]
    waits = mean(agency.history, staff) * np.random.default_rng([seed, 2]).gamma(3, 1 / 3, len(staff))
    history = agency.history.assign(y=waits.round())
    return replace(agency, history=history, columns=COLUMNS | {"higher_is_better": False})


def alike_in_age(people: pd.DataFrame, staff: pd.DataFrame) -> np.ndarray:
    """The young do best with new staff, and the old with the experienced."""
    gap = (people["age"].to_numpy() - 41) / 13.5 - skill(staff)
    return plain_mean(0, people, staff) + 0.2 * np.exp(-(gap**2) / 2) - 0.1


def two_patterns(people: pd.DataFrame, staff: pd.DataFrame) -> np.ndarray:
    """Experience helps the easier cases most, and team b suits the young."""
    young_with_b = (people["age"].to_numpy() < 35) & (staff["team"].to_numpy() == "b")
    return plain_mean(-0.04, people, staff) + 0.12 * young_with_b - 0.03


def rare_success(people: pd.DataFrame, staff: pd.DataFrame) -> np.ndarray:
    return special.expit(-2.2 - 0.5 * need(people) + skill(staff) * (0.2 - 0.35 * need(people)))


def trades_by_id(seed: int) -> Agency:
    """Each of 25 providers, known only by id, has a knack of their own with the trades."""

    def mean(people: pd.DataFrame, staff: pd.DataFrame) -> np.ndarray:
        knack = 0.15 * np.sin(7 * staff["years"].to_numpy())
        return plain_mean(0, people, staff) + knack * (people["sector"].to_numpy() == "trades")

    agency = agency_with(seed, mean, size=3_000, providers=25, noise=0.2)
    history = agency.history.drop(columns=["years", "team"])
    return replace(agency, history=history, columns=COLUMNS | {"provider_features": None})


def flat_when_older(people: pd.DataFrame, staff: pd.DataFrame) -> np.ndarray:
    """Experience counts for more with each year of a person's age, up to 42."""
    age = people["age"].to_numpy()
    return plain_mean(0.015, people, staff) + 0.007 * (np.minimum(age - 42, 0) + 6) * skill(staff)


def flat_in_the_middle(people: pd.DataFrame, staff: pd.DataFrame) -> np.ndarray:
    """The same, but with no change from 33 to 49."""
    age = people["age"].to_numpy()
    return plain_mean(0.01, people, staff) + 0.008 * (age - age.clip(33, 49)) * skill(staff)


def flat_in_care(people: pd.DataFrame, staff: pd.DataFrame) -> np.ndarray:
    return plain_mean(np.where(people["sector"] == "care", 0.015, 0.07), people, staff)


_long = partial(agency_with, size=6_000, providers=40)
_plain = partial(agency_with, mean=partial(plain_mean, 0.05))
_scores = partial(agency_with, mean=partial(plain_mean, 0.06), size=2_500, noise=0.2)

TUNED_ON = {
    "jobs found": Case(_plain),
    "specialists": Case(partial(agency_with, mean=specialists)),
    "days": Case(days),
    "providers by id": Case(by_id, unit=100),
    "sorted": Case(partial(agencies.sorted_by, "smooth", real=0.055, size=5_000), sorted_by="smooth"),
    "shifts": Case(partial(agencies.shifts, real=0.05), unit=100),
    "xgboost": Case(_scores, analyse={"learner": "xgboost"}, unit=100),
    "random forest": Case(
        _scores,
        analyse={"learner": RandomForestRegressor(20, min_samples_leaf=3, max_features=0.5)},
        unit=100,
    ),
    "a rule and a cap": Case(
        _plain, assign={"require": "sector=care:team=a", "max_loss": 0.02}, spare_places=0.6
    ),
    "spare places as ceilings": Case(_plain, assign={"share_evenly": False}, spare_places=0.3),
}

UNSEEN = {
    "alike in age": Case(partial(agency_with, mean=alike_in_age)),
    "two patterns": Case(partial(agency_with, mean=two_patterns)),
    "rare success": Case(partial(agency_with, mean=rare_success, size=5_000)),
    "a small office": Case(
        partial(agency_with, mean=partial(plain_mean, -0.07), size=800, providers=8, noise=0.2), unit=100
    ),
    "a knack by id": Case(trades_by_id, unit=100),
    "people who return": Case(partial(agencies.repeats, real=0.08), {"person_id": "client"}, unit=100),
    "sorted by a threshold": Case(
        partial(agencies.sorted_by, "threshold", real=0.07, size=4_000), sorted_by="threshold"
    ),
    "nearest neighbours": Case(
        partial(agency_with, mean=two_patterns, size=2_000, noise=0.15),
        analyse={"learner": make_pipeline(StandardScaler(), KNeighborsRegressor(10))},
        unit=100,
    ),
}

UNLIKE = {
    "older": Case(partial(_long, mean=flat_when_older), roster="age >= 42"),
    "few and older": Case(partial(_long, mean=flat_when_older), roster="age >= 42", people=40),
    "middle-aged": Case(partial(_long, mean=flat_in_the_middle), roster="33 <= age <= 49"),
    "one sector": Case(partial(_long, mean=flat_in_care), roster="sector == 'care'"),
    "older, in one sector": Case(partial(_long, mean=flat_in_care), roster="sector == 'care' and age >= 45"),
    "older, to no effect": Case(partial(_long, mean=partial(plain_mean, 0.05)), roster="age >= 48"),
}

CASES = TUNED_ON | UNSEEN | UNLIKE


def run(case: Case, seed: int) -> list[Row]:
    """The assignment's forecast and true gain. No row if there is no plan to forecast."""
    agency = case.make(seed)
    analysis, rng = agency.analyse(**case.analyse), np.random.default_rng([seed, 1])
    people = (
        draw_people(rng, 20 * case.people).query(case.roster) if case.roster else draw_people(rng, PEOPLE)
    )
    people = people.head(case.people).reset_index(drop=True).assign(name=range(case.people))
    usual = np.full((case.people, len(agency.staff)), 1 / len(agency.staff))
    if case.sorted_by:
        usual = agencies.practice_of(case.sorted_by, agency, people)
    places = np.round((1 + case.spare_places) * usual.sum(axis=0)).astype(int)
    staff = agency.staff.assign(places=places)
    result = analysis.assign(people, staff, person_id="name", capacity="places", **case.assign)
    if result.forecast is None:
        return []
    means = case.unit * agency.sign * agency.means(people)
    chosen = agency.staff_rows(result.table)
    gains = means[people.index, chosen] - (usual * means).sum(axis=1)
    typical = analysis.forecast.estimate if analysis.forecast and not case.assign else np.nan
    row = vars(result.forecast) | {
        "truth": gains[chosen >= 0].mean(),
        "shown": analysis.gain_shown,
        "typical": typical,
        "called unlike": any("differ from the history's" in note for note in result.notes),
    }
    return [row]


def summary(name: str, runs: pd.DataFrame) -> str:
    holds = runs["truth"].between(runs["low"], runs["high"]).mean()
    above = (runs["low"] > runs["truth"]).mean()
    ratio, typical = ((runs[column] / runs["truth"]).median() for column in ("estimate", "typical"))
    width = ((runs["high"] - runs["low"]) / runs["truth"].abs()).median()
    return (
        f"{name}: {len(runs)} forecasts, gain shown in {runs['shown'].mean():.0%}, holds {holds:.0%}, above "
        f"{above:.0%}, over the truth {ratio:.2f} (the analysis's {typical:.2f}), width {width:.2f}, "
        f"called unlike {runs['called unlike'].mean():.0%}"
    )


def main() -> None:
    options = seeded_command_line(__doc__, runs=20, cases=CASES, usual=UNSEEN).parse_args()
    tables = []
    for name in options.case:
        tables.append(repeat(partial(run, CASES[name]), options))
        print(summary(name, tables[-1]) if len(tables[-1]) else f"{name}: no forecast", flush=True)
    everything = pd.concat(tables)
    print(summary("all", everything))
    print(summary("where a gain is shown", everything[everything["shown"]]))


if __name__ == "__main__":
    main()
