"""What the explorer shows at each position of its sliders."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from matching_core._utils.stages import StageCache
from matching_core._utils.words import PAPER, eta_text, points
from matching_core.figures.costs import CostView, cost_chart
from matching_core.figures.plans import pattern, plan_chart, plans_to_compare
from matching_core.figures.regret import regret_chart
from matching_core.figures.welfare import policy_chart
from matching_core.report.document import fill
from matching_core.report.explorer.packing import Pack
from matching_core.report.explorer.stops import stops_for
from matching_core.simulation import wording
from matching_core.simulation.decision import assumption
from matching_core.simulation.decision.reruns import Reruns, at_measured, measured_by_eta
from matching_core.simulation.repeats import Track
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import MARKETS, Scenario
from matching_core.transport.blocks import PICTURE_CELLS

HEIGHT = 240
CACHE_BYTES = 256 * 1024**2


def scenario_explorer(results: Results, track: Track = iter) -> str:
    """One HTML file, whose sliders start at this scenario. `track` wraps the list of histories."""
    stops, pack = stops_for(results), Pack()
    # A cache of its own: so many plans would push everyone else's results out of a shared one.
    start = Results(replace(results.scenario, eta=results.eta), StageCache(CACHE_BYTES))
    histories = [
        start.changed(gamma=gamma, train_size=size) for gamma, size in product(stops.gamma, stops.train_size)
    ]
    views = [view for history in track(histories) for view in _views(history, stops.eta, pack)]
    sliders = [
        {
            "name": name,
            "label": wording.SETTING_LABELS[name],
            "stops": [_stop_text(start, name, value) for value in values],
            "start": values.index(getattr(start.scenario, name)),
        }
        for name, values in stops._asdict().items()
    ]
    story = MARKETS[start.scenario.market].story
    return fill(
        "explorer/explorer.html",
        sliders=sliders,
        pack=pack.text(views),
        story=story,
        other_side=assumption.other_side(at_measured(start)) if start.scenario.has_gamma else "",
        source=assumption.SLIDER_NOTE,
        paper=PAPER,
        baseline=start.scenario.baseline.name,
    )


def _stop_text(start: Results, name: str, value: float) -> str:
    if name == "eta":
        return eta_text(value)
    return wording.setting_value(replace(start.scenario, **{name: value}), name)  # type: ignore[arg-type]


def _views(history: Results, etas: list[float], pack: Pack) -> Iterator[int]:
    view = CostView.of(history.cost, history.estimate)
    costs = pack.chart(replace(cost_chart(view, HEIGHT, PICTURE_CELLS), title=view.finding))
    measured = measured_by_eta(history, etas) if history.scenario.has_gamma else {}
    for eta in etas:
        results = history.changed(eta=eta)
        outcome = results.outcome()
        pictures = plans_to_compare(results, "Learned")
        regret = f"It falls {points(results.regret.realised, sign=False)} short of the best plan"
        charts = [
            plan_chart("plans", pattern(outcome), pictures, HEIGHT, len(pictures)),
            replace(policy_chart(results, HEIGHT, with_rival=False), title=wording.share_captured(outcome)),
            replace(regret_chart(results, HEIGHT), title=regret),
        ]
        yield pack.piece(
            {
                "finding": wording.finding(results),
                "setting": wording.setting(results.scenario, eta),
                "assumption": _assumption(results.scenario, measured.get(eta)),
                "charts": [costs, *map(pack.chart, charts)],
            }
        )


def _assumption(scenario: Scenario, measured: Reruns | None) -> str:
    if measured is None:
        return ""
    return f"{assumption.rests_on(scenario)} {assumption.measured_gain(measured)}"
