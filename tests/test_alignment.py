"""Wherever arguments are paired by position, the same pandas labels in another order get a warning."""

import math

import numpy as np
import pandas as pd
import pytest

import matching_core as mc
from matching_core.welfare.held_out import hold_out

pytestmark = pytest.mark.filterwarnings("error::matching_core.DataWarning")

COST = pd.DataFrame([[0.1, 0.5, 0.3], [0.4, 0.2, 0.9], [0.7, 0.8, 0.1]], list("pqr"), list("ABC"))
PLACES = pd.Series({"A": 1, "B": 2, "C": 0})
PAST = (
    mc.french_market(gamma=0.1).sample(300, seed=0).assign(site=np.arange(300) % 2, desk=np.arange(300) % 30)
)
X, W, Y = PAST[["x"]], PAST[["w"]], PAST["y"]


def rows(table):
    return table.iloc[::-1]


def columns(table):
    return table.iloc[:, ::-1]


CALLS = [
    ("capacity.index", rows, lambda turn: mc.solve(COST, 1, capacity=turn(PLACES))),
    ("capacity.index", rows, lambda turn: mc.sweep(COST, [1], turn(PLACES))),
    ("base.index", rows, lambda turn: mc.solve(COST, 1, base=turn(COST))),
    ("base.columns", columns, lambda turn: mc.solve(COST, 1, base=turn(COST))),
    ("baseline_cost.index", rows, lambda turn: mc.solve(COST, 1, max_loss=1, baseline_cost=turn(COST["A"]))),
    ("cost.index", rows, lambda turn: mc.solve(COST, 1).expected(turn(COST))),
    ("cost.columns", columns, lambda turn: mc.solve(COST, 1).expected(turn(COST))),
    ("estimate.index", rows, lambda turn: mc.regret(COST, turn(COST), 1)),
    ("estimate.columns", columns, lambda turn: mc.regret(COST, turn(COST), 1)),
    ("costs.index", rows, lambda turn: mc.fit_cost(X, W, turn(Y), "linear")),
    ("providers.index", rows, lambda turn: mc.fit_cost(X, W, Y, "linear").paired(X, turn(W))),
    ("costs.index", rows, lambda turn: mc.evaluate(X, W, turn(Y), learner="linear")),
    ("groups.index", rows, lambda turn: mc.choose_eta(X, W, Y, "linear", groups=turn(PAST["site"]))),
    ("provider_ids.index", rows, lambda turn: hold_out(X, W, Y, "linear", provider_ids=turn(PAST["desk"]))),
    ("clusters.index", rows, lambda turn: hold_out(X, W, Y, "linear", clusters=turn(PAST["desk"]))),
]


@pytest.mark.parametrize(("name", "turn", "call"), CALLS)
def test_another_order_is_named(name, turn, call, recwarn):
    call(lambda table: table)
    assert not [warning for warning in recwarn if "another order" in str(warning.message)]
    call(turn)
    (message,) = (str(warning.message) for warning in recwarn if "another order" in str(warning.message))
    assert message.startswith(f"{name} has the same labels as")


def test_position_still_decides():
    with pytest.warns(mc.DataWarning, match="paired by position") as caught:
        plan = mc.solve(COST, math.inf, capacity=rows(PLACES))
    assert (plan.capacity.tolist(), caught[0].filename) == ([0, 2, 1], __file__)


def test_other_labels_or_none_get_no_warning():
    for capacity in PLACES.reset_index(drop=True), rows(PLACES).to_numpy(), 1:
        assert mc.solve(COST, 1, capacity=capacity).converged
