"""Each release's code, run beside today's.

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
from filelock import FileLock

from tests.release.releases import RELEASES

ROOT = Path(__file__).parents[2]

# An editable install must not stand in for the release.
LAUNCHER = """
import pathlib, runpy, sys, matching_core
assert pathlib.Path(matching_core.__file__).is_relative_to(sys.argv[1]), matching_core.__file__
runpy.run_path(sys.argv[2])["make"](pathlib.Path.cwd())
"""


@pytest.fixture(params=RELEASES)
def release(request):
    return request.param


@pytest.fixture
def made_by_release(release, tmp_path_factory):
    """Takes a module of `makers`, has the release run its `make(folder)`, and returns that folder.

    Each folder is made once in a run of the tests, and shared by all of its processes.
    """
    base = tmp_path_factory.getbasetemp()
    home = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / f"release-{release}"

    def make(maker):
        folder = home / Path(maker.__file__).stem
        with FileLock(f"{home}-{folder.name}.lock"):
            if not folder.exists():
                scratch = tmp_path_factory.mktemp(folder.name)
                run_maker(maker, unpacked(release, tmp_path_factory.mktemp("code")), scratch)
                shutil.copytree(scratch, folder)
        return folder

    return make


def unpacked(release, folder):
    if not shutil.which("git"):
        pytest.skip("git is needed to unpack the release")
    # The release's own tests are left out, or they would be imported in place of today's makers.
    command = ["git", "archive", "--format=zip", release, ":!tests"]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"the release, commit {release}, is not in this checkout")
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
    return folder


def run_maker(maker, code, folder):
    done = subprocess.run(
        [sys.executable, "-c", LAUNCHER, code, maker.__file__],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": os.pathsep.join([str(code), str(ROOT)])},
        capture_output=True,
        text=True,
        errors="replace",
    )
    assert done.returncode == 0, done.stderr
