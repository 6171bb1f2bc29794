"""Time and memory of `fit_cost`, as ratios to plain `XGBRegressor` on the same rows in the same run.

python -m benchmarks.fit xgboost     default XGBoost, up to five million rows
python -m benchmarks.fit auto        the automatic learner in the French market
python -m benchmarks.fit wide        the automatic learner with several features a side
"""

import threading
from functools import partial

import numpy as np
import pandas as pd
import psutil
from xgboost import XGBRegressor

from benchmarks.harness import command_line, in_fresh_process, least_time, times_in_turn
from benchmarks.other_markets import DEVELOPMENT
from matching_core.learners import fit_cost
from matching_core.markets import french_market

MARKET = french_market(gamma=0.06)
WIDE = (
    "two pairs among 12 features",
    "all pairs of 12 features",
    "three-way, 12 features",
    "substitutes, 3 features",
    "40 languages",
    "random boxes, little noise",
)


def french_rows(size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    history = MARKET.sample(size, seed=0)
    return history["x"].to_numpy(), history["w"].to_numpy(), 1.0 - history["y"].to_numpy()


def with_product(x: np.ndarray, w: np.ndarray) -> np.ndarray:
    return np.column_stack([x, w, x * w]).astype(np.float32)


def measure_xgboost(size: int, plain: bool) -> tuple[float, float, float]:
    """Seconds, megabytes added at the peak, and the root mean square error against the true cost."""
    x, w, costs = french_rows(size)
    matrix = with_product(x, w)
    XGBRegressor().fit(matrix[:100], costs[:100])
    process, done = psutil.Process(), threading.Event()
    sizes = [process.memory_info().rss]

    def watch() -> None:
        while not done.wait(0.005):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=watch).start()
    fit = partial(XGBRegressor().fit, matrix, costs) if plain else partial(fit_cost, x, w, costs, "xgboost")
    taken, model = least_time(fit)
    done.set()
    new = MARKET.sample(200_000, seed=1)
    x, w = new["x"].to_numpy(), new["w"].to_numpy()
    estimate = model.predict(with_product(x, w)) if plain else model.paired(x, w)
    error = np.sqrt(np.mean((estimate - (1 - MARKET.chance(x, w))) ** 2))
    return taken, (max(sizes) - sizes[0]) / 1e6, float(error)


def compare_xgboost(sizes: list[int]) -> None:
    print("| N | Seconds | Plain | Speed-up | Peak MB | Plain | Error | Plain |\n" + "|---" * 8 + "|")
    for size in sizes:
        ours, plain = (in_fresh_process(measure_xgboost, size, plain) for plain in (False, True))
        print(
            f"| {size:,} | {ours[0]:.2f} | {plain[0]:.2f} | {plain[0] / ours[0]:.1f}x | {ours[1]:.0f} | "
            f"{plain[1]:.0f} | {ours[2]:.5f} | {plain[2]:.5f} |",
            flush=True,
        )


def compare_auto(name: str, people: pd.DataFrame, providers: pd.DataFrame, costs: np.ndarray) -> None:
    table = people.join(providers)
    table = table.astype(dict.fromkeys(table.select_dtypes(exclude="number"), "category"))
    ours, plain = times_in_turn(
        [
            lambda: fit_cost(people, providers, costs, "auto"),
            lambda: XGBRegressor(enable_categorical=True).fit(table, costs),
        ],
        runs=3 if len(costs) <= 50_000 else 1,
    ).median()
    print(f"| {name} | {len(costs):,} | {ours:.3f} | {plain:.3f} | {ours / plain:.2f} |", flush=True)


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("part", choices=["xgboost", "auto", "wide"])
    parser.add_argument("--sizes", type=int, nargs="+", help="numbers of past matches")
    arguments = parser.parse_args()
    if arguments.part == "xgboost":
        compare_xgboost(arguments.sizes or [500_000, 1_500_000, 5_000_000])
        return
    print("| Market | N | Seconds | Plain | Time over plain |\n" + "|---" * 5 + "|")
    if arguments.part == "auto":
        for size in arguments.sizes or [500, 5_000, 50_000, 500_000, 5_000_000]:
            x, w, costs = french_rows(size)
            compare_auto("French", pd.DataFrame({"x": x}), pd.DataFrame({"w": w}), costs)
        return
    for name in WIDE:
        for size in arguments.sizes or [500, 5_000, 50_000, 500_000]:
            rng = np.random.default_rng(0)
            compare_auto(name, *DEVELOPMENT[name](rng).agency(rng, size).matches)


if __name__ == "__main__":
    main()
