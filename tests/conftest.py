import os
from pathlib import Path

import pytest


@pytest.fixture
def data_folder():
    """Real files that are not part of the project."""
    folder = os.environ.get("WHO_WITH_WHOM_TEST_DATA")
    if not folder:
        pytest.skip("WHO_WITH_WHOM_TEST_DATA is not set")
    return Path(folder)
