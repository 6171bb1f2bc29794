"""How often the default verdict is right, on the simulated agencies of `benchmarks/agencies.py`.

    python -m benchmarks.verdict PART [PART ...] [--runs 200] [--first-seed 0] [--case NAME ...] [--jobs 1]

    guards    flawed and clean histories with no gain to be had; then with a real one, and the flaw named
    unused    unused columns that could make or hide a gain: how often one is shown, or a question asked
    rotas     providers on duty by the weekday, the hour or the month: false gains, and what the plan keeps
    ignoring  a real gain with --ignore, and with the column deleted
    change    patterns that reverse or fade, and outcomes that are missing by the pair or by chance
    power     the French market: how often the gain is found, seeds that disagree, and what caution keeps
    ids       300 providers known by id alone
    settle    whether a gain of the size that is called detectable is found four times in five
    practice  sorted histories: coverage, false gains, and how often a real gain is found
    heeding   what an assignment does to those whom practice sends to bilingual staff
    learner   the share of the gain that `auto` captures from sorted histories

Seeds count from 0. Most constants of the method were set on seeds from 1,000 up; the smooth model's prior for
sorted histories on seeds 100 to 199, and the most splits on those of `power`.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

import matching_core as mc
from benchmarks import agencies, changes, exports
from benchmarks.agency import COLUMNS, Agency
from benchmarks.harness import repeat, seeded_command_line

REAL = 0.06
GUARDS = {
    "clean": agencies.clean,
    "shifts": agencies.shifts,
    "repeats": agencies.repeats,
    "repeats, no id": partial(agencies.repeats, id_shown=False),
    "repeats, no id, ageing": partial(agencies.repeats, id_shown=False, ageing=True),
    "duplicates": agencies.duplicates,
    "turnover": agencies.turnover,
    "turnover, dated": partial(agencies.turnover, dated=True),
    "value added": agencies.value_added,
}
UNUSED = {
    "offices": exports.offices,
    "dated": exports.dated,
    "course": exports.course,
    "exits": exports.exits,
    "clutter": exports.clutter,
}
ROTAS = {when: partial(exports.rota, when=when) for when in (*exports.ODD_TIMES, "part-time")} | {
    "offices": partial(exports.rota, in_offices=True),
    "turnover": partial(exports.rota, turnover=True),
    "gaps": partial(exports.rota, undated=0.15),
    "none": changes.changing,
}
CHANGES = {
    "reversed": partial(changes.changing, since=0.75, then=-1),
    "faded": partial(changes.changing, since=2 / 3, then=0),
    "lost": changes.lost,
    "open": changes.open_cases,
    "harmless gaps": partial(changes.lost, real=0.04, by_pair=False),
}
RULES = {"smooth": 0.055, "threshold": 0.055, "strict": 0.048, "desks": 0.048, "plans": 0.055, "gaps": 0.055}
"""For each way to sort, a complementarity at which the tested plans gain at most 2.5 points."""


def guards(case: str, seed: int) -> dict[str, float]:
    """Value added takes its four forms in turn. One run in ten is followed by one with the cure."""
    make = GUARDS[case]
    if case == "value added":
        make = partial(make, form=("raw", "shrunk", "rank", "others")[seed % 4])
    analysis = make(seed).analyse()
    checks = analysis.evaluation.checks
    found = make(seed, REAL).analyse(cured=True).gain_shown if seed % 10 == 0 else math.nan
    return {
        "false gain": analysis.gain_shown,
        "withheld": not checks.passed,
        "called sorted": not checks.random,
        "cure finds": found,
    }


def unused(case: str, seed: int) -> dict[str, float]:
    name, real = case.split("/")
    analysis = UNUSED[name](seed, float(real)).analyse()
    return {
        "shown": analysis.gain_shown,
        "asked": bool(analysis.questions),
        "interval above zero": analysis.gain.low > 0,
        "called faded": analysis.evaluation.faded is not None,
    }


def rotas(case: str, seed: int) -> dict[str, float]:
    """What is "kept" is the plan's share of the attainable gain, for 600 new people."""
    name, real = case.split("/")
    agency = ROTAS[name](seed, float(real))
    analysis = agency.analyse()
    figures = {
        "shown": analysis.gain_shown,
        "asked": bool(analysis.questions),
        "rota found": any("on duty" in note for note in analysis.notes),
    }
    if float(real):
        people = agencies.draw_people(np.random.default_rng([seed, 1]), 600)
        truth, cost = agency.means(people), analysis.model.cost(people, agency.staff)
        plan = mc.solve(cost, analysis.eta, len(people), share_evenly=True, tol=1e-4)
        figures["kept"] = (plan.expected(truth) - truth.mean()) / _attainable(truth)
    return figures


def ignoring(case: str, seed: int) -> dict[str, float]:
    name, real = case.split("/")
    agency = UNUSED[name](seed, float(real), 3_000)
    ignored = agency.analyse(cured=True)
    deleted = replace(agency, history=agency.history.drop(columns=agency.cure["ignore"])).analyse()
    same = (ignored.gain, ignored.eta) == (deleted.gain, deleted.eta)
    return {"shown if ignored": ignored.gain_shown, "shown if deleted": deleted.gain_shown, "the same": same}


def change(case: str, seed: int) -> dict[str, float]:
    evaluation = CHANGES[case](seed).analyse().evaluation
    return {
        "shown": evaluation.gain_shown,
        "shown but for time": evaluation.verdict.shows_gain,
        "called faded": evaluation.faded is not None,
        "called missing by pair": evaluation.checks.missing_by is not None,
        "called sorted": not evaluation.checks.random,
    }


def on_a_roster(agency: Agency, analysis: mc.Analysis) -> dict[str, float]:
    """True gains in points, and the share of the plan that moves, over fifths of each side."""
    people, staff = agency.people, agency.staff
    truth = agency.means(people)
    cost = analysis.model.cost(people, staff)
    plan, sharp = (mc.solve(cost, eta) for eta in (analysis.eta, math.inf))
    fifths = plan.matrix.reshape(5, len(staff) // 5, 5, -1).sum(axis=(1, 3))
    return {
        "gain": 100 * (plan.expected(truth) - truth.mean()),
        "sharp gain": 100 * (sharp.expected(truth) - truth.mean()),
        "moved": np.abs(fifths - 1 / 25).sum() / 2,
    }


def power(case: str, seed: int) -> dict[str, float]:
    gamma, size = case.split("/")
    agency = agencies.french(seed, int(size), None if gamma == "none" else float(gamma))
    analysis = agency.analyse()
    disagree = math.nan if gamma == "none" else analysis.gain_shown != agency.analyse(seed=1).gain_shown
    return {"shown": analysis.gain_shown, "seeds disagree": disagree} | on_a_roster(agency, analysis)


def ids(case: str, seed: int) -> dict[str, float]:
    agency = agencies.french_by_id(seed, gamma=None if case == "none" else float(case))
    analysis = agency.analyse()
    return {"shown": analysis.gain_shown} | on_a_roster(agency, analysis)


def settle(case: str, seed: int) -> dict[str, float]:
    """A history with nothing to gain states both figures. Each is then tried on a new history."""
    features, providers = case.split("/")
    columns = {"provider_features": None} if features == "ids" else {}
    if features == "one":
        columns = {"person_features": ["months"], "provider_features": ["years"]}

    def analyse(seed: int, gain: float, size: int) -> mc.Analysis:
        unit = agencies.clean(seed, 0.01, 100, int(providers))
        people = agencies.draw_people(np.random.default_rng(seed), 600)
        real = 0.01 * gain / _attainable(unit.means(people))
        return agencies.clean(seed, real, size, int(providers)).analyse(**columns)

    stated = analyse(seed + 10_000, 0, 2_000).evaluation.power
    then = analyse(seed, stated.target, stated.matches).gain_shown if seed % 2 == 0 else math.nan
    now = analyse(seed, stated.detectable, 2_000).gain_shown
    return {
        "detectable": 100 * stated.detectable,
        "found": now,
        "matches": stated.matches,
        "then found": then,
    }


def _attainable(means: np.ndarray) -> float:
    return mc.solve(-means, math.inf, len(means), share_evenly=True).expected(means) - means.mean()


def practice(case: str, seed: int) -> dict[str, float]:
    """The truth is the gain, in points, of the very plans that were tested.

    With "gaps", the rule is the smooth one, and a quarter of the values that it went by are then lost.
    """
    rule, kind = case.split("/")
    real = RULES[rule] if kind == "real" else 0.0
    agency = agencies.sorted_by("smooth" if rule == "gaps" else rule, seed, real)
    history = agency.history
    need, skill = agencies.need(history).clip(-2, 2), agencies.skill(history)
    if rule == "gaps":
        history["months"] = history["months"].mask(np.random.default_rng([seed, 5]).random(len(need)) < 0.25)
    gain = mc.evaluate(
        history[COLUMNS["person_features"]],
        history[COLUMNS["provider_features"]],
        1 - history["y"],
        "auto",
        provider_ids=history["worker"],
        new_providers=False,
        baseline="practice",
        true_cost=lambda i, j: -real * need[i] * skill[j],
    )
    return {
        "shown": gain.low > 0 and not gain.note,
        "covered": gain.low <= gain.truth <= gain.high,
        "estimate": 100 * gain.estimate,
        "truth": 100 * gain.truth,
    }


def heeding(case: str, seed: int) -> dict[str, float]:
    """True changes against practice, in points, for 3,000 new people. Caseloads are those of practice."""
    followed, language = case.split("/")
    agency = agencies.interpreters(seed, float(followed), 13_000)
    people = agency.history.tail(3_000).reset_index(drop=True)
    past = replace(agency, history=agency.history.head(10_000))
    features = {"person_features": [*COLUMNS["person_features"], "interpreter"]}
    features["provider_features"] = [*COLUMNS["provider_features"], "bilingual"]
    staff = agency.staff.assign(places=agency.staff["worker"].map(people["worker"].value_counts()))
    roster = people[features["person_features"]].rename_axis("person")
    result = past.analyse(**features if language == "feature" else {}).assign(
        roster, staff, person_id="person", capacity="places"
    )
    planned, usual = (
        agency.mean(people, staff.set_index("worker").loc[own["worker"]]) for own in (result.table, people)
    )
    change = 100 * (planned - usual)
    return {"everyone": change.mean(), "those who need an interpreter": change[people["interpreter"]].mean()}


def learner(case: str, seed: int) -> dict[str, float]:
    name, sorting = case.split("/")
    market = {"french": mc.french_market, "assortative": mc.assortative_market}[name]()
    history, roster = market.sample(5_000, seed, sorting=float(sorting)), market.roster(100)
    truth, estimate = (
        market.cost(*roster),
        mc.fit_cost(history["x"], history["w"], 1 - history["y"]).cost(*roster),
    )
    gains = [truth.mean() - mc.solve(cost, math.inf).expected(truth) for cost in (estimate, truth)]
    return {"share": gains[0] / gains[1]}


PARTS = {
    guards: list(GUARDS),
    unused: ["offices/0", "dated/0", "exits/0", "clutter/0.05", "course/0.05"],
    rotas: [
        *(f"{name}/0" for name in ("weekend", "friday", "night", "part-time", "offices", "turnover", "gaps")),
        *(f"{name}/0.04" for name in ("weekend", "summer", "winter", "none")),
    ],
    ignoring: ["course/0.05"],
    change: list(CHANGES),
    power: ["0.06/2000", "0.06/5000", "none/2000", "none/5000"],
    ids: ["0.06", "none"],
    settle: ["one/30", "several/30", "ids/2", "ids/30"],
    practice: [f"{rule}/{kind}" for rule in RULES for kind in ("none", "real")],
    heeding: [f"{followed}/{language}" for followed in (1, 0.8) for language in ("feature", "unused")],
    learner: [f"{name}/{sorting}" for name in ("french", "assortative") for sorting in (-0.6, 0, 0.6)],
}


def main() -> None:
    parts = {part.__name__: part for part in PARTS}
    cases = dict.fromkeys(case for cases in PARTS.values() for case in cases)
    parser = seeded_command_line(__doc__, runs=200, cases=cases)
    parser.add_argument("part", nargs="+", choices=parts)
    options = parser.parse_args()
    for name in options.part:
        for case in PARTS[parts[name]]:
            if case in options.case:
                means = repeat(partial(parts[name], case), options).astype(float).mean()
                figures = ", ".join(f"{key} {value:.3g}" for key, value in means.items())
                print(f"{name} {case}: {figures}", flush=True)


if __name__ == "__main__":
    main()
