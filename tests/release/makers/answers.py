"""What the same calls answer, in the release and today. None leaves eta to `"auto"`, which may improve."""

import io
import json
import math
import pickle

import numpy as np
import pandas as pd

import matching_core as mc
from matching_core.welfare.held_out import hold_out
from tests.release.command import HAS_ANALYSE, HAS_PILOTS, run

MARKETS = ("french", "assortative", "substitutes", "like_with_like", "no_complementarity")


def pick(result, names):
    return {name: getattr(result, name) for name in names.split()}


def markets():
    made = {name: getattr(mc, f"{name}_market")() for name in MARKETS}
    made["moved"] = mc.french_market(0.1, alpha=2, beta=3, mean=0.5, sd=2)
    return {
        name: {
            "roster": market.roster(5),
            "cost": market.cost(*market.roster(5)),
            "sample": market.sample(20, seed=3)[["x", "w", "y"]].to_numpy(),
        }
        for name, market in made.items()
    }


def plans():
    cost = np.random.default_rng(0).random((9, 4))
    cost[0, 1] = cost[5, 2] = math.inf
    found = {}
    for capacity in (None, [4, 0, 2, 3], [5, 1, 4, 3]):
        for evenly in (False, True):
            for plan in mc.sweep(cost, [0, 8, math.inf], capacity, evenly):
                found[f"{capacity}, {evenly}, {plan.eta:g}"] = {
                    **pick(plan, "matrix chances f g kl matches converged"),
                    "expected": plan.expected(cost),
                    "draws": [plan.draw(seed) for seed in range(3)],
                }
    return found | {"ties": mc.solve(np.zeros((6, 6)), math.inf, seed=5).draw()}


def regrets():
    cost, estimate = 2 * np.random.default_rng(0).random((2, 8, 8))
    names = "realised estimation_term bias_term sharp_bound log_theorem_bound log_variance_term log_bias_term"
    return {f"{eta}": pick(mc.regret(cost, estimate, eta, cost_bound=2), names) for eta in (0, 4, math.inf)}


def gains():
    rng = np.random.default_rng(0)
    x, provider = rng.random(1_500), rng.integers(12, size=1_500)
    w = provider / 12
    past = x, w, rng.random(1_500) - x * w
    found = {
        "defaults": mc.evaluate(*past),
        "truth": mc.evaluate(*past, 20, "linear", seed=2, true_cost=lambda i, j: -x[i] * w[j]),
        "grouped": mc.evaluate(*past, 20, "linear", provider % 2, provider),
        "exact": hold_out(*past, "linear").gain(math.inf),
    }
    names = "estimate low high rows_scored block_size etas truth enough_data"
    return {name: pick(gain, names) for name, gain in found.items()}


def tables():
    text = "Intake\n\nid;score;share;hired\n007;0,35;35%;oui\n7;1 234,5;NA;non\n"
    return mc.read_table(io.BytesIO(text.encode())).to_dict("list")


def scenarios():
    moved = "--gamma 0.1 --alpha 2 --beta 3 --mean 0.5 --sd 2 --market-size 30 --train-size 900 --seed 3"
    lines = ("", f"{moved} --eta 20 --learner linear", "--market substitutes --market-size 30 --eta inf")
    if HAS_ANALYSE:
        lines += ("--sorting 0.5 --market-size 30",)
    if HAS_PILOTS:
        lines += ("--market own --alpha 6 --beta 4 --effect 0.06 --market-size 30 --people-are pupils",)
    return {line: json.loads(run(f"simulate --json {line}", ".")) for line in lines}


def plans_on_terms():
    cost, base = np.random.default_rng(0).random((2, 9, 4))
    found = {}
    for name, terms in {"base": {"base": base}, "cap": {"max_loss": 0.05}}.items():
        plan = mc.solve(cost, 8, [3, 1, 2, 3], **terms)
        found[name] = {"matrix": plan.matrix, "draws": [plan.draw(seed) for seed in range(3)]}
    return found


def analyses():
    history = mc.french_market(gamma=0.1).sample(3_000, seed=0)
    analysis = mc.analyse(history, "y", True, "x", "w", learner="linear", eta=20)
    return {"gain": pick(analysis.gain, "estimate low high baseline"), **pick(analysis, "gain_shown eta")}


def pilots():
    rng = np.random.default_rng(0)
    results = pd.DataFrame({"arm": rng.choice(["plan", "usual"], 400), "score": rng.normal(50, 10, 400)})
    results.loc[results["arm"] == "plan", "score"] += 3
    return pick(mc.analyse_pilot(results, "score", higher_is_better=True), "estimate low high")


ASKED = [markets, plans, regrets, gains, tables, scenarios]
if HAS_ANALYSE:
    ASKED += [plans_on_terms, analyses]
if HAS_PILOTS:
    ASKED += [pilots]
QUESTIONS = {ask.__name__: ask for ask in ASKED}


def make(folder):
    (folder / "answers.pickle").write_bytes(pickle.dumps({name: ask() for name, ask in QUESTIONS.items()}))
