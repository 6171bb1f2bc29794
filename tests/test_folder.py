"""A run's files are written whole, and over nothing that a user added."""

import errno
import itertools
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import filelock
import pytest

import matching_core as mc
from matching_core._utils import folder as folders
from matching_core._utils.folder import LOCK, MANIFEST, check_destination, write_run

OLD = {"a.csv": b"old a", "b.xlsx": b"old b", "c.csv": b"old c"}
NEW = {"a.csv": b"new a", "b.xlsx": b"new b"}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name not in (MANIFEST, LOCK)}


def test_unchanged_files_are_replaced_in_silence_and_none_of_them_stays(tmp_path):
    write_run(tmp_path, OLD)
    (tmp_path / "notes.txt").write_bytes(b"mine")
    assert write_run(tmp_path, NEW, of_any_run=OLD) == []
    assert contents(tmp_path) == NEW | {"notes.txt": b"mine"}


@pytest.mark.parametrize("name", OLD)
def test_a_changed_file_is_kept_each_time_under_a_new_name(tmp_path, name):
    kept = {}
    for number in 1, 2:
        write_run(tmp_path, OLD)
        spare = name.replace(".", f".earlier-{number}.")
        kept[spare] = b"outcomes %d" % number
        (tmp_path / name).write_bytes(kept[spare])
        (note,) = write_run(tmp_path, NEW, of_any_run=OLD)
        assert spare in note
    assert contents(tmp_path) == NEW | kept


def test_a_read_only_file_is_kept(tmp_path):
    write_run(tmp_path, OLD)
    (tmp_path / "a.csv").chmod(0o444)
    write_run(tmp_path, NEW, of_any_run=OLD)
    assert contents(tmp_path) == NEW | {"a.earlier-1.csv": b"old a"}


@pytest.mark.parametrize("manifest", [None, b"\xff\0spoilt"])
def test_all_that_an_earlier_release_left_is_kept_even_from_a_run_that_was_killed(tmp_path, manifest):
    (staging := tmp_path / ".writing-0123456789ab").mkdir()
    (staging / "a.csv.old").write_bytes(b"outcomes")
    (staging / "a.csv").write_bytes(b"never moved in")
    (tmp_path / "b.xlsx").write_bytes(b"old b")
    if manifest:
        (tmp_path / MANIFEST).write_bytes(manifest)
    assert len(write_run(tmp_path, NEW)) == 2
    assert contents(tmp_path) == NEW | {"a.earlier-1.csv": b"outcomes", "b.earlier-1.xlsx": b"old b"}


def test_an_input_is_never_overwritten_even_under_another_name(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "a.csv").write_bytes(b"input")
    (tmp_path / "link.csv").symlink_to(tmp_path / "out" / "a.csv")
    with pytest.raises(mc.InputError, match="is an input"):
        write_run(tmp_path / "out", NEW, inputs=[tmp_path / "link.csv"])
    assert contents(tmp_path / "out") == {"a.csv": b"input"}


def test_an_earlier_runs_file_stays_while_it_is_an_input(tmp_path):
    write_run(tmp_path, OLD)
    (note,) = write_run(tmp_path, NEW, of_any_run=OLD, inputs=[tmp_path / "c.csv"])
    assert "not a result of this run" in note
    assert contents(tmp_path) == OLD | NEW


@pytest.mark.parametrize("failing_move", range(6))
def test_a_failure_leaves_the_earlier_files(tmp_path, monkeypatch, failing_move):
    write_run(tmp_path, OLD)
    (tmp_path / "a.csv").write_bytes(b"outcomes")
    moves, replace = itertools.count(), Path.replace

    def fail_once(source, target):
        if next(moves) == failing_move:
            raise OSError(errno.EACCES, "Permission denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", fail_once)
    with pytest.raises(mc.InputError, match=r"Permission denied\. Nothing was changed"):
        write_run(tmp_path, NEW, of_any_run=OLD)
    assert contents(tmp_path) == OLD | {"a.csv": b"outcomes"}


def test_a_kill_at_any_rename_leaves_no_mixture_and_the_next_run_mends_it(tmp_path, monkeypatch):
    out, killed, replace = tmp_path / "out", [], Path.replace
    write_run(out, OLD)
    (out / "a.csv").write_bytes(b"outcomes")

    def copy_as_a_kill_would_leave_it(source, target):
        killed.append(shutil.copytree(out, tmp_path / f"before {len(killed)}"))
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", copy_as_a_kill_would_leave_it)
        write_run(out, NEW, of_any_run=OLD)
    assert len(killed) == 7
    third = {"a.csv": b"third a", "b.xlsx": b"third b"}
    for folder in killed:
        left = {(folder / name).read_bytes() for name in OLD if (folder / name).exists()}
        assert left <= {*NEW.values()} or left <= {*OLD.values(), b"outcomes"}
        write_run(folder, third, of_any_run=OLD)
        assert contents(folder) == third | {"a.earlier-1.csv": b"outcomes"}


def test_runs_at_once_take_turns(tmp_path):
    runs = [dict.fromkeys(OLD, b"%d" % number) for number in range(8)]
    with ThreadPoolExecutor(4) as pool:
        assert not any(pool.map(lambda files: write_run(tmp_path, files), runs))
    assert contents(tmp_path) in runs


def test_a_run_does_not_wait_for_ever(tmp_path, monkeypatch):
    monkeypatch.setattr(folders, "_PATIENCE", 0)
    with filelock.FileLock(tmp_path / LOCK), pytest.raises(mc.InputError, match="Another run is writing"):
        write_run(tmp_path, NEW)


def test_a_file_in_the_folders_place(tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(mc.InputError, match="not a writable folder"):
        write_run(tmp_path / "out" / "deeper", {"a.csv": b"new"})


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
    write_run(tmp_path, {"a.csv": b"new"})
    assert modes == {0o777}
    assert contents(tmp_path) == {"a.csv": b"new"}
