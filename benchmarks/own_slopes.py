"""What an assignment gains where groups or periods have slopes of their own on the person's features.

    python -m benchmarks.own_slopes [--runs 20] [--first-seed 0] [--case NAME ...]

Each agency has 6,000 random matches and 40 providers. It is analysed with the defaults, and again with the
cells' slopes left in. It reports how often a gain is shown, and the true gain of the assignment on 1,200 new
people as a share of the attainable one. The constants were set on seeds from 1,000 up.
"""

import math
from functools import partial
from unittest import mock

import numpy as np
import pandas as pd

import matching_core as mc
from benchmarks.agencies import draw_people, draw_staff, need, plain_mean, recorded, skill
from benchmarks.agency import COLUMNS, Agency
from benchmarks.harness import Row, repeat, seeded_command_line

SIZE, PROVIDERS, OFFICES, CASELOAD = 6_000, 40, 4, 30


def days_so_far(seed: int, real: float = 0.07) -> Agency:
    """Days to a job, over three years. An open case holds its days so far, and 14 staff are new this year."""
    rng = np.random.default_rng(seed)
    staff = draw_staff(rng, PROVIDERS).sort_values("years", ignore_index=True)
    day = rng.integers(1095, size=SIZE)
    met = np.where(day < 730, rng.integers(14, PROVIDERS, SIZE), rng.integers(PROVIDERS, size=SIZE))

    def mean(people: pd.DataFrame, staff: pd.DataFrame) -> np.ndarray:
        hard, age = need(people).clip(-2, 2), (people["age"].to_numpy() - 41) / 13.5
        relative = 1 + 0.25 * hard + 0.1 * age - 0.03 * skill(staff) + staff["level"].to_numpy() / 2
        return 240 * (relative - real * hard * skill(staff))

    history = recorded(rng, draw_people(rng, SIZE), staff, met, mean)
    days = mean(history, staff.iloc[met]).clip(10) * rng.gamma(3, 1 / 3, SIZE)
    history["y"] = np.minimum(days, 1095 - day).round()
    history["opened"] = pd.Timestamp("2021-01-01") + pd.to_timedelta(day, "D")
    return Agency(history, staff, mean, COLUMNS | {"higher_is_better": False})


def named_offices(seed: int, real: float = 0.04, own: float = -0.065) -> Agency:
    """Four named offices differ in seniority. Need matters `own` more in one with a unit more of it."""
    rng = np.random.default_rng(seed)
    staff = draw_staff(rng, PROVIDERS)
    ranks = np.argsort(np.argsort(skill(staff) + rng.normal(0, 0.8, PROVIDERS)))
    staff["office"] = ranks * OFFICES // PROVIDERS
    staff["seniority"] = pd.Series(skill(staff)).groupby(staff["office"]).transform("mean")

    def mean(people: pd.DataFrame, staff: pd.DataFrame) -> np.ndarray:
        of_office = own * need(people).clip(-2, 2) * staff["seniority"].to_numpy()
        return plain_mean(real, people, staff) + of_office

    history = recorded(rng, draw_people(rng, SIZE), staff, rng.integers(PROVIDERS, size=SIZE), mean)
    return Agency(history.drop(columns="seniority"), staff, mean, COLUMNS | {"group": "office"})


CASES = {
    "open cases": days_so_far,
    "opposing offices": named_offices,
    "plain offices": partial(named_offices, own=0),
    "open cases, no gain": partial(days_so_far, real=0),
    "offices, no gain": partial(named_offices, real=0),
}


def true_gains(agency: Agency, analysis: mc.Analysis, seed: int) -> tuple[float, float]:
    """That of the assignment over random matching, and that of the best one with the same caseloads."""
    staff = agency.staff.assign(places=CASELOAD, office=agency.staff.get("office", 0))
    people = draw_people(np.random.default_rng([seed, 1]), CASELOAD * PROVIDERS)
    people = people.assign(name=people.index, office=np.repeat(staff["office"].to_numpy(), CASELOAD))
    table = analysis.assign(people, staff, person_id="name", capacity="places").table
    chosen, means = agency.staff_rows(table), agency.sign * agency.means(people)
    at_random = best = 0.0
    for office in staff["office"].unique():
        block = means[np.ix_(people["office"] == office, staff["office"] == office)]
        at_random += block.mean() * len(block) / len(people)
        best += mc.solve(-block, math.inf, CASELOAD).expected(block) * len(block) / len(people)
    return means[people.index, chosen].mean() - at_random, best - at_random


def run(case: str, seed: int) -> list[Row]:
    agency = CASES[case](seed)
    with mock.patch("matching_core.learners.fit.cell_slopes", return_value=None):
        blind = agency.analyse()
    rows = []
    for way, analysis in ("taken out", agency.analyse()), ("left in", blind):
        gain, attainable = true_gains(agency, analysis, seed)
        rows.append({"way": way, "shown": analysis.gain_shown, "gain": gain, "attainable": attainable})
    return rows


def main() -> None:
    options = seeded_command_line(__doc__, runs=20, cases=CASES).parse_args()
    for case in options.case:
        means = repeat(partial(run, case), options).groupby("way", sort=False).mean()
        for way, shown, gain, attainable in means.itertuples():
            kept = f", keeps {gain / attainable:.2f} of {attainable:.3g}" if attainable > 1e-9 else ""
            print(f"{case}, slopes {way}: gain shown in {shown:.0%}{kept}", flush=True)


if __name__ == "__main__":
    main()
