import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Tests and their servers run side by side, and OpenMP threads that wait for a busy core spin.
os.environ.setdefault("OMP_NUM_THREADS", "1")

# The same examples on every run, and no verdict that depends on how busy the machine is.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
# To search further: pytest --hypothesis-profile thorough
settings.register_profile("thorough", settings.get_profile("seeded"), derandomize=False, max_examples=500)
settings.load_profile("seeded")

SLOW = (
    "tests/browser/",
    "tests/release/",
    "tests/cli/test_machines.py",
    "tests/cli/test_study.py",
    "tests/cli/test_your_data.py",
    "tests/learners/test_smooth.py",
    "tests/learners/test_trees.py",
    "tests/study/test_processes.py",
    "tests/study/test_run.py",
    "tests/study/test_shipped.py",
    "tests/simulation/test_results.py",
    "tests/tables/test_fuzz.py",
    "tests/tables/test_odd_rows.py",
    "tests/tables/test_workbooks.py",
    "tests/transport/test_cap.py",
    "tests/transport/test_large_plans.py",
    "tests/transport/test_properties.py",
    "tests/ui/test_pages.py",
    "tests/ui/test_your_data.py",
    "tests/welfare/held_out/test_awkward_histories.py",
    "tests/welfare/held_out/test_checks.py",
    "tests/welfare/held_out/test_choice.py",
    "tests/welfare/held_out/test_evaluate.py",
    "tests/your_data/test_assignment.py::test_no_draw_breaks",
    "tests/your_data/test_assignment.py::test_short_of_places",
    "tests/your_data/test_analyse.py",
    "tests/your_data/test_evaluation.py",
    "tests/your_data/test_messy_files.py",
)
"""Left out of `pytest -m quick`, but for the tests in them that are marked `quick`."""


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A test is quick unless it is marked `slow`, or lies in `SLOW`."""
    for item in items:
        if not (item.get_closest_marker("slow") or item.nodeid.startswith(SLOW)):
            item.add_marker("quick")


@pytest.fixture
def few_histories(monkeypatch):
    """For a test of a decision that does not depend on their number."""
    monkeypatch.setattr("matching_core.simulation.decision.policies.HISTORIES", 3)
    for name in ("CURVE_HISTORIES", "LONGER_HISTORIES", "FEWEST_HISTORIES"):
        monkeypatch.setattr(f"matching_core.simulation.decision.sensitivity.{name}", 2)


@pytest.fixture
def data_folder():
    """Real files that are not part of the project."""
    folder = os.environ.get("WHO_WITH_WHOM_TEST_DATA")
    if not folder:
        pytest.skip("WHO_WITH_WHOM_TEST_DATA is not set")
    return Path(folder)
