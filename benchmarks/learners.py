"""Each learner's share of the attainable gain: the mean over samples, with its standard error.

python benchmarks/learners.py paper          the paper's markets, at three sizes of history
python benchmarks/learners.py development    other markets, on which the learners were developed
python benchmarks/learners.py unseen         other markets, on which they were not
"""

import argparse
import math
import zlib
from collections.abc import Iterator

import numpy as np
from other_markets import DEVELOPMENT
from unseen_markets import UNSEEN
from worlds import coin

from matching_core.learners import LEARNERS, History, fit_history, read_history
from matching_core.learners.features import TableLike
from matching_core.markets import assortative_market, french_market
from matching_core.transport import solve

ETA = 500
PAPER = {
    "French, gamma 0.06": (french_market(0.06), 200),
    "French, gamma 0.02": (french_market(0.02), 200),
    "Assortative": (assortative_market(), 100),
}
OTHERS = {"development": DEVELOPMENT, "unseen": UNSEEN}


def relative_gains(
    history: History, x: TableLike, w: TableLike, cost: np.ndarray, eta: float, seed: int
) -> list[float]:
    attainable = cost.mean() - solve(cost, math.inf).expected(cost)
    estimates = (fit_history(history, learner, seed).cost(x, w) for learner in LEARNERS)
    return [(cost.mean() - solve(each, eta, tol=1e-6).expected(cost)) / attainable for each in estimates]


def paper_gains(name: str, size: int, seeds: range) -> Iterator[list[float]]:
    market, market_size = PAPER[name]
    x, w = market.roster(market_size)
    for seed in seeds:
        sample = market.sample(size, seed)
        history = read_history(sample["x"], sample["w"], 1 - sample["y"])
        yield relative_gains(history, x, w, market.cost(x, w), ETA, seed)


def other_gains(part: str, name: str, seeds: range) -> Iterator[list[float]]:
    for seed in seeds:
        rng = np.random.default_rng([zlib.crc32(name.encode()), seed])
        world = OTHERS[part][name](rng)
        history = read_history(*world.history(rng, 10_000))
        # Eta has the units of 1 / cost, and a fair coin's standard deviation is 1/2.
        eta = ETA if world.noise is coin else ETA / (2 * history.costs.std())
        yield relative_gains(history, *world.roster(rng, 150), eta, seed)


def print_row(name: str, samples: Iterator[list[float]]) -> None:
    """The last column sets auto against the other learner with the best mean, sample by sample."""
    gains = np.array(list(samples))
    rival = 1 + gains[:, 1:].mean(axis=0).argmax()
    table = np.column_stack([gains, gains[:, 0] - gains[:, rival]])
    means, errors = table.mean(axis=0), table.std(axis=0, ddof=1) / math.sqrt(len(table))
    cells = [f"{round(mean, 3) + 0:.3f} ({error:.3f})" for mean, error in zip(means, errors, strict=True)]
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=["paper", *OTHERS])
    parser.add_argument("--repetitions", type=int, help="default: 60 for paper, 10 for the others")
    parser.add_argument("--first-seed", type=int, default=20_000)
    parser.add_argument("--rows", type=int, nargs=2, default=(0, None), help="only this range of the table")
    arguments = parser.parse_args()
    repetitions = arguments.repetitions or (60 if arguments.part == "paper" else 10)
    seeds = range(arguments.first_seed, arguments.first_seed + repetitions)
    if arguments.part == "paper":
        rows = [
            (f"{name}, N = {size:,}", paper_gains(name, size, seeds))
            for name in PAPER
            for size in (500, 5_000, 50_000)
        ]
    else:
        rows = [(name, other_gains(arguments.part, name, seeds)) for name in OTHERS[arguments.part]]
    print(
        f"| Market | {' | '.join(LEARNERS)} | auto less best other |\n" + "|---" * (len(LEARNERS) + 2) + "|"
    )
    for name, samples in rows[slice(*arguments.rows)]:
        print_row(name, samples)


if __name__ == "__main__":
    main()
