import os
import subprocess
import sys
from pathlib import Path

import pytest

# A process of its own, since BLAS takes its threads from the environment as it loads.
OVERLAPPING_CALLS = """
import threading
from concurrent.futures import ThreadPoolExecutor
from threadpoolctl import threadpool_info
from matching_core._utils.threads import one_blas_thread

def show():
    print({library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"})

def first_caller():
    with one_blas_thread():
        inside.set()
        may_leave.wait(30)

inside, may_leave = threading.Event(), threading.Event()
with ThreadPoolExecutor(1) as pool:
    show()
    first = pool.submit(first_caller)
    inside.wait(30)
    with one_blas_thread():
        may_leave.set()
        first.result()
        show()
    show()
"""


def test_blas_gets_its_threads_back_when_the_first_caller_is_not_the_last_to_leave():
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    before, during, after = subprocess.check_output(
        [sys.executable, "-c", OVERLAPPING_CALLS], cwd=Path(__file__).parents[2], env=environment, text=True
    ).splitlines()
    if before != "{2}":
        pytest.skip("BLAS has no second thread on this machine")
    assert (during, after) == ("{1}", "{2}")
