"""Assignments with their records. Each case takes another path through the defaults."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tests.release.command import EXAMPLE_HISTORY, EXAMPLE_ROSTERS, HAS_ANALYSE, HAS_PILOTS, run

FLAGS = (
    "--history history.csv --outcome score --person-features need,sector --provider-features years,field "
    "--people people.csv --providers providers.csv --person-id person --provider-id provider "
    "--capacity places"
)
SECTORS = ("care", "retail", "trades")
SPELLINGS = (str.lower, str.upper, str.title, "{} ".format)


class Case(NamedTuple):
    flags: str = "--higher-is-better --group office"
    providers: int = 12
    strength: float = 1.0
    untidy: bool = False
    oddity: str = ""


CASES = {
    "many-providers": Case(providers=48),
    "no-groups": Case("--lower-is-better --seed 7"),
    "weak-signal": Case(strength=0.08),
    "weak-signal-xgboost": Case("--higher-is-better --learner xgboost", strength=0.08),
    "mixed-case-labels": Case(untidy=True),
    "ceilings-exact": Case("--higher-is-better --group office --ceilings --eta inf"),
    "rules": Case("--higher-is-better --group office --rules rules.csv --eta 3 --categories years"),
    "two-currencies": Case("--higher-is-better --learner linear", oddity="currencies"),
    "unused-column": Case("--higher-is-better --learner linear", oddity="unused"),
}
SINCE_ANALYSE = {
    "required": Case("--higher-is-better --require sector=care:field=care"),
    "capped": Case("--higher-is-better --group office --max-loss 0.1"),
    "still-to-come": Case("--higher-is-better --group office --still-to-come 10"),
    "practice": Case("--higher-is-better --baseline practice --strata office"),
    "new-providers": Case("--higher-is-better --new-providers", providers=48),
    "dash-for-zero": Case("--higher-is-better --learner linear", oddity="dashes"),
    "comma-list": Case(
        "--higher-is-better --learner linear --require support=interpreter:field=care", oddity="list"
    ),
}
SINCE_PILOTS = {
    "pilot": Case("--higher-is-better --learner linear --group office --pilot 0.4"),
    "no-self-pairs": Case("--higher-is-better --learner linear --no-self-pairs", oddity="colleagues"),
    "labelled-outcome": Case("--higher-is-better --learner linear --positive merit", oddity="labels"),
}
THIRD_FORMAT = {
    name: case
    for name, case in (CASES | SINCE_ANALYSE | SINCE_PILOTS).items()
    if case.oddity != "currencies"  # Such a file is refused since then.
}
NAMES = {
    1: ("example", *CASES),
    2: ("example", "sorting-example", *CASES, *SINCE_ANALYSE),
    3: ("example", "sorting-example", *THIRD_FORMAT),
}
ANSWERS_SINCE_PILOTS = {"dashes": "--dash-is-zero score", "unused": "--ignore supervisor"}
"""The flag that settles an oddity, in the releases that ask about it."""
"""The cases that are made in each format."""


def tables(case, rows=1_200, people=60):
    rng = np.random.default_rng(0)
    staff = pd.DataFrame(
        {
            "provider": [f"C{k:02d}" for k in range(case.providers)],
            "office": np.resize(["east", "west"], case.providers),
            "years": rng.integers(1, 6, case.providers),
            "field": np.resize(SECTORS, case.providers),
        }
    )

    def seekers(count):
        return pd.DataFrame({"need": rng.normal(size=count).round(2), "sector": rng.choice(SECTORS, count)})

    history = seekers(rows).join(staff.iloc[rng.integers(len(staff), size=rows)].reset_index(drop=True))
    fit = history["need"] * (history["years"] - 3) / 2 + (history["sector"] == history["field"])
    history["score"] = (history["need"] + case.strength * fit + rng.normal(size=rows)).round(2)
    roster = seekers(people).assign(
        person=[f"P{k:02d}" for k in range(people)], office=np.resize(["east", "west"], people)
    )
    if case.untidy:
        for table, column in (history, "sector"), (history, "field"), (roster, "sector"), (staff, "field"):
            table[column] = [SPELLINGS[rng.integers(len(SPELLINGS))](label) for label in table[column]]
        for table, column in (history, "need"), (history, "sector"), (history, "score"), (roster, "sector"):
            table[column] = table[column].mask(rng.random(len(table)) < 0.05)
    _make_odd(case.oddity, history, roster)
    rules = pd.DataFrame(
        {"person": ["P00", "P01", "P02"], "provider": ["C02", "C01", "C00"], "rule": ["fix", *["forbid"] * 2]}
    )
    places = rng.integers(4, 10, len(staff))
    return {"history": history, "people": roster, "providers": staff.assign(places=places), "rules": rules}


def _make_odd(oddity, history, roster):
    """Inputs that the releases took, and that are now refused, read otherwise or asked about."""
    if oddity == "currencies":
        history["score"] = np.resize(["$", "€"], len(history)) + (history["score"] + 20).round(2).astype(str)
    elif oddity == "dashes":
        history["score"] = history["score"].astype(str).mask(history["score"] < 0, "-")
    elif oddity == "unused":
        history["supervisor"] = history["field"] + history["years"].astype(str)
    elif oddity == "list":
        roster["support"] = np.resize(["wheelchair, interpreter", "interpreter", *["none"] * 8], len(roster))
    elif oddity == "colleagues":
        roster.loc[:11, "person"] = [f"C{k:02d}" for k in range(12)]
    elif oddity == "labels":
        history["score"] = np.where(history["score"] > 0, "merit", "referred")


def _cases():
    if HAS_PILOTS:
        return THIRD_FORMAT
    return CASES | SINCE_ANALYSE if HAS_ANALYSE else CASES


def make(folder):
    run("example example", folder)
    run(f"assign {EXAMPLE_HISTORY} {EXAMPLE_ROSTERS} --out result", folder / "example")
    if HAS_ANALYSE:
        run("example sorting-example --sorts", folder)
        run(f"assign {EXAMPLE_HISTORY} {EXAMPLE_ROSTERS} --out result", folder / "sorting-example")
    for name, case in _cases().items():
        (folder / name).mkdir()
        for role, table in tables(case).items():
            table.to_csv(folder / name / f"{role}.csv", index=False)
        answer = ANSWERS_SINCE_PILOTS.get(case.oddity, "") if HAS_PILOTS else ""
        run(f"assign {FLAGS} {case.flags} {answer} --out result", folder / name)
