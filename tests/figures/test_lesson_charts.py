"""The charts of prices and of sectors hold their data at every position of their sliders."""

import numpy as np
import plotly.graph_objects as go
import pytest

import matching_core as mc
from matching_core.figures.lessons import prices_chart
from matching_core.figures.lessons_sectors import RATES_SHOWN, blocks_chart, sector_rates_chart
from matching_core.figures.packing import Pack
from matching_core.simulation.lessons import SinkhornRun
from matching_core.simulation.lessons_sectors import SectorMarket, SectorPlans
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import range_of


def check(chart):
    go.Figure(chart.figure.to_plotly_json())  # Plotly's own validation
    Pack().chart(chart)
    assert not chart.table().isna().any(axis=None)


@pytest.mark.parametrize("eta", range_of("lesson_eta").steps)
def test_no_price_runs_off_its_scale_and_the_best_caseworker_is_dearest(eta):
    run = SinkhornRun.of(eta)
    chart = prices_chart(run, step=2)
    check(chart)
    for prices, axis in zip(run.prices, ("yaxis2", "xaxis2"), strict=True):
        low, high = chart.figure.layout[axis]["range"]
        assert low < 100 * prices.min() < 100 * prices.max() < high
    assert (run.prices[1][2:].argmax(axis=1) == 11).all()


def test_the_rates_of_sectors_stay_on_their_colour_scale():
    for fit in (range_of("lesson_fit").low, range_of("lesson_fit").high):
        own, other = SectorMarket(mc.french_market(), fit).success_rates(200)
        check(sector_rates_chart(own, other))
        assert RATES_SHOWN[0] < 100 * other <= 100 * own < RATES_SHOWN[1]


def test_each_blocks_label_is_the_share_that_its_cells_hold():
    small = Results(Scenario(market_size=72, train_size=300))
    chart = blocks_chart(SectorPlans.of(small, fit=0.01))
    check(chart)
    held = chart.table().groupby(["sector", "speciality"])["chance_against_random"].mean() / 3
    notes = sorted((note["x"], note["y"], note["text"]) for note in chart.figure.layout["annotations"])
    np.testing.assert_allclose([int(text[:-1]) for *_, text in notes], 100 * held, atol=0.51)
