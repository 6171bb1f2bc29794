"""The command with real processes: interrupted, killed, and on a Dask cluster that loses a worker."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress

import psutil
import pytest

import matching_core as mc
from tests.browser.driver import ROOT

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")
FLAGS = [
    "--train-size",
    "20000",
    "--market-size",
    "20",
    "--learner",
    "xgboost",
    "--eta",
    "20,inf",
    "--repetitions",
    "60",
]


@contextmanager
def running(*arguments):
    command = [sys.executable, "-m", *map(str, arguments)]
    # A shell's background job ignores Ctrl-C, and hands that on to its children.
    heed = None if sys.platform == "win32" else lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        command, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, preexec_fn=heed
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def study(folder, *flags):
    return running("matching_core", "study", *FLAGS, "--out", folder, *flags)


def rows(folder):
    path = folder / "results.csv"
    return path.read_text().count("\n") - 1 if path.exists() else 0


def wait_for_rows(folder, count, process):
    for _ in range(12_000):
        if rows(folder) >= count:
            return
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.01)
    pytest.fail("the study made no progress")


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("in-one-go")
    grid = mc.Grid(
        train_sizes=20_000, market_size=20, learners="xgboost", etas=[20, float("inf")], repetitions=60
    )
    mc.run_study(grid, folder, jobs=1)
    return (folder / "results.csv").read_bytes()


def test_the_same_command_carries_on_after_ctrl_c_a_kill_and_a_lost_worker(tmp_path, expected):
    def kill_a_worker(process):
        children = psutil.Process(process.pid).children()
        next(child for child in children if "LokyProcess" in " ".join(child.cmdline())).kill()

    for stop, code in [
        (lambda p: p.send_signal(signal.SIGINT), 130),
        (lambda p: p.kill(), -9),
        (kill_a_worker, 1),
    ]:
        before = rows(tmp_path)
        with study(tmp_path, "--jobs", 2) as process:
            wait_for_rows(tmp_path, before + 4, process)
            stop(process)
            # This returns only once every worker has gone too, since they share the pipe.
            error = process.communicate(timeout=60)[1]
        assert process.returncode == code
        assert "Traceback" not in error
        assert code < 0 or "the same command carries on" in error
        assert before + 4 <= rows(tmp_path) < 120
    with study(tmp_path, "--jobs", 2) as process:
        assert process.wait(120) == 0
    assert (tmp_path / "results.csv").read_bytes() == expected


def scheduler_address(card, scheduler):
    for _ in range(1_200):
        assert scheduler.poll() is None, scheduler.stderr.read()
        with suppress(FileNotFoundError, json.JSONDecodeError):
            return json.loads(card.read_text())["address"]
        time.sleep(0.1)
    pytest.fail("the scheduler did not start")


def test_a_cluster_that_loses_a_worker_gives_the_same_file(tmp_path, tmp_path_factory, expected):
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:
        # The scheduler takes any free port before a worker starts, so that neither can take the other's.
        card = tmp_path_factory.mktemp("cluster") / "scheduler.json"
        scheduler = stack.enter_context(
            running("dask", "scheduler", "--port", 0, "--scheduler-file", card, *local)
        )
        address = scheduler_address(card, scheduler)
        workers = [
            stack.enter_context(running("dask", "worker", address, "--nthreads", 1, "--no-nanny", *local))
            for _ in range(2)
        ]
        for worker in workers:
            assert any("Registered to" in line for line in worker.stderr)
        process = stack.enter_context(study(tmp_path, "--scheduler", address))
        wait_for_rows(tmp_path, 30, process)
        workers[0].kill()
        assert rows(tmp_path) < 120
        assert process.wait(120) == 0
    assert (tmp_path / "results.csv").read_bytes() == expected
