"""What an agency would be told from a scenario's history alone: the held-out test, and the forecast."""

from matching_core.simulation.results import Results
from matching_core.welfare.held_out import SHRUNK_LEARNERS, Forecast, Forecaster, Gain, PredictedGain


def held_out_gain(results: Results) -> Gain:
    """The test that an agency's own data get, on one split, with the true gain of the plans tested."""

    def compute() -> Gain:
        x, w = results.history()[["x", "w"]].to_numpy().T
        return results.folds.gain("auto", true_cost=lambda i, j: 1 - results.market.chance(x[i], w[j]))

    return results.kept_with_fit("Testing on held-out matches", compute)


def forecast_of(results: Results) -> Forecast | None:
    """What to expect of the learned plan. None without a plan, or a test."""
    if not results.eta or not held_out_gain(results).enough_data:
        return None
    scenario = results.scenario
    shrunk_model = results if scenario.learner in SHRUNK_LEARNERS else results.changed(learner="auto")

    def compute() -> Forecast | None:
        chances, practice = results.plan().chances, results.practice
        base = None if practice is None else (practice / practice.mean())[None]
        forecaster = Forecaster(
            shrunk_model=shrunk_model.model,
            held_out=shrunk_model.folds,
            matches=scenario.train_size,
            providers=scenario.market_size,
        )
        return forecaster.forecast(PredictedGain.of_blocks(shrunk_model.estimate[None], chances[None], base))

    return results.kept_with_plan("Forecasting the gain", compute)
