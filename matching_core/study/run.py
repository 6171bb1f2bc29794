"""Runs a study into a folder, carrying on from whatever is there."""

from collections.abc import Callable, Sequence
from contextlib import closing
from os import PathLike
from pathlib import Path

import pandas as pd

from matching_core._utils.checks import check_count
from matching_core.errors import InputError
from matching_core.study.design import Grid, tasks_of
from matching_core.study.folder import RESULTS, StudyFolder
from matching_core.study.workers import run_locally, run_on_cluster


def run_study(
    grids: Grid | Sequence[Grid],
    out: str | PathLike[str],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], object] = lambda done, total: None,
    command: str | None = None,
) -> pd.DataFrame:
    """Run every task that `out` does not hold yet, and return all of `results.csv`.

    `jobs` is the number of local processes, by default one for each core; `scheduler` is a Dask
    scheduler's address, to use instead. `progress` is told the tasks done and their total.
    `command` is kept in the folder's record.
    """
    if jobs is not None and scheduler is not None:
        raise InputError("Give jobs or a scheduler, not both: a cluster has its own workers.")
    jobs = None if jobs is None else check_count("jobs", jobs, 1, 1024)
    grids = [grids] if isinstance(grids, Grid) else list(grids)
    tasks = tasks_of(grids)
    folder = StudyFolder(Path(out), grids, tasks)
    with folder.opened(command) as remaining:
        progress(done := len(tasks) - len(remaining), len(tasks))
        if remaining:
            finished = (
                run_locally(remaining, jobs) if scheduler is None else run_on_cluster(remaining, scheduler)
            )
            with closing(finished):
                for rows in finished:
                    folder.add(rows)
                    progress(done := done + 1, len(tasks))
    return pd.read_csv(folder.path / RESULTS)
