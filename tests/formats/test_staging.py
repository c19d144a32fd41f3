"""Several files, whole or not at all."""

import os
import sqlite3
import stat
from contextlib import closing
from pathlib import Path

import pytest
from geopackages import sql

from boilover_physics import BoiloverWarning, InputError
from boilover_physics.formats import geopackage, staging
from boilover_physics.formats.staging import check_output, staged, staged_together
from boilover_physics.formats.staging.workspace import settle


@pytest.fixture
def folder(tmp_path):
    for name in ["a.pdf", "b.html", "levels.pdf", "mine.txt"]:
        (tmp_path / name).write_text("old")
    for name in ["one.gpkg", "two.gpkg"]:
        sql(tmp_path / name, "CREATE TABLE t AS SELECT 'old' AS state")
    return tmp_path


def states(folder):
    return {
        path.name: sql(path, "SELECT state FROM t")[0][0] if path.suffix == ".gpkg" else path.read_text("utf-8")
        for path in folder.iterdir()
    }


def write_study(folder, meanwhile=lambda: None):
    with staged_together(True) as files:
        for name in ["a.pdf", "b.html", "c.json"]:
            files.file(folder / name).write_text("new")
        for name in ["one.gpkg", "two.gpkg"]:
            sql(files.database(folder / name), "UPDATE t SET state = 'new'")
        files.remove(folder / "levels.pdf")
        meanwhile()


def test_files_arrive_together_and_others_are_left_alone(folder):
    write_study(folder)
    new = dict.fromkeys(["a.pdf", "b.html", "c.json", "one.gpkg", "two.gpkg"], "new")
    assert states(folder) == {"mine.txt": "old", **new}


@pytest.mark.parametrize("error", [PermissionError, KeyboardInterrupt])
@pytest.mark.parametrize("failing_move", range(6))
def test_a_failure_at_any_move_puts_all_back(folder, monkeypatch, failing_move, error):
    moves = []

    def replace(self, target, original=Path.replace):
        moves.append(self)
        if len(moves) == failing_move + 1:
            raise error
        return original(self, target)

    before = states(folder)
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(error):
        write_study(folder)
    assert states(folder) == before


def test_a_database_that_is_locked_at_the_last_puts_all_back(folder, monkeypatch):
    monkeypatch.setattr(geopackage, "_PATIENCE", 0.01)
    before = states(folder)
    with (
        closing(sqlite3.connect(folder / "two.gpkg")) as other,
        pytest.raises(InputError, match=r"two\.gpkg is in use"),
    ):
        write_study(folder, lambda: other.execute("BEGIN IMMEDIATE"))
    assert states(folder) == before


def test_ctrl_c_just_after_the_last_database_puts_all_back(folder, monkeypatch):
    def copy(source, target):
        geopackage.copy_database(source, target)
        if source.parts[-2:] == ("new", "two.gpkg"):
            raise KeyboardInterrupt

    before = states(folder)
    monkeypatch.setattr(staging, "copy_database", copy)
    with pytest.raises(KeyboardInterrupt):
        write_study(folder)
    assert states(folder) == before


def test_an_edit_saved_meanwhile_is_not_lost(folder):
    before = states(folder)
    with pytest.raises(InputError, match="changed by another program"):
        write_study(folder, lambda: sql(folder / "one.gpkg", "UPDATE t SET state = 'edited'"))
    assert states(folder) == before | {"one.gpkg": "edited"}


def test_files_that_cannot_be_put_back_are_kept_and_named(folder, monkeypatch):
    def replace(self, target, original=Path.replace):
        if target == folder / "b.html":
            raise PermissionError
        return original(self, target)

    before = states(folder)
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(OSError, match="They are in") as failure:
        write_study(folder)
    (kept,) = folder.glob(".boilover-*/old/b.html")
    assert kept.read_text("utf-8") == "old"
    assert str(kept.parent) in str(failure.value)
    monkeypatch.undo()
    with pytest.warns(BoiloverWarning, match="The earlier files are back"):
        settle([folder])
    assert states(folder) == before


@pytest.mark.skipif(os.name == "nt", reason="Windows has no modes")
def test_modes_are_kept_and_the_staging_folder_is_not_private(folder):
    """On Windows, a folder made with mode 700 gives its files an access list that shuts colleagues out."""
    (folder / "a.pdf").chmod(0o660)
    (folder / "one.gpkg").chmod(0o640)
    write_study(folder)
    assert [stat.S_IMODE((folder / name).stat().st_mode) for name in ["a.pdf", "one.gpkg"]] == [0o660, 0o640]
    (folder / "plain").mkdir()
    with staged(folder / "d.txt", False) as stand_in:
        assert stand_in.parents[1].stat().st_mode == (folder / "plain").stat().st_mode


@pytest.mark.parametrize(
    ("call", "message"), [("rename", "open in another program. Close it"), ("mkdir", "may not write")]
)
def test_what_windows_denies_is_explained(folder, monkeypatch, call, message):
    def deny(*arguments):
        raise PermissionError(13, "The process cannot access the file")

    monkeypatch.setattr(Path, call, deny)
    with pytest.raises(InputError, match=message):
        check_output(folder / "a.pdf", True)


def test_a_read_only_file_is_not_replaced(folder, monkeypatch):
    (folder / "a.pdf").chmod(0o444)
    monkeypatch.setattr(os, "access", lambda path, mode: path.stat().st_mode & stat.S_IWUSR)  # root may write anything
    with pytest.raises(InputError, match="read-only"):
        check_output(folder / "a.pdf", True)
