"""Runs a study into a folder, carrying on from whatever is there."""

from __future__ import annotations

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
    """Run a simulation study into a folder, carrying on from whatever is there.

    Parameters
    ----------
    grids : Grid or sequence of Grid
        One for each market.
    out : path
        Gets `study.json` and `results.csv`. Rows are saved as each task ends.
    jobs : int, optional
        Local processes. By default one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, to use instead of local processes.
    progress : callable, optional
        Called with the number of tasks done and their total, at the start and after each.
    command : str, optional
        Kept in `study.json`, to say how the study was run.

    Returns
    -------
    DataFrame
        All of `results.csv`: a row for each combination of settings and each repetition.

    Raises
    ------
    InputError
        If `out` holds another study, or one is running in it. The folder is left untouched.

    Examples
    --------
    >>> import tempfile
    >>> import matching_core as mc
    >>> grid = mc.Grid(train_sizes=500, learners="linear", etas=[20, 100], repetitions=2, market_size=20)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     rows = mc.run_study(grid, folder, jobs=1)
    >>> rows.groupby("eta")["gain_pp"].count().to_dict()
    {20.0: 2, 100.0: 2}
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
