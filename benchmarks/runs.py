"""The command line of a benchmark that runs some cases on some seeds."""

import argparse
from collections.abc import Collection


def cases_and_seeds(
    description: str, cases: Collection[str], usual: Collection[str] = ()
) -> tuple[list[str], range]:
    """Unless cases are named, the `usual` ones are run, or else all."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--case", nargs="+", choices=cases, default=usual or cases)
    given = parser.parse_args()
    return list(given.case), range(given.first_seed, given.first_seed + given.runs)
