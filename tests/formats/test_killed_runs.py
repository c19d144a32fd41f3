"""Real processes that are killed as they move their files, or that move them at the same time."""

import os
import subprocess
import sys

import pytest
from geopackages import sql
from host_cases import ROOT

from boilover_physics import InputError
from boilover_physics.formats.staging import staged_together, workspace
from boilover_physics.formats.staging.workspace import settle

# Writes a run called `name`. Before its step number `last`, it is killed. With "wait", it waits there for a line.
RUN = """
import os, signal, sqlite3, sys
from contextlib import closing
from pathlib import Path
from boilover_physics.formats import staging

folder, name, last, how = Path(sys.argv[1]), sys.argv[2], int(sys.argv[3]), sys.argv[4]
steps = []

def counted(step):
    def run(*arguments, **options):
        steps.append(step)
        if len(steps) == last and how == "wait":
            print("waiting", flush=True)
            input()
        elif len(steps) == last:
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return step(*arguments, **options)
    return run

with staging.staged_together(True) as files:
    for file in ["a.pdf", "c.json"]:
        files.file(folder / file).write_text(name)
    for file in sorted(folder.glob("*.gpkg")):
        with closing(sqlite3.connect(files.database(file), isolation_level=None)) as database:
            database.execute("UPDATE gpkg_contents SET description = ?", [name])
    files.remove(folder / "levels.pdf")
    Path.replace, Path.touch, Path.unlink = map(counted, (Path.replace, Path.touch, Path.unlink))
    staging.copy_database = counted(staging.copy_database)
"""
BEFORE_FIRST_DATABASE, BEFORE_SECOND_DATABASE, BEFORE_LAST_FILE = 6, 7, 9


def earlier_run(folder, databases=("one.gpkg", "two.gpkg")):
    for name in ["a.pdf", "c.json", "levels.pdf"]:
        (folder / name).write_text("old")
    for name in databases:
        sql(folder / name, "CREATE TABLE gpkg_contents AS SELECT 't' table_name, 'old' description, '' last_change")
    return runs_in(folder)


def runs_in(folder):
    query = "SELECT description FROM gpkg_contents"
    return {
        path.name: sql(path, query)[0][0] if path.suffix == ".gpkg" else path.read_text("utf-8")
        for path in folder.iterdir()
        if path.is_file()
    }


def start(folder, last, how="kill"):
    command = [sys.executable, "-c", RUN, str(folder), "new", str(last), how]
    return subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def is_killed(folder, last):
    with start(folder, last) as process:
        return process.wait() != 0


def settled(folder):
    said = []
    settle([folder], said.append)
    return " ".join(said)


@pytest.mark.parametrize("databases", [[], ["one.gpkg"], ["one.gpkg", "two.gpkg"]])
def test_a_kill_at_any_step_is_settled_and_told(tmp_path, databases):
    new, outcomes = dict.fromkeys(["a.pdf", "c.json", *databases], "new"), set()
    for last in range(1, 20):
        (folder := tmp_path / str(last)).mkdir()
        old = earlier_run(folder, databases)
        if not is_killed(folder, last):
            break
        assert len(set(runs_in(folder).values())) <= max(len(databases), 1)  # two databases cannot change at once
        said = settled(folder)
        assert runs_in(folder) == (new if "now all in place" in said else old)
        assert ("cut short" in said) == (last > 1)
        assert not any(path.is_dir() for path in folder.iterdir())
        outcomes.add(runs_in(folder)["a.pdf"])
    assert runs_in(folder) == new
    assert outcomes == {"old", "new"}


@pytest.mark.parametrize("last", [BEFORE_FIRST_DATABASE, BEFORE_LAST_FILE])
def test_what_the_user_did_after_the_kill_stays(tmp_path, last):
    earlier_run(tmp_path)
    assert is_killed(tmp_path, last)
    sql(tmp_path / "one.gpkg", "CREATE TABLE mine AS SELECT 7")
    (tmp_path / "c.json").write_text("mine")
    assert "cut short" in settled(tmp_path)
    assert sql(tmp_path / "one.gpkg", "SELECT * FROM mine") == [(7,)]
    runs = runs_in(tmp_path)
    assert runs.pop("c.json") == "mine" and len(set(runs.values())) == 1


def test_a_mix_that_an_edit_keeps_us_from_mending_is_told(tmp_path):
    earlier_run(tmp_path)
    assert is_killed(tmp_path, BEFORE_SECOND_DATABASE)
    sql(tmp_path / "two.gpkg", "CREATE TABLE mine AS SELECT 7")
    assert "of two runs" in settled(tmp_path)
    assert sql(tmp_path / "two.gpkg", "SELECT * FROM mine") == [(7,)]
    assert not list(tmp_path.glob(".*")) and list(tmp_path.glob("boilover-*/old/c.json"))


def test_a_live_run_is_left_alone_and_waited_for(tmp_path, monkeypatch):
    monkeypatch.setattr(workspace, "_PATIENCE", 0.2)
    earlier_run(tmp_path)
    with start(tmp_path, BEFORE_LAST_FILE, "wait") as process:
        assert process.stdout.readline() == "waiting\n"
        assert settled(tmp_path) == ""
        with pytest.raises(InputError, match="Another run is writing"), staged_together(True) as files:
            files.file(tmp_path / "c.json").write_text("other")
        process.communicate("\n")
    assert process.returncode == 0
    assert set(runs_in(tmp_path).values()) == {"new"} and not list(tmp_path.glob(".*"))


def test_of_two_runs_at_once_the_later_is_refused(tmp_path):
    with pytest.raises(InputError, match="changed by another program"), staged_together(True) as files:
        for name in ["a.pdf", "b.html"]:
            files.file(tmp_path / name).write_text("other")
        assert not is_killed(tmp_path, 0)
    assert runs_in(tmp_path) == {"a.pdf": "new", "c.json": "new"}


def test_the_hidden_folders_of_an_earlier_release_go_or_are_shown(tmp_path):
    for name in ["0000000a/new", "0000000a/old", "0000000b/new", "0000000b/old", "0000000c", "mine"]:
        (tmp_path / f".boilover-{name}").mkdir(parents=True)
    (tmp_path / ".boilover-0000000b/old/study.json").write_text("the only copy")
    os.utime(tmp_path / ".boilover-0000000c", (0, 0))
    assert "boilover-0000000b" in settled(tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == [".boilover-mine", "boilover-0000000b"]
    assert (tmp_path / "boilover-0000000b/old/study.json").exists()
