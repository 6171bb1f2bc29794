"""Runs tasks on the local cores or on a Dask cluster, and yields their rows as they finish."""

import os
import signal
import threading
import time
from collections.abc import Generator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError

import joblib

from matching_core.errors import InputError, WorkerLostError
from matching_core.study.design import Task
from matching_core.study.rows import Row, run_task

Finished = Generator[list[Row], None, None]


def run_locally(tasks: Sequence[Task], jobs: int | None) -> Finished:
    """One process for each job, by default one for each core."""
    workers = min(jobs or joblib.cpu_count(), len(tasks))
    try:
        with joblib.parallel_config("loky", initializer=follow_parent, initargs=(os.getpid(),)):
            parallel = joblib.Parallel(workers, return_as="generator_unordered", batch_size=1)
            finished = parallel(map(joblib.delayed(run_task), tasks))
        yield from finished
    except BrokenExecutor:
        raise WorkerLostError(
            "A worker was killed, perhaps for want of memory. Fewer jobs need less."
        ) from None


def follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def run_on_cluster(tasks: Sequence[Task], scheduler: str) -> Finished:
    """Dask gives a lost worker's tasks to the others."""
    try:
        import distributed
    except ImportError:
        raise InputError('A scheduler needs Dask. Install the extra: pip install ".[cluster]".') from None
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {scheduler!r}: {error}") from None
    with client:
        futures = distributed.as_completed(client.map(run_task, tasks, pure=False), loop=client.loop)
        try:
            for future in futures:
                yield future.result()
                future.release()
        except (distributed.KilledWorker, CancelledError, OSError) as error:
            raise WorkerLostError(f"The cluster lost a task: {error}") from None
