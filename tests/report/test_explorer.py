import pytest

from matching_core.errors import InputError
from matching_core.report.explorer.stops import stops_for
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario


@pytest.mark.parametrize(
    "settings", [{"learner": "xgboost"}, {"train_size": 5_000_000}, {"market_size": 1_000, "gamma": 0.123}]
)
def test_a_slow_scenario_gets_fewer_stops_and_its_own_among_them(settings):
    scenario = Scenario(eta=37, **settings)
    stops, usual = stops_for(Results(scenario)), stops_for(Results(Scenario()))
    assert 6 <= len(stops.gamma) * len(stops.train_size) < len(usual.gamma) * len(usual.train_size)
    assert all(getattr(scenario, name) in values for name, values in stops._asdict().items())


def test_too_large_a_market_is_refused():
    with pytest.raises(InputError, match="at most 1,000 job seekers"):
        stops_for(Results(Scenario(market_size=2_000)))
