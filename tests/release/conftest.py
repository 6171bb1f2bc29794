"""The released code, run beside today's.

Rounding differs between processors, and can move a draw or a tree's split. So whatever is compared
exactly is made by the release on the machine where the test runs, and is never committed.
"""

import io
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

RELEASE = "575e673"
ROOT = Path(__file__).parents[2]

# An editable install must not stand in for the release.
LAUNCHER = """
import pathlib, runpy, sys, matching_core
assert pathlib.Path(matching_core.__file__).is_relative_to(sys.argv[1]), matching_core.__file__
runpy.run_path(sys.argv[2])["make"](pathlib.Path.cwd())
"""


@pytest.fixture(scope="session")
def made_by_release(tmp_path_factory):
    """Takes a module of `makers`, has the release run its `make(folder)`, and returns that folder."""
    if not shutil.which("git"):
        pytest.skip("git is needed to unpack the release")
    archive = subprocess.run(["git", "archive", "--format=zip", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"the release, commit {RELEASE}, is not in this checkout")
    code = tmp_path_factory.mktemp("release")
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(code)

    def make(maker):
        folder = tmp_path_factory.mktemp(Path(maker.__file__).stem)
        done = subprocess.run(
            [sys.executable, "-c", LAUNCHER, code, maker.__file__],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": os.pathsep.join([str(code), str(ROOT)])},
            capture_output=True,
            text=True,
            errors="replace",
        )
        assert done.returncode == 0, done.stderr
        return folder

    return make
