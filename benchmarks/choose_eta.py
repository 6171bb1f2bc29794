"""What `choose_eta` gives up against the best fixed eta, beside fixed etas and the paper's log N rule.

    python -m benchmarks.choose_eta [--train-size 500 5000 50000] [--case MARKET ...] [--runs 30]

A cell is a market, a training size and a learner. Its best fixed eta is the one in `FIXED` with the
highest mean relative gain, in hindsight. The last row has each rule's mean shortfall from that.
"""

import itertools
import math
from functools import partial

import pandas as pd

import matching_core as mc
from benchmarks.harness import repeat, seeded_command_line
from matching_core.markets import Market
from matching_core.welfare.held_out import choose_eta

FIXED = (0, 2, 5, 10, 20, 50, 100, 500, math.inf)

PAPER: dict[str, tuple[Market, int, bool | None]] = {
    "assortative": (mc.assortative_market(), 100, False),
    **{f"french-{gamma:.2f}": (mc.french_market(gamma), 200, None) for gamma in (0.02, 0.06, 0.10)},
}
MARKETS = PAPER | {
    "substitutes": (mc.substitutes_market(), 200, None),
    "like-with-like": (mc.like_with_like_market(), 200, None),
}


def log_rule(train_size: int) -> float:
    """Section 4's alpha / (2 * cost bound) * log N, at the fastest rate it allows, alpha = 1/2."""
    return math.log(train_size) / 4


def relative_gains(name: str, train_size: int, learner: str, seed: int) -> dict[str, float]:
    market, market_size, interactions = MARKETS[name]
    history, (x, w) = market.sample(train_size, seed), market.roster(market_size)
    data = history["x"], history["w"], 1 - history["y"]
    estimate = mc.fit_cost(*data, learner, seed, interactions=interactions).cost(x, w)
    cost = market.cost(x, w)
    attainable = cost.mean() - mc.solve(cost, math.inf).expected(cost)
    rules = {f"{eta:g}": eta for eta in FIXED} | {
        "log N": log_rule(train_size),
        "chosen": choose_eta(*data, learner, seed, interactions=interactions).eta,
    }
    return {
        rule: (cost.mean() - mc.solve(estimate, eta, tol=1e-6, seed=seed).expected(cost)) / attainable
        for rule, eta in rules.items()
    }


def main() -> None:
    parser = seeded_command_line(__doc__, runs=30, first_seed=1_000_000, cases=MARKETS, usual=PAPER)
    parser.add_argument("--train-size", nargs="+", type=int, default=[500, 5_000, 50_000])
    parser.add_argument("--learner", nargs="+", default=["xgboost", "auto"])
    options = parser.parse_args()
    cells = {}
    for name, train_size, learner in itertools.product(options.case, options.train_size, options.learner):
        rows = repeat(
            partial(relative_gains, name, train_size, learner), options, block=list(MARKETS).index(name)
        )
        cells[f"{name} {train_size} {learner}"] = rows.mean()
    table = pd.DataFrame(cells).T
    best = table.iloc[:, : len(FIXED)].max(axis=1)
    table.loc["given up"] = table.rsub(best, axis=0).mean()
    print(table.round(4).to_csv(index_label="cell"), end="")


if __name__ == "__main__":
    main()
