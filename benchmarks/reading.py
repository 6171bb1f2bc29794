"""The time to read a large CSV, with and without a title and a note, against `pandas.read_csv`.

python -m benchmarks.reading [--rows 500000] [--repetitions 5]
"""

import argparse
import io
import timeit

import numpy as np
import pandas as pd

import matching_core as mc


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=500_000)
    parser.add_argument("--repetitions", type=int, default=5)
    arguments = parser.parse_args()
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(arguments.rows, 20)).round(4)).add_prefix("x")
    frame.insert(0, "id", [f"P{k}" for k in range(len(frame))])
    plain = frame.assign(sector=rng.choice(["care", "retail"], len(frame))).to_csv(index=False).encode()
    titled = b"Spring intake\n\n" + plain + b"Source: the office\n"
    readers = {
        "`pandas.read_csv`": lambda: pd.read_csv(io.BytesIO(plain)),
        "`read_table`": lambda: mc.read_table(io.BytesIO(plain)),
        "`read_table`, with a title and a note": lambda: mc.read_table(io.BytesIO(titled)),
    }
    rounds = [
        [timeit.timeit(read, number=1) for read in readers.values()] for _ in range(arguments.repetitions)
    ]
    seconds = np.min(rounds, axis=0)
    print(f"| {len(plain) >> 20} MB | Best time | Against pandas |\n|---|---|---|")
    for name, own in zip(readers, seconds, strict=True):
        print(f"| {name} | {own:.2f} s | {own / seconds[0]:.1f}x |")


if __name__ == "__main__":
    main()
