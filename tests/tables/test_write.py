import errno
import io
import os
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import matching_core as mc
from matching_core.tables.write import check_destination, csv_bytes, workbook_bytes, write_files

IDS = ["=1+1", "{=A1}", "<b>x</b>", "<r>C</r>", "007", "7", "https://example.org", 'é,"x"']
TABLE = pd.DataFrame({"=id": IDS, "chance": [0.5, None, 1, 0, 0.25, 0.75, 0.1, 0.2]})


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_workbook_stores_text_as_text():
    sheet = openpyxl.load_workbook(io.BytesIO(workbook_bytes({"Assignment": TABLE})))["Assignment"]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in sheet["A"]] == [
        (text, "s", None) for text in ["=id", *IDS]
    ]


@pytest.mark.parametrize("encode", [csv_bytes, lambda table: workbook_bytes({"Sheet": table})])
def test_what_is_written_reads_back(encode):
    pd.testing.assert_frame_equal(mc.read_table(io.BytesIO(encode(TABLE))), TABLE)


def test_an_input_is_never_overwritten_even_under_another_name(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "b.csv").write_bytes(b"input")
    (tmp_path / "link.csv").symlink_to(tmp_path / "out" / "b.csv")
    with pytest.raises(mc.InputError, match="is an input"):
        write_files(tmp_path / "out", {"a.csv": b"new", "b.csv": b"new"}, [tmp_path / "link.csv"])
    assert contents(tmp_path / "out") == {"b.csv": b"input"}


@pytest.mark.parametrize("failing_move", range(4))
def test_a_failure_leaves_the_earlier_files(tmp_path, monkeypatch, failing_move):
    old = {"a.csv": b"old a", "b.csv": b"old b"}
    write_files(tmp_path, old)
    moves, replace = iter(range(100)), Path.replace

    def fail_once(source, target):
        if next(moves) == failing_move:
            raise OSError(errno.EACCES, "Permission denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", fail_once)
    with pytest.raises(mc.InputError, match=r"Permission denied\. Nothing was changed"):
        write_files(tmp_path, {"a.csv": b"new", "b.csv": b"new"})
    assert contents(tmp_path) == old


def test_a_file_in_the_folders_place(tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(mc.InputError, match="not a writable folder"):
        write_files(tmp_path / "out" / "deeper", {"a.csv": b"new"})


def test_a_folder_that_denies_writing_is_found_by_one_try(tmp_path, monkeypatch):
    """As on Windows, where os.access knows nothing of access lists."""
    tries = []

    def deny(path, *_):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(os, "mkdir", deny)
    with pytest.raises(mc.InputError, match="Access is denied"):
        check_destination(tmp_path / "out", ["a.csv"])
    assert len(tries) == 1


def test_results_are_never_staged_in_a_private_folder(tmp_path, monkeypatch):
    """On Windows the mode 0o700 makes an owner-only access list, which files keep when they are moved."""
    modes, mkdir = set(), os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode: modes.add(mode) or mkdir(path, mode))
    write_files(tmp_path, {"a.csv": b"new"})
    assert modes == {0o777}
    assert contents(tmp_path) == {"a.csv": b"new"}
