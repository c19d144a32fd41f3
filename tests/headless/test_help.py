"""What users see of their options: in `help`, in an editor, and in `--help`."""

import os
import pydoc
import re
import subprocess
import sys

import jedi
import pytest
from host_cases import ROOT

import boilover_physics
from boilover_physics.jobs.table import JOBS

ZONE_SETTINGS = next(job for job in JOBS if job.command == "zones").settings.declared()


def test_help_shows_every_setting_with_its_type_default_and_unit():
    text = " ".join(pydoc.render_doc(boilover_physics.hazard_zones, renderer=pydoc.plaintext).split())
    assert "humidity: 'float' = 70.0" in text
    assert "humidity : float Relative humidity [%]. Dry air gives larger zones." in text
    assert [name for name in ZONE_SETTINGS if f" {name} : " not in text] == []


def test_an_editor_completes_every_setting():
    script = jedi.Script("from boilover_physics import hazard_zones\nhazard_zones(tanks, ", project=jedi.Project(ROOT))
    assert {f"{name}=" for name in ZONE_SETTINGS} <= {completion.name for completion in script.complete()}
    (signature,) = script.get_signatures()
    assert "air_temperature: float=15.0" in signature.to_string()
    assert "Air temperature [°C]" in signature.docstring()


def test_the_flags_are_grouped_with_the_usual_ones_first(cli, capsys):
    with pytest.raises(SystemExit):
        cli("zones", "--help")
    sections = re.split(r"^(\w.*):$", capsys.readouterr().out, flags=re.MULTILINE)[1:]
    flags = {
        title: re.findall(r"^  (--[\w-]+)", body, re.MULTILINE) for title, body in zip(sections[::2], sections[1::2])
    }
    assert list(flags)[2] == "usual settings"
    assert {"--product-map", "--default-height", "--crs", "--phenomena"} <= set(flags["usual settings"])
    assert max(map(len, flags.values())) <= 10


@pytest.mark.parametrize("arguments", [["products"], ["validate"], ["zones", "--help"], ["tank", "--product", "water"]])
def test_a_closed_pipe_ends_the_command_quietly(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        [sys.executable, "-m", "boilover_physics", *arguments], stdout=writing, stderr=subprocess.PIPE
    )
    os.close(writing)
    assert done.stderr == b""
    assert done.returncode in (0, 141)
