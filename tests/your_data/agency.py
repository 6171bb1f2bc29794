"""Small agencies for the tests of planning, the commands and the page."""

from dataclasses import replace

import numpy as np
import pandas as pd

from matching_core.empirical import AssignmentTerms, Input, MethodSettings, Roles
from matching_core.empirical.assignment.rosters import read_rosters
from matching_core.empirical.history.checked import check_history
from matching_core.tables import parse_table
from matching_core.your_data import Analysis

COLUMNS = Roles("y", True, ("x",), ("w",), "provider", (), "person", "places")
SETTINGS = MethodSettings(learner="linear", eta=5.0)
TERMS = AssignmentTerms("person", "provider", "places")


def table(frame, name="history.csv"):
    return parse_table(pd.DataFrame(frame).to_csv(index=False).encode(), name)


def history(rows=600, seed=0, strength=1.0):
    """High x does best with high w. Each of 20 providers works in one of two offices."""
    rng = np.random.default_rng(seed)
    provider, x = rng.integers(20, size=rows), rng.uniform(-1, 1, rows).round(3)
    w = np.linspace(-1, 1, 20).round(3)[provider]
    y = 10 + x + w + strength * x * w + rng.normal(0, 0.3, rows)
    office = np.where(provider % 2, "east", "west")
    return pd.DataFrame({"x": x, "w": w, "provider": provider, "office": office, "y": y.round(3)})


def people(count, **more):
    return pd.DataFrame(
        {"person": [f"P{k}" for k in range(count)], "x": np.linspace(-0.9, 0.9, count), **more}
    )


def providers(places, **more):
    ids = [f"C{k}" for k in range(len(places))]
    return pd.DataFrame({"provider": ids, "w": np.linspace(-0.9, 0.9, len(places)), "places": places, **more})


def past(frame=None, **changes):
    return check_history(table(history() if frame is None else frame), replace(COLUMNS, **changes))


def analysis(frame=None, settings=SETTINGS, **changes):
    given = Input(table(history() if frame is None else frame))
    return Analysis(given, replace(COLUMNS, **changes), settings, needs_ids=False)


def evaluation(frame=None, settings=SETTINGS, **changes):
    return analysis(frame, settings, **changes).evaluation


def rosters(people, providers, frame=None, **changes):
    tables = table(people, "people.csv"), table(providers, "providers.csv")
    return read_rosters(*tables, past(frame, **changes), TERMS)


def star_rosters(data_folder):
    """The recipe in docs/your-data.md."""
    star = pd.read_csv(data_folder / "star_kindergarten.csv")
    return star, star.drop_duplicates("gktchid")
