import numpy as np
import pytest

import matching_core as mc
from matching_core.simulation.lessons import Lottery, Pairing, SinkhornRun, best_caseworkers_match, small_cost
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario


def test_the_best_pairing_comes_first_and_its_reverse_last():
    best = Pairing.of((2, 4, 0, 3, 1)).best
    assert best.place == (1, 120)
    assert Pairing.of(best.columns[::-1]).place == (120, 120)


def test_the_best_caseworker_goes_to_someone_with_an_even_chance():
    place, x = best_caseworkers_match(Results(Scenario()))
    assert place > 1
    assert x == pytest.approx(0.5, abs=0.06)  # the paper's footnote 8


def test_the_steps_that_are_shown_end_at_the_plan():
    run = SinkhornRun.of(20)
    np.testing.assert_allclose(run.matrices[-1], mc.solve(small_cost(12), 20).matrix, atol=1e-9)
    assert run.steps_to_settle < SinkhornRun.of(200).steps_to_settle < len(run.matrices)


def test_many_tickets_give_the_plans_chances():
    lottery = Lottery.of(30)
    np.testing.assert_allclose(lottery.frequencies(10**8, seed=0), lottery.chances, atol=3e-4)
    assert len(lottery.weights) <= (4 - 1) ** 2 + 1
