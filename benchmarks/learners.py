"""Each learner's share of the attainable gain: the mean over samples, with its standard error.

python -m benchmarks.learners paper --runs 60   the paper's markets, at three sizes of history
python -m benchmarks.learners development       other markets, on which the learners were developed
python -m benchmarks.learners unseen            other markets, on which they were not
"""

import math
import zlib
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import matching_core as mc
from benchmarks.harness import Row, repeat, seeded_command_line
from benchmarks.other_markets import DEVELOPMENT
from benchmarks.unseen_markets import UNSEEN
from benchmarks.worlds import Rng, World, coin
from matching_core.learners import LEARNERS
from matching_core.markets import Market

ETA = 500
PAPER = {
    "French, gamma 0.06": (mc.french_market(0.06), 200),
    "French, gamma 0.02": (mc.french_market(0.02), 200),
    "Assortative": (mc.assortative_market(), 100),
}


def relative_gains(matches: tuple, roster: tuple, cost: np.ndarray, eta: float, seed: int) -> Row:
    attainable = cost.mean() - mc.solve(cost, math.inf).expected(cost)
    gains = {}
    for learner in LEARNERS:
        estimate = mc.fit_cost(*matches, learner, seed).cost(*roster)
        gains[learner] = (cost.mean() - mc.solve(estimate, eta, tol=1e-6).expected(cost)) / attainable
    return gains


def paper_gains(market: Market, market_size: int, size: int, seed: int) -> Row:
    history, roster = market.sample(size, seed), market.roster(market_size)
    matches = history["x"], history["w"], 1 - history["y"]
    return relative_gains(matches, roster, market.cost(*roster), ETA, seed)


def other_gains(name: str, build: Callable[[Rng], World], seed: int) -> Row:
    rng = np.random.default_rng([zlib.crc32(name.encode()), seed])
    world = build(rng)
    agency = world.agency(rng, 10_000)
    # Eta has the units of 1 / cost, and a fair coin's standard deviation is 1/2.
    eta = ETA if world.noise is coin else ETA / (2 * agency.history["y"].to_numpy().std())
    return relative_gains(
        agency.matches, (agency.people, agency.staff), -agency.means(agency.people), eta, seed
    )


PARTS = {
    "paper": {
        f"{name}, N = {size:,}": partial(paper_gains, *PAPER[name], size)
        for name in PAPER
        for size in (500, 5_000, 50_000)
    },
    "development": {name: partial(other_gains, name, build) for name, build in DEVELOPMENT.items()},
    "unseen": {name: partial(other_gains, name, build) for name, build in UNSEEN.items()},
}


def print_row(name: str, gains: pd.DataFrame) -> None:
    """The last column sets auto against the other learner with the best mean, sample by sample."""
    rival = gains.drop(columns="auto").mean().idxmax()
    table = gains.assign(lead=gains["auto"] - gains[rival])
    cells = [f"{round(table[column].mean(), 3) + 0:.3f} ({table[column].sem():.3f})" for column in table]
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    cases = [name for part in PARTS.values() for name in part]
    parser = seeded_command_line(__doc__, runs=10, first_seed=20_000, cases=cases)
    parser.add_argument("part", choices=PARTS)
    options = parser.parse_args()
    print(f"| Market | {' | '.join(LEARNERS)} | auto less best other |")
    print("|---" * (len(LEARNERS) + 2) + "|")
    for name, run in PARTS[options.part].items():
        if name in options.case:
            print_row(name, repeat(run, options))


if __name__ == "__main__":
    main()
