import json
import re

import numpy as np
import plotly.graph_objects as go
import pytest

from matching_core.figures.decision.options import idea_chart
from matching_core.report.scenario.story import STORY
from matching_core.simulation.decision.decision import Decision
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from tests.figures.test_charts import numbers_in

STAKES = [
    Stakes(),
    Stakes(adherence=0, yearly_cost=0),
    Stakes(agency_size=1, success_value=0),
    Stakes(agency_size=10_000_000, success_value=1e12, yearly_cost=0),
]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::matching_core.DataWarning")
@pytest.mark.parametrize(
    "settings",
    [
        {"gamma": -0.1, "alpha": 0.5, "beta": 20, "mean": -2, "sd": 0.1, "eta": 0},
        {"gamma": 0.5, "market_size": 2, "sorting": -0.9},
        {"gamma": 0.01},
        {"market": "no_complementarity"},
        {"market": "substitutes", "sorting": 0.9},
        {"market": "own", "alpha": 20, "beta": 2, "effect": 0.1, "gamma": -0.08},
    ],
    ids=json.dumps,
)
def test_every_chart_and_sentence_of_a_decision_is_valid_and_finite(settings, few_histories):
    results = Results(Scenario(**{"market_size": 11, "train_size": 100, **settings}))
    for stakes in STAKES:
        decision = Decision(results, stakes, priority=2, max_loss=0)
        for section in (build(decision) for build in STORY.values()):
            words = [section.finding, *section.points, *section.paragraphs]
            for chart in section.charts:
                drawn = [trace.to_plotly_json() for trace in chart.figure.data]
                layout = chart.figure.layout.to_plotly_json()
                go.Figure(drawn, layout)
                assert np.isfinite(numbers_in([drawn, layout])).all(), chart.name
                assert len(chart.table())
                words.append(chart.title)
            assert not {"nan", "inf", "None"} & set(" ".join(words).split())
            assert len(" ".join(section.points).split()) <= 35, section.points
            assert not re.search("[\u0370-\u03ff]", " ".join(words))
            assert section.finding
            assert section.charts


def test_the_storys_first_sections_run_no_other_history():
    results = Results(Scenario(market_size=11, train_size=100, learner="linear"))
    decision = Decision(results, track=lambda _: pytest.fail("other histories were run"))
    assert [build(decision).heading for build in list(STORY.values())[:2]] == ["The idea", "The plan"]


@pytest.mark.parametrize(
    ("settings", "ending"),
    [
        ({}, "from 31% to 34%"),  # (22 + 40) / 2, and (20 + 48) / 2
        ({"gamma": -0.06}, "from 28% to 31%"),  # (20 + 36) / 2, and (22 + 40) / 2
        ({"market": "no_complementarity"}, "changes nothing: 40% either way"),
    ],
)
def test_the_idea_shows_the_markets_own_chances(settings, ending):
    assert idea_chart(Results(Scenario(**settings))).title.endswith(ending)
