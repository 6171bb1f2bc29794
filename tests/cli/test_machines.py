"""The command on machines that fall short, and on Windows by imitation."""

import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from matching_core._utils import command_line
from matching_core.cli import main
from tests.your_data import agency

COMMAND = [sys.executable, "-m", "matching_core"]
ROOT = Path(__file__).parents[2]
posix_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's signals and devices")


@pytest.fixture
def scripts(tmp_path, monkeypatch):
    """An environment with the command installed in it."""
    folder = tmp_path / "my env"
    folder.mkdir()
    for name in "who-with-whom", "who-with-whom.exe":
        (folder / name).touch(0o755)
    monkeypatch.setattr(command_line.sysconfig, "get_path", lambda _: str(folder))
    return folder


@posix_only
def test_a_printed_command_names_the_program_so_that_a_shell_finds_it(scripts, monkeypatch):
    monkeypatch.setenv("PATH", "/usr/bin")
    assert shlex.split(command_line.command_line("a b")) == [str(scripts / "who-with-whom"), "a b"]
    monkeypatch.setenv("PATH", str(scripts))
    assert command_line.command_line("study") == "who-with-whom study"
    (scripts / "who-with-whom").unlink()
    assert shlex.split(command_line.command_line()) == COMMAND


def test_the_example_prints_lines_that_cmd_and_powershell_take(run, scripts, tmp_path, monkeypatch):
    monkeypatch.setattr(command_line, "sys", type("Windows", (), {"platform": "win32"}))
    lines = [line for line in run("example", tmp_path / "my agency")[1].splitlines() if "--history" in line]
    assert len(lines) == 2
    for line in lines:
        assert not line.startswith('"')
        assert not line.endswith("\\")
        assert not set("'&`") & set(line)
        assert f'--history "{tmp_path / "my agency" / "history.csv"}"' in line
        assert '\\"my env"\\who-with-whom.exe ' in line


@posix_only
def test_ctrl_c_during_the_imports_shows_no_traceback(tmp_path):
    (tmp_path / "numpy.py").write_text("import signal\nsignal.raise_signal(signal.SIGINT)\n")

    def interrupted(*command):
        return subprocess.run(
            command,
            cwd=ROOT,
            env=os.environ | {"PYTHONPATH": str(tmp_path)},
            capture_output=True,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    script = tmp_path / "who-with-whom"
    script.write_text(f"import sys\nsys.path.insert(0, {str(ROOT)!r})\nimport matching_core.cli\n")
    for command in COMMAND, [sys.executable, script]:
        stopped = interrupted(*command, "simulate")
        assert (stopped.returncode, stopped.stderr) == (130, "")
    assert "KeyboardInterrupt" in interrupted(sys.executable, "-c", "import matching_core").stderr


@posix_only
def test_a_full_standard_output_is_a_message(tmp_path):
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, "example", tmp_path], cwd=ROOT, stdout=full, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (
        1,
        b"Error: Cannot write the output: No space left on device.\n",
    )


def test_running_out_of_memory_is_a_message(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(sys.modules["matching_core.cli.example"], "example_files", lambda *_: bytes(2**62))
    with pytest.raises(SystemExit, match="1"):
        main(["example", str(tmp_path)])
    assert "ran out of memory" in capsys.readouterr().err


def test_a_missing_openmp_runtime_is_a_message(run, tmp_path, monkeypatch):
    (tmp_path / "xgboost.py").write_text("raise ValueError('XGBoost Library could not be loaded.')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "xgboost", raising=False)
    code, _, errors = run("simulate", "--learner", "xgboost", "--train-size", 201, "--eta", 5)
    assert code == 2
    assert "brew install libomp" in errors


@posix_only
def test_accents_in_names_under_the_c_locale(tmp_path):
    frames = agency.history().rename(columns={"x": "âge"}), agency.people(2).rename(columns={"x": "âge"})
    for name, frame in zip(
        ("passé.csv", "gens.csv", "c.csv"), (*frames, agency.providers([1, 1])), strict=True
    ):
        frame.to_csv(tmp_path / name, index=False)
    plain = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONPATH": str(ROOT)}
    for line in (
        "--history passé.csv --outcome y --higher-is-better --person-features âge --provider-features w "
        "--people gens.csv --providers c.csv --person-id person --provider-id provider --learner linear "
        "--out résultat",
        "--record résultat/record.json --out again",
    ):
        command = [*COMMAND, "assign", *line.split()]
        done = subprocess.run(command, cwd=tmp_path, env=os.environ | plain, capture_output=True)
        assert done.returncode == 0, done.stderr
    assert "passé.csv" in (tmp_path / "again" / "brief.html").read_text("utf-8")
