"""The map's cells against single scenarios and SciPy, its bounds, and its title against its cells."""

import math
import re
from itertools import permutations

import numpy as np
import plotly.graph_objects as go
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from matching_core import french_market
from matching_core._utils.stages import BYTES_OF_A_KEY, StageCache
from matching_core.figures.gain_map import map_chart
from matching_core.simulation import gain_map
from matching_core.simulation.gain_map import STOPS, GainMap, MapValues, chosen_axes, usable_axes
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import DEFAULTS, ETAS, MAP_AXES, MAP_FIGURES, MARKETS, range_of
from matching_core.ui.hosting.allowance import MOST
from tests.report.test_slides import shape_for

pytestmark = pytest.mark.filterwarnings("ignore::matching_core.DataWarning")

SMALL = Scenario(market_size=10, train_size=300, learner="linear", seed=4)


@pytest.fixture
def few_cells(monkeypatch):
    monkeypatch.setattr(gain_map, "HISTORIES", 3)
    for key, stops in {
        "gamma": (-0.1, 0.0, 0.2),
        "train_size": (200, 300, 500),
        "sorting": (-0.6, 0, 0.3),
    }.items():
        monkeypatch.setitem(STOPS, key, stops)


def finished(work):
    while work.rounds.done < work.rounds.total:
        work.rounds.step()
    return work


def test_every_stop_is_one_that_a_link_and_a_shared_server_allow():
    assert list(STOPS) == list(MAP_AXES)
    for key, stops in STOPS.items():
        assert [range_of(key).read(str(stop)) for stop in stops] == sorted(stops)
        assert DEFAULTS[key] in stops
        assert stops[-1] <= MOST.get(key, math.inf)
        assert len(stops) % 2, "a coarse map has both ends"


@pytest.mark.parametrize(("across", "up"), [("gamma", "train_size"), ("sorting", "eta")])
def test_a_cell_is_the_mean_of_its_single_scenarios(few_cells, across, up):
    results = Results(SMALL)
    maps = {
        of: finished(GainMap(results, of, across, up)).cells() for of in ("gain", "share", "regret", "best")
    }
    for column, row in ((0, 2), (2, -1)):
        cell = Results(SMALL).changed(**{across: STOPS[across][column], up: STOPS[up][row]})
        singles = [cell.changed(seed=seed) for seed in (4, 5, 6)]
        expected = {
            "gain": np.mean([single.outcome().gain for single in singles]),
            "share": np.mean([single.outcome().relative_gain for single in singles]),
            "regret": np.mean([single.regret.realised for single in singles]),
            "best": cell.reference_costs.attainable,
        }
        assert {of: cells.values[row, column] for of, cells in maps.items()} == pytest.approx(expected)
        error = np.std([single.outcome().gain for single in singles], ddof=1) / math.sqrt(3)
        assert maps["gain"].largest_error >= error - 1e-12
    assert maps["gain"].histories == 3


def test_the_best_eta_has_the_highest_mean_gain(few_cells):
    cells = finished(GainMap(Results(SMALL), "best_eta", "gamma", "eta")).cells()
    for column, gamma in enumerate(STOPS["gamma"]):
        singles = [Results(SMALL).changed(gamma=gamma, seed=seed) for seed in (4, 5, 6)]
        means = {eta: np.mean([single.outcome(eta=eta).gain for single in singles]) for eta in ETAS}
        best = cells.values[0, column]
        assert means.get(best, 0) == pytest.approx(
            max(*means.values(), 0), abs=5e-5 if np.isnan(best) else 1e-8
        )


def test_the_best_gain_is_scipys():
    cells = finished(GainMap(Results(SMALL), "best", "gamma", "sd")).cells()
    for (row, column), value in np.ndenumerate(cells.values):
        market = french_market(STOPS["gamma"][column], sd=STOPS["sd"][row])
        cost = market.cost(*market.roster(10))
        assert value == pytest.approx(cost.mean() - cost[linear_sum_assignment(cost)].mean(), abs=1e-12)


def test_it_is_coarse_first_keeps_only_numbers_and_is_made_once_for_all(few_cells):
    cache = StageCache()
    first = GainMap(Results(SMALL, cache), "gain", "gamma", "train_size")
    for _ in range(first.coarse_steps):
        assert first.cells() is None
        first.rounds.step()
    assert (first.cells().values.shape, first.cells().histories) == ((2, 2), 1)
    assert finished(first).cells().values.shape == (3, 3)
    assert cache.nbytes < (BYTES_OF_A_KEY + 1_000) * first.rounds.total

    elsewhere = Results(SMALL, cache).changed(gamma=0.13, train_size=777, people_are="pupils")
    second = GainMap(elsewhere, "regret", "train_size", "gamma")
    second.rounds.catch_up()
    assert second.rounds.done == second.rounds.total


def test_a_slow_scenario_gets_fewer_histories_then_fewer_cells_then_no_map():
    works = [
        GainMap(Results(Scenario(train_size=size)), "gain", "gamma", "sd")
        for size in (5_000, 200_000, 1_000_000, 5_000_000)
    ]
    assert [(work.rounds.count, work.rounds.total) for work in works] == [(8, 567), (3, 252), (2, 60), (0, 0)]
    assert [work.is_too_slow for work in works] == [False, False, False, True]


def test_a_market_that_cannot_exist_is_blank():
    own = Results(SMALL).changed(market="own", effect=0.3)
    cells = finished(GainMap(own, "best", "gamma", "alpha")).cells()
    exists = [[own.scenario.can_have(gamma=x, alpha=y) for x in STOPS["gamma"]] for y in STOPS["alpha"]]
    assert np.isfinite(cells.values).tolist() == exists
    assert not np.all(exists)


@pytest.mark.parametrize("of", ["share", "best_eta"])
def test_where_nothing_can_be_gained_there_is_no_share_and_no_best_eta(few_cells, of):
    flat = Results(SMALL).changed(market="no_complementarity")
    cells = finished(GainMap(flat, of, "sorting", "eta")).cells()
    assert np.isnan(cells.values).all()
    assert re.match("There is no gain|No η gains", map_chart(cells, flat, 0.003).title)


@pytest.mark.parametrize("market", MARKETS)
def test_any_two_keys_give_two_axes_that_the_market_reads(market):
    scenario = Scenario(market=market)
    for asked in [*permutations(MAP_AXES, 2), *zip(MAP_AXES, MAP_AXES, strict=True)]:
        axes = chosen_axes(scenario, *asked)
        assert len(set(axes) & set(usable_axes(scenario))) == 2
        assert set(axes) >= set(asked) & set(usable_axes(scenario))


def cells_of(of, values, across="gamma", up="train_size"):
    columns, rows = (list(range(len(STOPS[key]))) for key in (across, up))
    values = np.resize(np.array(values, dtype=float), (len(rows), len(columns)))
    return MapValues(of=of, across=across, up=up, columns=columns, rows=rows, values=values, histories=3)


@given(
    row=st.lists(st.sampled_from([-0.01, 0.001, 0.02, math.nan]), min_size=9, max_size=9),
    needed=st.sampled_from([0, 0.003, 0.5]),
)
def test_the_title_and_the_line_say_where_the_plan_pays(row, needed):
    chart, gains = map_chart(cells_of("gain", row), Results(SMALL), needed), np.array(row)
    title, pays = chart.title.replace("−", "-"), gains > needed
    if said := re.search("pays where γ is (.*)", title):
        gammas, holds = np.array(STOPS["gamma"]), np.zeros(9, dtype=bool)
        for span in said[1].split(", or "):
            ends = [float(number) for number in re.findall(r"-?[\d.]+", span)]
            low, high = -1 if "less" in span else ends[0], 1 if "more" in span else ends[-1]
            holds |= (gammas >= low) & (gammas <= high)
        assert (holds & ~np.isnan(gains)).tolist() == pays.tolist()
    elif said := re.search(r"In (\d+) of (\d+) cells", title):
        assert (int(said[1]), int(said[2])) == (7 * pays.sum(), 7 * np.isfinite(gains).sum())
    else:
        assert pays.sum() in (0, np.isfinite(gains).sum())
    edges = {x for trace in chart.figure.data if trace.name == "Starts to pay" for x in trace.x} - {None}
    assert edges == {
        at + 0.5 for at in range(8) if pays[at] != pays[at + 1] and np.isfinite(gains[at : at + 2]).all()
    }


def test_the_title_names_the_axis_that_matters_more():
    def title(along_x, along_y):
        values = np.add.outer(np.linspace(0, along_y, 7), np.linspace(0, along_x, 9))
        return map_chart(cells_of("regret", values), Results(SMALL), None).title

    assert title(0.02, 0) == "Regret depends on γ but not on N, and runs from 0.00 to 2.00 points"
    assert title(0.01, 0.02).startswith("Regret depends more on N than on γ")
    assert "about as much" in title(0.01, 0.011)
    assert title(0, 0) == "Regret is 0.00 points all over this map"


@pytest.mark.parametrize(
    ("settings", "place"),
    [({"gamma": 0.06, "eta": math.inf}, (6, 6)), ({"gamma": 0.03}, (4.5, 3)), ({"eta": 0.1}, (6, -0.5))],
)
def test_the_ring_is_on_the_scenario(settings, place):
    chart = map_chart(cells_of("best", [0.01], up="eta"), Results(SMALL).changed(**settings), None)
    ring = chart.figure.data[-1]
    assert (*ring.x, *ring.y) == pytest.approx(place)
    assert ("off the map" in ring.name) == (place[1] < 0)


@pytest.mark.parametrize("of", MAP_FIGURES)
def test_each_kind_is_a_valid_chart_and_converts_to_a_slide(of):
    values = [100, math.inf, math.nan, 20] if of == "best_eta" else [0.0123, -0.002, math.nan, 0.6]
    pin = Results(SMALL).changed(mean=1).scenario
    chart = map_chart(cells_of(of, values, "mean", "sd"), Results(SMALL), 0.003, pin)
    go.Figure(chart.figure.to_dict())
    assert chart.figure.data[-1].name == "Pinned"
    assert len(chart.table()) == 49
    texts = {shape.text for shape in shape_for(chart).shapes if shape.has_text_frame}
    assert {"best_eta": "∞", "share": "60%"}.get(of, "1.23") in texts


def test_typed_words_name_the_axes_and_stay_text():
    owls = Results(SMALL).changed(people_are="owl<i>s", providers_are="elk%{x}s")
    chart = map_chart(cells_of("gain", [0.001, 0.02], "alpha", "sd"), owls, 0.003)
    drawn = str(chart.figure.to_dict())
    assert "owl<i>s" in chart.title
    assert "Owl&lt;i&gt;s" in drawn
    assert not re.search(r"wl<i>|lk%\{x|seeker|caseworker", drawn)
