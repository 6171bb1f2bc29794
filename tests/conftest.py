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


@pytest.fixture
def data_folder():
    """Real files that are not part of the project."""
    folder = os.environ.get("WHO_WITH_WHOM_TEST_DATA")
    if not folder:
        pytest.skip("WHO_WITH_WHOM_TEST_DATA is not set")
    return Path(folder)
