"""`who-with-whom simulate`: one scenario in the terminal."""

import json
import math
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.status import Status

from matching_core._utils.files import write_whole
from matching_core._utils.words import percent, points
from matching_core.cli.decision import decision_figures, decision_summary, mean_gain_summary
from matching_core.cli.options import Json, with_flags_for
from matching_core.errors import InputError
from matching_core.simulation import wording
from matching_core.simulation.decision.assumption import rests_on
from matching_core.simulation.decision.decision import Decision
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import DEFAULTS, POLICY_KEYS, SCENARIO_KEYS, STAKES_KEYS

ONE_HISTORY = "The learned plan on one of those histories, with no cap and no priority:"


@with_flags_for(*SCENARIO_KEYS, *STAKES_KEYS, *POLICY_KEYS)
def simulate(
    settings: dict[str, Any],
    decision: Annotated[
        bool,
        typer.Option("--decision", help="Also say whether it is worth it: options, money and a pilot."),
    ] = False,
    as_json: Json = False,
    report: Annotated[Path | None, typer.Option(help="Also write the brief, as one HTML file.")] = None,
    slides: Annotated[Path | None, typer.Option(help="Also write slides, as a PowerPoint file.")] = None,
    explorer: Annotated[
        Path | None,
        typer.Option(help="Also write the explorer: one HTML file with sliders, for use offline."),
    ] = None,
) -> None:
    """Run one simulated scenario. The defaults are the dashboard's."""
    scenario = Scenario(**{key: settings[key] for key in SCENARIO_KEYS})
    # Without a brief or slides, only the decision reads these settings, so giving one asks for it.
    if not (report or slides) and any(settings[key] != DEFAULTS[key] for key in (*STAKES_KEYS, *POLICY_KEYS)):
        decision = True
    _check_paths([path for path in (report, slides, explorer) if path is not None])
    if explorer:
        from matching_core.report.explorer.stops import check_size  # It imports Plotly, which is slow.

        check_size(scenario)
    with Console(stderr=True).status("Starting") as status:

        def announce(label: str) -> nullcontext[None]:
            status.update(label)
            return nullcontext()

        results = Results(scenario, announce=announce)
        weighed = Decision.of(results, settings)
        if as_json:
            more = {"decision": decision_figures(weighed)} if decision else {}
            text = json.dumps(_figures(results) | more, indent=2, allow_nan=False)
        elif decision:
            text = f"{decision_summary(weighed)}\n\n{ONE_HISTORY}\n{_summary(results)}"
        elif report or slides:
            text = f"{mean_gain_summary(weighed)}\n\n{ONE_HISTORY}\n{_summary(results)}"
        else:
            text = _summary(results)
        if report or slides or explorer:
            _write_files(weighed, status, report=report, slides=slides, explorer=explorer)
    print(text)


def _check_paths(paths: list[Path]) -> None:
    """Before the work, which can take a minute."""
    for path in paths:
        if path.is_dir() or not path.parent.is_dir():
            cause = "it is a folder" if path.is_dir() else f"there is no folder {path.parent}"
            raise InputError(f"Cannot write {path}: {cause}. Choose another place.")
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("--report, --slides and --explorer each need a file of their own.")


def _write_files(
    decision: Decision,
    status: Status,
    *,
    report: Path | None,
    slides: Path | None,
    explorer: Path | None,
) -> None:
    # Plotly is slow to import, and only these files need it.
    from matching_core.report.explorer import scenario_explorer
    from matching_core.report.scenario import scenario_brief, scenario_slides

    def track(histories: list[Results]) -> Iterator[Results]:
        for done, history in enumerate(histories):
            status.update(f"Making the explorer: {done} of {len(histories)} histories")
            yield history

    if explorer:
        write_whole(explorer, scenario_explorer(decision.results, track).encode())
    if report:
        write_whole(report, scenario_brief(decision).encode())
    if slides:
        write_whole(slides, scenario_slides(decision))


def _figures(results: Results) -> dict[str, Any]:
    """Regret and its bounds are in the cost's units. JSON has no infinity, so that is the text "inf"."""
    outcome, regret = results.outcome(), results.regret

    def finite(values: dict[str, Any]) -> dict[str, Any]:
        return {name: "inf" if value == math.inf else value for name, value in values.items()}

    return finite(
        {
            "gain_pp": outcome.gain_pp,
            "relative_gain": outcome.relative_gain,
            "regret": regret.realised,
            "attainable_gain_pp": 100 * results.reference_costs.attainable,
            "estimation_term": regret.estimation_term,
            "bias_term": regret.bias_term,
            "sharp_bound": regret.sharp_bound,
            "log_theorem_bound": regret.log_theorem_bound,
            "l1_error": regret.bounds.l1_error,
            "l2_error": regret.bounds.l2_error,
            "eta": results.eta,
            "baseline": outcome.against.id,
            "scenario": finite(results.scenario.untyped),
        }
    )


def _summary(results: Results) -> str:
    outcome, regret = results.outcome(), results.regret
    rows = {
        f"Gain over {outcome.against.name}": points(outcome.gain),
        "Attainable gain": points(results.reference_costs.attainable),
        "Share captured": percent(outcome.relative_gain),
        "Regret": points(regret.realised, sign=False),
        "Sharp bound on regret": points(regret.sharp_bound, sign=False),
    }
    table = "\n".join(f"  {label:<28}{value}" for label, value in rows.items())
    heading = f"{wording.finding(results)}.\n{wording.setting(results.scenario, results.eta)}"
    if results.scenario.has_gamma:
        heading += f"\n{rests_on(results.scenario)}"
    return f"{heading}\n\n{table}\n\n{wording.theorem_verdict(results)}"
