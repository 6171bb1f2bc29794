"""Shared scales, and a pinned scenario's outline."""

import pytest

from matching_core.figures import overview
from matching_core.figures.costs import CostView, cost_chart
from matching_core.figures.outline import with_outline
from matching_core.figures.plans import four_plans_chart
from matching_core.figures.regret import bound_chart
from matching_core.figures.scales import spans_of, widened
from matching_core.figures.welfare import plain_gain_chart
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario

SMALL = Results(Scenario(market_size=30))


@pytest.mark.parametrize("card", [overview.cost_card, overview.gain_card, overview.regret_card])
def test_one_scale_serves_the_overview_at_every_gamma(card):
    first, *others = (spans_of(card(SMALL.changed(gamma=gamma))) for gamma in (-0.1, 0, 0.01, 0.06, 0.2))
    assert others == [first] * 4


def test_the_overviews_scale_gives_way_to_a_large_loss():
    results = SMALL.changed(market="assortative", learner="xgboost", train_size=100, eta=1e3, sorting=0.9)
    assert results.outcome().gain < -results.baseline.attainable
    assert spans_of(overview.gain_card(results))["yaxis"][0] < results.outcome().gain_pp
    assert spans_of(overview.regret_card(results))["yaxis"][1] >= 100 * results.regret.realised


def test_the_fourth_card_has_the_current_point_on_the_curve_of_regret():
    *_, curve, dot = overview.regret_card(SMALL.changed(eta=37)).figure.data
    assert dot.y[0] == pytest.approx(100 * SMALL.changed(eta=37).regret.realised)
    assert (dot.x[0], dot.y[0]) in zip(curve.x, curve.y, strict=True)


def test_a_wider_colour_scale_takes_the_contours_with_it_and_leaves_the_original():
    chart = cost_chart(CostView.of(SMALL.cost, SMALL.estimate))
    before = spans_of(chart)
    wide = widened(chart, {"coloraxis": (0, 100)})
    assert spans_of(wide) == before | {"coloraxis": (0, 100)}
    assert {(trace.contours.start, trace.contours.end) for trace in wide.figure.data} == {(0, 100)}
    assert spans_of(chart) == before


def test_a_pinned_bar_is_an_outline_on_a_scale_that_holds_both():
    pinned = SMALL.changed(gamma=0.2)
    chart = with_outline(plain_gain_chart(SMALL), plain_gain_chart(pinned))
    bars, outline = chart.figure.data
    assert (bars.x[1], outline.x[1]) == (SMALL.outcome().gain_pp, pinned.outcome().gain_pp)
    assert outline.marker.color == "rgba(0,0,0,0)"
    assert spans_of(chart)["xaxis"][1] > max(outline.x)
    assert chart.table().groupby("scenario").size().to_dict() == {"current": 3, "pinned": 3}


def test_a_pinned_plan_is_a_line_in_its_own_panel():
    chart = with_outline(four_plans_chart(SMALL), four_plans_chart(SMALL.changed(gamma=-0.1)))
    # Random matching favours no pair, so it has no line.
    assert [trace.xaxis for trace in chart.figure.data if trace.type == "contour"] == ["x2", "x3", "x4"]


def test_charts_of_different_kinds_are_not_laid_together():
    chart = bound_chart(SMALL)
    assert with_outline(chart, bound_chart(SMALL.changed(sorting=0.5))) is chart
