from dataclasses import replace

import numpy as np
import pytest
from sklearn.base import BaseEstimator, RegressorMixin

import matching_core as mc
from matching_core.welfare.held_out import choose_eta, evaluate
from matching_core.welfare.held_out.choice import GRID, FoldSums, best_candidate


class Backwards(RegressorMixin, BaseEstimator):
    """Predicts +xw whatever it is shown."""

    def fit(self, features, costs):
        return self

    def predict(self, features):
        return features[:, 0] * features[:, 1]


def test_a_good_model_is_followed_closely(bilinear):
    choice = choose_eta(*bilinear(2_000).data)
    assert choice.eta == max(choice.candidates)
    assert len(choice.gains) == len(choice.candidates)
    assert choice.gains[-1] > choice.gains[0] > 0


def test_an_overfitted_model_gets_a_gentle_eta_that_beats_the_exact_plan():
    market = mc.assortative_market()
    history, roster = market.sample(5_000), market.roster(100)
    data = history["x"], history["w"], 1 - history["y"]
    choice = choose_eta(*data, "xgboost", interactions=False)
    estimate = mc.fit_cost(*data, "xgboost", interactions=False).cost(*roster)
    chosen, exact = (mc.solve(estimate, eta).expected(market.cost(*roster)) for eta in (choice.eta, np.inf))
    assert choice.eta < 40
    assert chosen < exact
    assert "gentle" in choice.note


def test_a_harmful_model_gets_the_gentlest_eta(bilinear):
    choice = choose_eta(*bilinear(2_000).data, Backwards())
    assert choice.eta == min(choice.candidates)
    assert max(choice.gains) < 0


@pytest.mark.parametrize("learner", ["auto", "xgboost"])
def test_eta_has_units_of_one_over_cost(bilinear, learner):
    x, w, costs = bilinear(600).data
    plain, scaled = choose_eta(x, w, costs, learner), choose_eta(x, w, 1_000 * costs, learner)
    assert scaled.eta == pytest.approx(plain.eta / 1_000)


def test_only_a_clear_lead_overrules_the_proposal():
    count, lead = 10_000, np.where(GRID == 16, 1.0, 0.0)
    # Independent scores of variance 1/2: the difference of two means has a standard error of 0.01.
    trusted = FoldSums(count, 0 * lead, count * np.eye(GRID.size) / 2, 100, 100, 100)
    assert best_candidate([replace(trusted, totals=0.02 * count * lead)], spread=0.1)[0] == GRID[-1]
    assert best_candidate([replace(trusted, totals=0.03 * count * lead)], spread=0.1)[0] == 16


def test_each_folds_eta_is_chosen_before_its_outcomes_are_seen(bilinear):
    # The first fold has no warning that the model is harmful, and its loss stays in the estimate.
    history = bilinear(4_000)
    gain = evaluate(*history.data, "auto", Backwards())
    assert gain.etas[0] > 5 * max(gain.etas[1:])
    assert gain.etas[1:] == pytest.approx([GRID[0] / history.costs.std()] * 3)
    assert gain.high < 0
    assert "chosen from earlier matches only" in gain.policy


def test_too_little_data_gives_the_gentlest_eta(bilinear):
    with pytest.warns(mc.DataWarning, match="Too little data"):
        choice = choose_eta(*bilinear(40).data)
    assert (choice.eta, choice.gains) == (min(choice.candidates), ())
    assert "Too little data" in choice.note
