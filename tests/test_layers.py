"""Data flows one way: each part imports only from those before it."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "matching_core"
LAYERS = [
    *("errors", "_utils", "transport", "markets", "learners", "welfare", "simulation", "study", "tables"),
    *("empirical", "figures", "report", "your_data", "ui", "cli", "__init__", "__main__", "paper"),
]
OWNERS = {"plotly": {"figures"}, "streamlit": {"ui"}, "ot": set(), "regot": set()}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("layer", sorted({path.stem for path in PACKAGE.iterdir()} - {"__pycache__", "py"}))
def test_a_layer_imports_only_earlier_ones(layer):
    assert layer in LAYERS
    for path in [*PACKAGE.glob(f"{layer}.py"), *(PACKAGE / layer).rglob("*.py")]:
        for name in imports(path):
            if name[0] == "matching_core":
                assert LAYERS.index(name[1]) <= LAYERS.index(layer), f"{path} imports {name}"
            assert layer in OWNERS.get(name[0], {layer}), f"{path} imports {name}"


@pytest.mark.slow
def test_the_library_and_the_command_start_without_the_dashboard():
    code = "import sys, matching_core.cli; print({'streamlit', 'plotly', 'dask'} & sys.modules.keys())"
    assert (
        subprocess.check_output([sys.executable, "-c", code], cwd=PACKAGE.parent, text=True).strip()
        == "set()"
    )


def test_users_data_owe_nothing_to_the_simulation():
    paths = [*(PACKAGE / "your_data").rglob("*.py"), *(PACKAGE / "empirical").rglob("*.py")]
    used = {name[1] for path in paths for name in imports(path) if name[1:]}
    assert not used & {"simulation", "study", "markets"}


def test_the_held_out_test_is_reached_only_through_its_package():
    for path in set(PACKAGE.rglob("*.py")) - set((PACKAGE / "welfare").rglob("*.py")):
        private = [name for name in imports(path) if name[1:3] == ["welfare", "held_out"] and len(name) > 4]
        assert not private, f"{path} imports {private}"


def test_the_papers_file_stands_alone():
    assert "matching_core" not in {name[0] for name in imports(PACKAGE / "paper.py")}
