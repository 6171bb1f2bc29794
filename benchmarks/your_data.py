"""Time and memory of `who-with-whom assign` on large files, against pandas and plain XGBoost.

    python -m benchmarks.your_data [--rows 1000000] [--runs 3] [--binary] [FLAG OF ASSIGN ...]

The history has ten features a side, and the rosters 10,000 people and 300 providers in one group. The
baseline reads the same three files with `pandas.read_csv`, fits `XGBRegressor()` and predicts every pair,
in batches to spare its memory. The command also checks the data, measures the held-out gain, solves,
draws and writes its five files. Each run is a fresh process, timed from its start. Linux only.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import command_line, in_fresh_process

PEOPLE, PROVIDERS, FEATURES = 10_000, 300, 10
PERSON = [f"x{k}" for k in range(FEATURES)]
PROVIDER = [f"w{k}" for k in range(FEATURES)]

BASELINE = f"""
import numpy as np, pandas as pd
from xgboost import XGBRegressor
history, people, providers = (pd.read_csv(f"{{name}}.csv") for name in ("history", "people", "providers"))
model = XGBRegressor().fit(history[{PERSON + PROVIDER}], history["outcome"])
x, w = people[{PERSON}].to_numpy("float32"), providers[{PROVIDER}].to_numpy("float32")
pairs = (np.hstack([np.repeat(xs, len(w), 0), np.tile(w, (len(xs), 1))]) for xs in np.array_split(x, 20))
predictions = np.concatenate([model.predict(batch) for batch in pairs])
"""

ASSIGN = (
    "-m matching_core assign --history history.csv --people people.csv --providers providers.csv "
    f"--out result --outcome outcome --higher-is-better --person-features {','.join(PERSON)} "
    f"--provider-features {','.join(PROVIDER)} --person-id person --provider-id provider --capacity places"
)


def write_inputs(folder: Path, rows: int, binary: bool) -> None:
    """Runs in its own process: a child's peak memory starts from its parent's, which must stay small."""
    rng = np.random.default_rng(0)

    def table(size: int, names: list[str]) -> pd.DataFrame:
        return pd.DataFrame(rng.normal(size=(size, FEATURES)).round(4), columns=names)

    providers = table(PROVIDERS, PROVIDER).assign(provider=[f"C{k}" for k in range(PROVIDERS)])
    history = table(rows, PERSON).join(
        providers.iloc[rng.integers(PROVIDERS, size=rows)].reset_index(drop=True)
    )
    outcome = history.eval("x0 + 0.5 * sin(x1) + 0.3 * w0 + 0.3 * x0 * w0 + 0.2 * abs(x2) * w1") + rng.normal(
        size=rows
    )
    history.assign(outcome=(outcome > 0).astype(int) if binary else outcome.round(4)).to_csv(
        folder / "history.csv", index=False
    )
    table(PEOPLE, PERSON).assign(person=[f"P{k}" for k in range(PEOPLE)]).to_csv(
        folder / "people.csv", index=False
    )
    providers.assign(places=rng.integers(25, 50, PROVIDERS)).to_csv(folder / "providers.csv", index=False)


def measure(arguments: list[str], folder: Path) -> tuple[float, float]:
    """Seconds, and peak resident megabytes."""
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *arguments], cwd=folder, env=environment, stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit("A run failed.")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    parser = command_line(__doc__, runs=3)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--binary", action="store_true", help="A yes-or-no outcome instead of a score.")
    options, flags = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        in_fresh_process(write_inputs, folder, options.rows, options.binary)
        print(
            f"history.csv: {(folder / 'history.csv').stat().st_size / 2**20:.0f} MB; {os.cpu_count()} cores\n"
        )
        # They take turns, so that they meet the same load.
        runs = [
            (*measure(["-c", BASELINE], folder), *measure([*ASSIGN.split(), *flags], folder))
            for _ in range(options.runs)
        ]
    plain_time, plain_memory, our_time, our_memory = map(statistics.median, zip(*runs, strict=True))
    print("| | Baseline | assign | Ratio |\n|---|---|---|---|")
    print(f"| Seconds | {plain_time:.1f} | {our_time:.1f} | {our_time / plain_time:.1f}x |")
    print(f"| Peak MB | {plain_memory:,.0f} | {our_memory:,.0f} | {our_memory / plain_memory:.1f}x |")


if __name__ == "__main__":
    main()
