"""The command, when it is stopped from outside or its output goes astray."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from depots import depot
from host_cases import ROOT

import boilover_physics as bp
from boilover_physics.headless import study
from boilover_physics.headless.cli import jobs

STUDY = ["study", "in.geojson", "-o", "s", "--overwrite"]
# The command, which sends itself a signal just before the new study.json comes into place.
SIGNALLED = """
import os, sys
from pathlib import Path
from boilover_physics.headless.cli import main

def replace(self, target, original=Path.replace):
    if self.parts[-2:] == ("new", "study.json"):
        os.kill(os.getpid(), int(sys.argv[1]))
    return original(self, target)

Path.replace = replace
sys.exit(main(sys.argv[2:]))
"""
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONIOENCODING"}
ENVIRONMENT["PYTHONPATH"] = str(ROOT)


@pytest.fixture(autouse=True)
def tanks(cli):
    depot().to_file("in.geojson")


def signalled(number, *arguments):
    command = [sys.executable, "-c", SIGNALLED, str(int(number)), *arguments]
    return subprocess.run(command, env=ENVIRONMENT, capture_output=True, encoding="utf-8")


FILES = ("study.gpkg", "zones.pdf", "note.html", "tables.xlsx", "study.json")


def run_in(folder):
    run = bp.read_zones(folder).run[0]
    assert run in Path(folder, "note.html").read_text("utf-8")
    assert sorted(os.listdir(folder)) == sorted(FILES)  # noqa: PTH208
    return run


@pytest.mark.parametrize(
    "command",
    [["study", "--settings", "s/study.json", "-o", "again"], ["note", "s", "-o", "note.html"]],
    ids=["study", "note"],
)
def test_the_next_command_finishes_a_killed_study_and_says_so(cli, command):
    cli(*STUDY)
    assert signalled(getattr(signal, "SIGKILL", signal.SIGTERM), *STUDY, "--humidity", "10").returncode
    assert not Path("s/zones.pdf").exists()
    done = cli(*command)
    assert done.status == 0 and done.err.count("Warning: A run was cut short") == 1
    assert run_in("s") == bp.hazard_zones("in.geojson", humidity=10).run[0]


def test_python_is_told_too():
    assert signalled(getattr(signal, "SIGKILL", signal.SIGTERM), *STUDY).returncode
    with pytest.warns(bp.BoiloverWarning, match="cut short"):
        assert run_in("s") == bp.hazard_zones("in.geojson").run[0]


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="Windows has no SIGHUP")
def test_a_closed_terminal_leaves_the_earlier_study(cli):
    cli(*STUDY)
    first, earlier = run_in("s"), signal.signal(signal.SIGHUP, signal.SIG_DFL)  # the tests may run under nohup
    stopped = signalled(signal.SIGHUP, *STUDY, "--humidity", "10")
    signal.signal(signal.SIGHUP, earlier)
    assert stopped.returncode == 1 and "Earlier files are as they were" in stopped.stderr
    assert not list(Path("s").glob(".*"))
    assert run_in("s") == first


@pytest.mark.parametrize("name", ["out.gpkg", "out.shp"])
def test_ctrl_c_after_the_files_came_says_that_they_did(cli, monkeypatch, name):
    monkeypatch.setattr(jobs, "_report", lambda *arguments: signal.raise_signal(signal.SIGINT))
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores it
    stopped = cli("zones", "in.geojson", "-o", name)
    signal.signal(signal.SIGINT, earlier)
    assert stopped.status == 1 and "as they were" not in stopped.err
    assert name in stopped.err.partition("already written")[2] and len(bp.read_zones(name))


def test_a_study_that_another_overtakes_in_a_new_folder_writes_nothing(cli, monkeypatch):
    def overtaken(*arguments, draw=study.write_document):
        other = [sys.executable, "-m", "boilover_physics", *STUDY, "--humidity", "10"]
        subprocess.run(other, env=ENVIRONMENT, capture_output=True, check=True)
        draw(*arguments)

    monkeypatch.setattr(study, "write_document", overtaken)
    refused = cli(*STUDY)
    assert refused.status == 2 and "changed by another program" in refused.err
    assert run_in("s") == bp.hazard_zones("in.geojson", humidity=10).run[0]


def test_redirected_output_keeps_its_letters():
    command = [sys.executable, "-m", "boilover_physics", "products"]
    assert "Ω-13" in subprocess.check_output(command, env=ENVIRONMENT | {"LC_ALL": "C.UTF-8"}).decode("utf-8")
