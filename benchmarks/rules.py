"""Processor time and peak memory of `assign` on a large group, with rules and without.

    python -m benchmarks.rules [--people 20000] [--providers 1000] [--rules 0 3 30] [--eta auto] [--exact]
                               [--costly]

Each rule binds 2% of the people, at random, to half of the providers. Each run is a fresh process, and
only its `assign` is timed. `--exact` also prices every rule on all the people, to show the error of the
sample. With `--costly`, the first three rules bind to providers who are alike, and so cost far more.
Linux only.
"""

import argparse
import math
import resource
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.agency import Agency, columns_for, formula
from benchmarks.harness import command_line, in_fresh_process, processor_time
from matching_core.empirical.assignment import prices

PAST_MATCHES, BOUND, SUITED = 20_000, 0.02, 0.5


def agency_of(options: argparse.Namespace, rules: int) -> Agency:
    rng, mean = np.random.default_rng(0), formula("x + 0.3 * w + 0.3 * x * w + 0.2 * z * v")
    history = pd.DataFrame(rng.normal(size=(PAST_MATCHES, 4)), columns=["x", "z", "w", "v"])
    history["y"] = mean(history, history) + rng.normal(size=PAST_MATCHES)
    people = pd.DataFrame(rng.normal(size=(options.people, 2)), columns=["x", "z"])
    staff = pd.DataFrame(rng.normal(size=(options.providers, 2)), columns=["w", "v"])
    people, staff = people.reset_index(names="person"), staff.reset_index(names="worker")
    staff["places"] = math.ceil(1.2 * options.people / options.providers)
    for rule in range(rules):
        people[f"needs_{rule}"] = rng.random(options.people) < BOUND
        side = staff["w"] * math.cos(rule) + staff["v"] * math.sin(rule) > 0
        staff[f"has_{rule}"] = side if options.costly and rule < 3 else rng.random(options.providers) < SUITED
    return Agency(history, staff, mean, columns_for(["x", "z"], ["w", "v"]), people=people)


def run(options: argparse.Namespace, rules: int, exact: bool = False) -> tuple[float, float, list[float]]:
    """Processor seconds, peak resident megabytes, and each rule's price as a share of the gain."""
    agency = agency_of(options, rules)
    analysis = agency.analyse(eta=options.eta if options.eta == "auto" else float(options.eta))
    require = [f"needs_{rule}=yes:has_{rule}=yes" for rule in range(rules)]
    if exact:
        prices._MOST_PAIRS_SOLVED = math.inf
    roles = {"person_id": "person", "provider_id": "worker", "capacity": "places"}
    seconds, result = processor_time(
        partial(analysis.assign, agency.people, agency.staff, require=require, **roles)
    )
    return (
        seconds,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        [price / result.assignment.predicted_gain for price in result.assignment.prices.values()],
    )


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("--people", type=int, default=20_000)
    parser.add_argument("--providers", type=int, default=1_000)
    parser.add_argument("--rules", type=int, nargs="+", default=[0, 3, 30])
    parser.add_argument("--eta", default="auto")
    parser.add_argument("--exact", action="store_true")
    parser.add_argument("--costly", action="store_true")
    options, first = parser.parse_args(), None
    for rules in options.rules:
        seconds, megabytes, sampled = in_fresh_process(run, options, rules)
        first = first or seconds
        print(f"{rules} rules: {seconds:.1f} s, {seconds / first:.1f}x; {megabytes:,.0f} MB", flush=True)
    if options.exact:
        for rough, exact in zip(sampled, in_fresh_process(run, options, rules, True)[2], strict=True):
            print(f"A price of {exact:.2%} of the gain was given as {rough:.2%}")


if __name__ == "__main__":
    main()
