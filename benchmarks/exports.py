"""Simulated agencies whose exports have unused columns that could make a false gain, or hide a real one.

As in `benchmarks/agencies.py`, each maker takes a seed and `real`, the size of a complementarity.
"""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from benchmarks import agencies
from benchmarks.agencies import draw_people, draw_staff, lottery, need, plain_mean, recorded, skill
from benchmarks.agency import COLUMNS, Agency

START, DAYS = pd.Timestamp("2021-01-01"), 3 * 365

DATE_NAMES = ("opened", "placement_date", "exit", "date_of_birth", "x7")
DATE_FORMS = (
    lambda dates: dates,
    lambda dates: dates.dt.strftime("%Y%m%d").astype(int),
    lambda dates: dates.dt.strftime("%Y-%m"),
    lambda dates: dates.dt.year.astype(str) + "-Q" + dates.dt.quarter.astype(str),
    lambda dates: dates.dt.year,
    lambda dates: dates.dt.strftime("%d/%m/%Y"),
)


def on_day(days: np.ndarray) -> pd.DatetimeIndex:
    return START + pd.to_timedelta(np.round(days), "D")


def offices(seed: int, real: float = 0.0, size: int = 6_000) -> Agency:
    """Four offices, not named as a group, differ in seniority and in how age matters there."""
    rng = np.random.default_rng(seed)
    staff, office = draw_staff(rng, 40), np.arange(40) // 10
    staff = staff.assign(years=(4 + 5 * office + rng.normal(0, 4, 40)).clip(1, 25).round(), office=office)

    def mean(people: pd.DataFrame, staff: pd.DataFrame) -> np.ndarray:
        local = 0.05 * (staff["office"].to_numpy() - 1.5) * (people["age"].to_numpy() - 41) / 13.5
        return plain_mean(real, people, staff) + local

    history = recorded(rng, draw_people(rng, size), staff, rng.integers(40, size=size), mean)
    history["office"] = np.array(["Quay", "Mill", "Park", "Hill"])[history["office"]]
    return Agency(history, staff, mean, cure={"strata": "office"})


def dated(seed: int, real: float = 0.0) -> Agency:
    """Staff turnover with open cases. The seed picks the date's name and its form."""
    agency = agencies.turnover(seed, real, dated=True)
    name, form = DATE_NAMES[seed % len(DATE_NAMES)], DATE_FORMS[seed % len(DATE_FORMS)]
    history = agency.history.drop(columns="opened").assign(**{name: form(agency.history["opened"])})
    return replace(agency, history=history, cure={"strata": name})


ODD_TIMES = {
    "weekend": lambda times: times.day_of_week >= 5,
    "friday": lambda times: times.day_of_week.isin([4, 5]),
    "night": lambda times: (times.hour >= 22) | (times.hour < 6),
    "summer": lambda times: times.month.isin([7, 8]),
    "winter": lambda times: times.month.isin([12, 1, 2]),
}


def rota(
    seed: int,
    real: float = 0.0,
    when: str = "weekend",
    *,
    in_offices: bool = False,
    turnover: bool = False,
    undated: float = 0.0,
    size: int = 6_000,
    days: int = DAYS,
) -> Agency:
    """Juniors take nine in ten of the matches at odd times, when some people do worse whoever sees them.

    In a season that hides a real gain, and at other times it passes for one. With "part-time", each provider
    works three fixed weekdays, and the juniors' lie late in the week. With `turnover`, ten are replaced.
    """
    rng, mean = np.random.default_rng(seed), partial(plain_mean, real)
    staff, people = draw_staff(rng, 40), draw_people(rng, size)
    times = START + pd.to_timedelta(rng.integers(days * 24 * 60, size=size), "min")
    junior = staff["years"].to_numpy() < 10
    if when == "part-time":
        first_day = np.where(junior, rng.integers(3, 5, 40), rng.integers(0, 3, 40))
        days_since = times.day_of_week.to_numpy()[:, None] - first_day
        odd, on_duty = times.day_of_week >= 4, 1.0 * ((days_since >= 0) & (days_since < 3))
    else:
        odd = ODD_TIMES[when](times)
        on_duty = np.where(odd[:, None], np.where(junior, 16.0, 1), np.where(junior, 0.5, 1))
    if turnover:
        late = np.asarray(times > on_day(np.array([0.6 * days]))[0])
        on_duty[late, :10] = on_duty[~late, 30:] = 0
    if in_offices:
        staff["office"] = np.arange(40) % 4
        on_duty *= rng.integers(4, size=(size, 1)) == staff["office"].to_numpy()
    met = (on_duty.cumsum(axis=1) < rng.random((size, 1)) * on_duty.sum(axis=1, keepdims=True)).sum(axis=1)

    def mean_at_the_time(people: pd.DataFrame, staff: pd.DataFrame) -> np.ndarray:
        if when in ("summer", "winter"):
            return mean(people, staff) + 0.2 * odd * need(people).clip(-2, 2)
        return mean(people, staff) - 0.15 * odd * (people["age"].to_numpy() - 41) / 13.5

    history = recorded(rng, people, staff, met, mean_at_the_time)
    history["opened"] = times if when == "night" else times.normalize()
    history["opened"] = history["opened"].mask(rng.random(size) < undated)
    columns = COLUMNS | ({"group": "office"} if in_offices else {})
    return Agency(history, staff, mean, columns, cure={"strata": "opened"})


def course(seed: int, real: float = 0.0, size: int = 6_000) -> Agency:
    """After the match the provider picks a course. Each grade of seniority has its own."""
    rng = np.random.default_rng(seed)
    agency = lottery(rng, real, size)
    history = agency.history
    level = np.digitize(history["years"] + rng.normal(0, 1, size), [7, 13, 19])
    history["course"] = np.array(["none", "short", "evening", "long"])[level]
    return replace(agency, cure={"ignore": ["course"]})


def exits(seed: int, real: float = 0.0, size: int = 6_000) -> Agency:
    """All start on one day, and the only date is that of exit. It follows provider, need and success."""
    rng = np.random.default_rng(seed)
    agency = lottery(rng, real, size)
    history = agency.history
    days = 200 + 40 * skill(history) + 40 * need(history) - 80 * history["y"] + rng.normal(0, 25, size)
    history["left"] = on_day(days.clip(lower=1))
    return replace(agency, cure={"ignore": ["left"]})


def clutter(seed: int, real: float = 0.0, size: int = 6_000) -> Agency:
    """A lottery, with a case system's other columns. Many go with the provider or the outcome."""
    rng = np.random.default_rng(seed)
    agency = lottery(rng, real, size)
    history, met, day = agency.history, agency.staff_rows(agency.history), rng.integers(DAYS, size=size)
    pace, success = rng.normal(0, 0.3, 40)[met], history["y"].to_numpy()
    more = {
        "case": rng.permutation(size) + 100_000,
        "born": on_day(day - 365.25 * (history["age"].to_numpy() + rng.random(size))),
        "postcode": [f"N{code // 9} {code % 9}AB" for code in rng.zipf(1.3, size) % 400],
        "unit": rng.choice(["red", "green", "blue", "gold", "grey"], 40)[met],
        "worker_name": [f"Name {who}" for who in met],
        "referred_by": rng.choice(["self", "doctor", "council"], size),
        "opened": on_day(day),
        "closed": on_day(day + rng.lognormal(5 + pace - 0.6 * success, 0.4)),
        "job_began": on_day(day + rng.lognormal(4.4 + pace, 0.4)).where(success == 1),
        "meetings": rng.poisson(np.exp(1.6 + pace + 0.2 * need(history) - 0.3 * success)),
    }
    return replace(agency, history=history.assign(**more), cure={"ignore": list(more)})
