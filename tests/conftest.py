import os
from pathlib import Path

import pytest

# Tests and their servers run side by side, and OpenMP threads that wait for a busy core spin.
os.environ.setdefault("OMP_NUM_THREADS", "1")


@pytest.fixture
def data_folder():
    """Real files that are not part of the project."""
    folder = os.environ.get("WHO_WITH_WHOM_TEST_DATA")
    if not folder:
        pytest.skip("WHO_WITH_WHOM_TEST_DATA is not set")
    return Path(folder)
