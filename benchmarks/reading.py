"""The time to read a large CSV, with and without a title and a note, against `pandas.read_csv`.

python -m benchmarks.reading [--rows 500000] [--runs 5]
"""

import io

import numpy as np
import pandas as pd

import matching_core as mc
from benchmarks.harness import command_line, times_in_turn


def main() -> None:
    parser = command_line(__doc__, runs=5)
    parser.add_argument("--rows", type=int, default=500_000)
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
    seconds = times_in_turn(list(readers.values()), arguments.runs).min()
    print(f"| {len(plain) >> 20} MB | Best time | Against pandas |\n|---|---|---|")
    for name, own in zip(readers, seconds, strict=True):
        print(f"| {name} | {own:.2f} s | {own / seconds[0]:.1f}x |")


if __name__ == "__main__":
    main()
