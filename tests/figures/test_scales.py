"""Shared scales, and a pinned scenario's outline."""

import numpy as np
import pytest

from matching_core.figures import overview
from matching_core.figures.costs import CostView, cost_chart, error_chart
from matching_core.figures.decision.money import counselling_chart
from matching_core.figures.heatmaps import is_rough
from matching_core.figures.outline import with_outline
from matching_core.figures.plans import four_plans_chart
from matching_core.figures.regret import bound_chart
from matching_core.figures.scales import after_drag, spans_of, widened
from matching_core.figures.welfare import policy_chart
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.repeats import Gains
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario

SMALL = Results(Scenario(market_size=30))


@pytest.mark.parametrize("card", [overview.cost_view, overview.gain_view, overview.regret_view])
def test_one_scale_serves_the_overview_at_every_gamma(card):
    first, *others = (spans_of(card(SMALL.changed(gamma=gamma))) for gamma in (-0.1, 0, 0.01, 0.06, 0.2))
    assert others == [first] * 4


def test_the_overviews_scale_gives_way_to_a_large_loss():
    results = SMALL.changed(market="assortative", learner="xgboost", train_size=100, eta=1e3, sorting=0.9)
    assert results.outcome().gain < -results.reference_costs.attainable
    assert spans_of(overview.gain_view(results))["xaxis"][0] < results.outcome().gain_pp
    assert 10 ** spans_of(overview.regret_view(results))["yaxis"][1] >= 100 * results.regret.realised


def test_the_fourth_view_has_the_current_point_on_the_curve_of_regret():
    *_, curve, dot = overview.regret_view(SMALL.changed(eta=37)).figure.data
    assert 10 ** dot.y[0] == pytest.approx(100 * SMALL.changed(eta=37).regret.realised)
    assert curve.y[curve.x.index(dot.x[0])] == pytest.approx(dot.y[0], abs=1e-3)


def test_the_fourth_view_is_theorem_1_with_its_valley_above_the_real_regret():
    table = overview.regret_view(SMALL).table()
    lines = {name: rows.set_index("eta")["points"] for name, rows in table.groupby("line")}
    error, eta = SMALL.estimate - SMALL.cost, lines["Their sum"].index.to_numpy()
    variance = 100 * np.exp(2 * eta) * (np.abs(error).mean() + (error**2).mean())
    np.testing.assert_allclose(lines["Variance term"], variance)
    np.testing.assert_allclose(lines["Bias term"], 100 * np.log(30) / lines["Bias term"].index)
    np.testing.assert_allclose(lines["Their sum"], variance + 100 * np.log(30) / eta)
    assert eta[0] < lines["Their sum"].idxmin() < eta[-1]
    assert lines["Real regret"].max() < lines["Their sum"].min()


def test_where_the_theorem_does_not_apply_the_fourth_view_has_a_bound_that_holds():
    table = overview.regret_view(SMALL.changed(sorting=0.6)).table()
    lines = table.pivot(index="eta", columns="line", values="points")
    assert list(lines) == ["Real regret", "Sharp bound"]
    assert (lines["Real regret"] <= lines["Sharp bound"] + 1e-7).all()


def test_a_wider_colour_scale_takes_the_contours_with_it_and_leaves_the_original():
    chart = cost_chart(CostView.of(SMALL.cost, SMALL.estimate))
    before = spans_of(chart)
    wide = widened(chart, {"coloraxis": (0, 100)})
    assert spans_of(wide) == before | {"coloraxis": (0, 100)}
    assert {(trace.contours.start, trace.contours.end) for trace in wide.figure.data} == {(0, 100)}
    assert spans_of(chart) == before


def test_at_rest_a_chart_keeps_only_those_scales_of_a_drag_that_it_half_fills():
    chart = cost_chart(CostView.of(SMALL.cost, SMALL.estimate))
    own = spans_of(chart)
    low, high = own["coloraxis"]
    near, far = (low, low + 1.5 * (high - low)), (low, low + 3 * (high - low))
    assert spans_of(after_drag(chart, {"coloraxis": near})) == own | {"coloraxis": near}
    assert spans_of(after_drag(chart, {"coloraxis": far})) == own


def test_a_pinned_bar_is_an_outline_on_a_scale_that_holds_both():
    pinned = SMALL.changed(gamma=0.2)
    chart = with_outline(policy_chart(SMALL, with_rival=False), policy_chart(pinned, with_rival=False))
    bars, outline, labels = chart.figure.data
    assert (bars.textposition, labels.textposition, labels.text) == ("none", "outside", bars.text)
    assert (bars.x[2], outline.x[2]) == (SMALL.outcome().gain_pp, pinned.outcome().gain_pp)
    assert outline.marker.color == "rgba(0,0,0,0)"
    assert spans_of(chart)["xaxis"][1] > max(outline.x)
    assert chart.table().groupby("scenario").size().to_dict() == {"current": 4, "pinned": 4}


def test_a_pinned_plan_is_a_line_in_its_own_panel():
    chart = with_outline(four_plans_chart(SMALL), four_plans_chart(SMALL.changed(gamma=-0.1)))
    # Random matching favours no pair, so it has no line.
    assert [trace.xaxis for trace in chart.figure.data if trace.type == "contour"] == ["x2", "x3", "x4"]


def test_charts_of_different_kinds_are_not_laid_together():
    chart = bound_chart(SMALL)
    assert with_outline(chart, bound_chart(SMALL.changed(sorting=0.5))) is chart


def test_a_pinned_bar_stands_on_its_own_row_though_the_label_quotes_a_figure():
    stakes = Stakes(agency_size=1_000)
    charts = (counselling_chart(stakes, Gains(Scenario(), np.array([gain]))) for gain in (0.02, 0.05))
    bars, outline = with_outline(*charts).figure.data
    assert list(outline.y) == list(bars.y)
    assert (bars.x[0], outline.x[0]) == (20, 50)


def test_a_pinned_bar_adds_no_row():
    pinned = SMALL.changed(sorting=0.5)
    bars, outline, _ = with_outline(policy_chart(SMALL), policy_chart(pinned)).figure.data
    assert set(outline.y) == set(bars.y)
    assert dict(zip(outline.y, outline.x, strict=True))["Random"] == pinned.at_random.gain_pp


@pytest.mark.parametrize("build", [cost_chart, error_chart])
@pytest.mark.parametrize("learner", ["auto", "xgboost"])
def test_every_map_of_costs_has_a_pinned_outline_that_does_not_tangle(build, learner):
    chart, pinned = (
        build(CostView.of(at.cost, at.estimate))
        for at in (Results(Scenario(learner=learner, gamma=gamma)) for gamma in (0.06, 0.15))
    )
    outlines = [trace for trace in with_outline(chart, pinned).figure.data if trace.name == "Pinned"]
    assert len(outlines) == len(chart.figure.data)
    assert not any(is_rough(np.asarray(trace.z), trace.contours) for trace in outlines)
    # A smooth map is outlined as it is.
    assert np.array_equal(outlines[-1].z, pinned.figure.data[-1].z) == (learner == "auto")


@pytest.mark.parametrize(
    ("settings", "kind"),
    [({}, "contour"), ({"learner": "xgboost"}, "heatmap"), ({"market": "no_complementarity"}, "heatmap")],
)
def test_panels_have_contours_only_if_none_is_rough_or_flat(settings, kind):
    results = Results(Scenario(**settings))
    chart = cost_chart(CostView.of(results.cost, results.estimate, interaction_only=True))
    assert [trace.type for trace in chart.figure.data] == [kind, kind]
