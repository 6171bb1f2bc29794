import json

import numpy as np
import plotly.graph_objects as go
import pytest

from matching_core.figures.decision.options import idea_chart
from matching_core.report.scenario import story
from matching_core.report.scenario.case import Case
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from tests.figures.test_charts import numbers_in

SECTIONS = (story.in_brief, story.idea, story.gain, story.assumptions, story.options, story.losers)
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
def test_every_chart_and_sentence_of_a_decision_is_valid_and_finite(settings):
    results = Results(Scenario(**{"market_size": 11, "train_size": 100, **settings}))
    for stakes in STAKES:
        case = Case.of(results, stakes, priority=2, max_loss=0)
        for section in (build(case) for build in (*SECTIONS, story.worth, story.next_step)):
            words = [section.finding, *section.points, *section.paragraphs]
            for chart in section.charts:
                drawn = [trace.to_plotly_json() for trace in chart.figure.data]
                layout = chart.figure.layout.to_plotly_json()
                go.Figure(drawn, layout)
                assert np.isfinite(numbers_in([drawn, layout])).all(), chart.name
                assert len(chart.table())
                words.append(chart.title)
            assert not {"nan", "inf", "None"} & set(" ".join(words).split())
            assert all(len(point.split()) <= 35 for point in section.points), section.points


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
