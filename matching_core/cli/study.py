"""`who-with-whom study`: a grid of scenarios with repetitions, saved as it goes."""

import shlex
import sys
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import progress
from rich.console import Console

from matching_core.cli.options import read_number
from matching_core.errors import InputError, WorkerLostError
from matching_core.simulation.scenario import Scenario
from matching_core.study import PAPER_STUDY, Grid, run_study
from matching_core.study.folder import RESULTS
from matching_core.study.table import summary


def study(
    out: Annotated[Path, typer.Option(help="The study's folder. The same command carries on in it.")],
    preset: Annotated[str | None, typer.Option(help="paper: the paper's sections 5.1 and 5.2.")] = None,
    market: Annotated[str | None, typer.Option(help="Simulated markets.  [default: french]")] = None,
    gamma: Annotated[str | None, typer.Option(help="Complementarities.  [default: 0.06]")] = None,
    train_size: Annotated[
        str | None, typer.Option(help="Numbers of past matches.  [default: 500,5000]")
    ] = None,
    eta: Annotated[
        str | None, typer.Option(help="Sharpnesses of the plan.  [default: 20,100,500,inf]")
    ] = None,
    learner: Annotated[str | None, typer.Option(help="Learners.  [default: xgboost,auto]")] = None,
    repetitions: Annotated[
        int | None, typer.Option(help="Histories for each combination.  [default: 30, or the preset's]")
    ] = None,
    market_size: Annotated[
        int | None, typer.Option(help="People a side.  [default: 200; 100 if assortative]")
    ] = None,
    seed: Annotated[int | None, typer.Option(help="The source of all randomness.  [default: 0]")] = None,
    sorting: Annotated[
        float | None, typer.Option(help="Current practice: one rank correlation, -0.9 to 0.9.  [default: 0]")
    ] = None,
    effect: Annotated[
        float | None, typer.Option(help="One effect, for the market 'own'.  [default: 0.02]")
    ] = None,
    jobs: Annotated[int | None, typer.Option(help="Local processes.  [default: one a core]")] = None,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler's address.")] = None,
) -> None:
    """Run a simulation study, on this machine or on a Dask cluster.

    --market, --gamma, --train-size, --eta and --learner each take several values, with commas between.
    """
    given: dict[str, Any] = {
        "gammas": _numbers("--gamma", gamma),
        "train_sizes": _numbers("--train-size", train_size),
        "etas": _numbers("--eta", eta),
        "learners": _words(learner),
        **{"repetitions": repetitions, "market_size": market_size, "seed": seed, "sorting": sorting},
        "effect": effect,
    }
    settings = {name: value for name, value in given.items() if value is not None}
    if preset is None:
        grids = [Grid(market=name, **settings) for name in _words(market) or ["french"]]
    elif preset == "paper" and market is None and settings.keys() <= {"repetitions", "seed"}:
        grids = [replace(grid, **settings) for grid in PAPER_STUDY]
    else:
        raise InputError(
            "The one preset is 'paper'. Of the grid's flags it takes only --repetitions and --seed."
        )

    # joblib replaces a worker whose memory has grown, and says so. No task is lost by that.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs")
    command = shlex.join(["who-with-whom", *sys.argv[1:]])
    try:
        with _ProgressBar() as bar:
            results = run_study(
                grids, out, jobs=jobs, scheduler=scheduler, progress=bar.report, command=command
            )
    except (KeyboardInterrupt, WorkerLostError) as stop:
        print(
            f"Stopped. {stop} Finished rows are saved; the same command carries on.".replace("  ", " "),
            file=sys.stderr,
        )
        raise typer.Exit(130 if isinstance(stop, KeyboardInterrupt) else 1) from None
    table = summary(results, "gain_pp").rename(columns={"mean": "mean_gain_pp"})
    print(table.to_string(index=False, na_rep="", float_format="{:.4g}".format))
    print(f"\nGains are over {Scenario(sorting=grids[0].sorting).baseline_words.name}.")
    print(f"{len(results):,} rows are in {out / RESULTS}")


def _words(text: str | None) -> list[str] | None:
    return None if text is None else list(dict.fromkeys(word.strip() for word in text.split(",")))


def _numbers(flag: str, text: str | None) -> list[float] | None:
    return None if text is None else [read_number(flag, word) for word in text.split(",")]


class _ProgressBar(progress.Progress):
    """A bar with the time left. Where standard error is a file, a line at every twentieth."""

    def __init__(self) -> None:
        columns = (
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            "histories,",
            progress.TimeRemainingColumn(),
            "left",
        )
        super().__init__(*columns, console=Console(stderr=True), speed_estimate_period=600, transient=True)

    def report(self, done: int, total: int) -> None:
        if not self.tasks:
            self.add_task("", total=total, completed=done)
        self.update(self.task_ids[0], completed=done)
        if not self.console.is_terminal and done % max(total // 20, 1) == 0:
            self.console.print(self.get_renderable())
