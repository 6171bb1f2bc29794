"""The work of one task: a row of results for each learner and eta."""

from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from matching_core._utils.arrays import Floats
from matching_core._utils.stages import StageCache
from matching_core._utils.threads import one_blas_thread
from matching_core.learners import fit_history, read_history
from matching_core.simulation.results import Results
from matching_core.study.design import Task
from matching_core.transport.blocks import shrink
from matching_core.welfare.regret import error_norms

_ORACLES = StageCache(max_bytes=256 * 1024**2)
"""The true costs and their plans, which all repetitions in this process share."""


class Row(NamedTuple):
    """A line of `results.csv`. `docs/study.md` defines the columns."""

    market: str
    gamma: float | None
    train_size: int
    learner: str
    eta: float
    repetition: int
    gain_pp: float
    relative_gain: float | None
    oracle_gain_pp: float
    attainable_gain_pp: float
    l1_error: float
    plan_distance: float
    rank_gap: float
    market_size: int
    seed: int


KEY = Row._fields[:6]
"""The columns that tell rows apart."""


def keys_of(task: Task) -> list[tuple[str, float | None, int, str, float, int]]:
    scenario = task.scenario
    gamma = scenario.market_arguments.get("gamma")
    return [
        (scenario.market, gamma, scenario.train_size, learner, eta, task.repetition)
        for learner in task.learners
        for eta in task.etas
    ]


def plan_distance(picture: Floats, other: Floats) -> float:
    """The share of matches that two plans place differently, between tenths of each side."""
    return float(np.abs(shrink(picture - other, 10)).mean() / 2)


def rank_gaps(size: int) -> Floats:
    """How far apart the two ranks of each pair are, from 0 to 100."""
    ranks = (np.arange(size) + 0.5) * 100 / size
    return np.abs(ranks[:, None] - ranks)


def run_task(task: Task) -> list[Row]:
    """Each plan is solved afresh and on one thread, so a row depends on nothing but its own settings."""
    scenario, rows = task.scenario, []
    truth = Results(scenario, _ORACLES)
    with threadpool_limits(1, user_api="openmp"), one_blas_thread():
        sample = truth.market.sample(scenario.train_size, scenario.seed, scenario.sorting)
        history = read_history(sample[["x"]], sample[["w"]], 1 - sample["y"])
        del sample
        estimates = {
            learner: fit_history(history, learner, scenario.seed, scenario.kind.interactions).cost(
                *truth.roster
            )
            for learner in task.learners
        }
        for key in keys_of(task):
            *_, learner, eta, _repetition = key
            estimate = estimates[learner]
            plan = truth.solve(estimate, eta)
            learned, oracle = truth.score(plan), truth.outcome("oracle", eta)
            rows.append(
                Row(
                    *key,
                    gain_pp=learned.gain_pp,
                    relative_gain=learned.relative_gain,
                    oracle_gain_pp=oracle.gain_pp,
                    attainable_gain_pp=100 * truth.reference_costs.attainable,
                    l1_error=error_norms(estimate - truth.cost)[0],
                    plan_distance=plan_distance(learned.picture, oracle.picture),
                    rank_gap=plan.expected(rank_gaps(scenario.market_size)),
                    market_size=scenario.market_size,
                    seed=scenario.seed,
                )
            )
    return rows
