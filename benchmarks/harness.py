"""What the benchmarks share: their command lines, the loop over seeds, and the clocks."""

import argparse
import multiprocessing
import time
import warnings
from collections.abc import Callable, Collection, Sequence
from typing import TypeVar

import pandas as pd
from joblib import Parallel, delayed

T = TypeVar("T")
Row = dict[str, object]


def command_line(description: str, runs: int | None = None) -> argparse.ArgumentParser:
    """With `--runs`, if its default is given."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    if runs is not None:
        parser.add_argument("--runs", "--repetitions", type=int, default=runs, help=f"default: {runs}")
    return parser


def seeded_command_line(
    description: str, runs: int, first_seed: int = 0, *, cases: Collection[str], usual: Collection[str] = ()
) -> argparse.ArgumentParser:
    """For one that repeats cases on seeds. Unless some are named, the `usual` ones are run, or all."""
    parser = command_line(description, runs)
    parser.add_argument("--first-seed", type=int, default=first_seed, help=f"default: {first_seed}")
    parser.add_argument("--case", nargs="+", choices=cases, default=list(usual or cases), metavar="NAME")
    parser.add_argument("--jobs", type=int, default=1, help="processes, which change no figure")
    return parser


def run_parts(description: str, *parts: Callable[[], None]) -> None:
    """Run the parts that the command line names, or else all."""
    by_name = {part.__name__: part for part in parts}
    parser = command_line(description)
    parser.add_argument("part", nargs="*", help=", ".join(by_name))
    names = parser.parse_args().part
    if unknown := [name for name in names if name not in by_name]:
        parser.error(f"no part is called {unknown[0]!r}; choose from {', '.join(by_name)}")
    for name in names or by_name:
        by_name[name]()


def repeat(
    run: Callable[[int], list[Row] | Row], options: argparse.Namespace, block: int = 0
) -> pd.DataFrame:
    """The rows that `run` gives for each seed. Cases with another `block` get other seeds."""
    first = options.first_seed + block * options.runs
    seeds = range(first, first + options.runs)
    results = Parallel(options.jobs)(delayed(_rows)(run, seed) for seed in seeds)
    return pd.DataFrame([row for rows in results for row in rows])


def _rows(run: Callable[[int], list[Row] | Row], seed: int) -> list[Row]:
    # Not at the top: a benchmark of memory must start its processes from a small one.
    from matching_core import DataWarning

    with warnings.catch_warnings(action="ignore", category=DataWarning):
        rows = run(seed)
    return rows if isinstance(rows, list) else [rows]


def least_time(
    work: Callable[[], T], runs: int = 1, seconds: float = 0.0, clock: Callable[[], float] = time.perf_counter
) -> tuple[float, T]:
    """The least time of `runs` runs, or of as many as fill `seconds`, and the last result."""
    times: list[float] = []
    while len(times) < runs or sum(times) < seconds:
        start = clock()
        result = work()
        times.append(clock() - start)
    return min(times), result


def processor_time(work: Callable[[], T], runs: int = 1) -> tuple[float, T]:
    """The same by the processor's clock, which other programs disturb less."""
    return least_time(work, runs, clock=time.process_time)


def times_in_turn(works: Sequence[Callable[[], object]], runs: int) -> pd.DataFrame:
    """A column of seconds for each piece of work. They take turns, so that they meet the same load."""
    return pd.DataFrame([[least_time(work)[0] for work in works] for _ in range(runs)])


def in_fresh_process(work: Callable[..., T], *arguments: object) -> T:
    """So that it inherits no memory from earlier work, and leaves none behind."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(work, arguments)
