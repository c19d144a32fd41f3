"""What holds the parts together: types at the seams, and declarations that load no engine."""

import subprocess
import sys

import pytest
from host_cases import DATA, ROOT

MISTAKES = """
from boilover_physics.core.feedback import Feedback
from boilover_physics.core.layer import Geometry, Layer
from boilover_physics.declarations.inputs import ExposureInputs, ZoneInputs
from boilover_physics.declarations.zone_settings import RunSettings, ZoneSettings
from boilover_physics.jobs.table import HAZARD_ZONES

def use(tanks: Layer, settings: RunSettings, geometry: Geometry, feedback: Feedback) -> None:
    HAZARD_ZONES.run(ZoneInputs(inventory=tanks), settings.part(RunSettings, rings=True), geometry, feedback)
    HAZARD_ZONES.run(ZoneInputs(inventory=tanks), settings, feedback, geometry)  # wrong
    HAZARD_ZONES.run(ExposureInputs(zones=tanks), settings, geometry, feedback)  # wrong
    ZoneInputs(tanks, None)  # wrong
    ZoneInputs(inventry=tanks)  # wrong
    RunSettings(humidty=30)  # wrong
    settings.part(ZoneSettings, ring=True)  # wrong
    settings.part(ZoneSettings, rings="false")  # wrong
    settings.humidty  # wrong
    geometry.area(b"")  # wrong
"""


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], cwd=ROOT, capture_output=True, text=True, check=False)


@pytest.mark.skipif(sys.version_info < (3, 11), reason="mypy learns the keywords from typing.dataclass_transform")
def test_mypy_catches_swapped_arguments_and_misspelt_settings(tmp_path):
    (tmp_path / "use.py").write_text(MISTAKES)
    report = python("-m", "mypy", "--follow-imports=silent", "--cache-dir", tmp_path, tmp_path / "use.py").stdout
    found = {int(line.split("use.py:")[1].split(":")[0]) for line in report.splitlines() if ": error:" in line}
    assert found == {number for number, line in enumerate(MISTAKES.splitlines(), 1) if line.endswith("# wrong")}


def test_the_help_loads_no_engine():
    script = (
        "from boilover_physics.headless.cli.arguments import parser; import sys; parser('study'); print(*sys.modules)"
    )
    modules = python("-c", script).stdout.split()
    ours = {name.split(".")[1] for name in modules if name.startswith("boilover_physics.")}
    assert ours == {"errors", "core", "declarations", "jobs", "headless"}
    assert "numpy" not in modules


def test_every_released_code_is_worded_before_its_module_is_loaded():
    codes = [line.split()[0] for line in (DATA / "released/causes.txt").read_text("utf-8").splitlines()]
    script = "from boilover_physics.core.findings import *; import sys; print(Statement('tank_empty', {}).text)"
    script += "; print([code for code in sys.argv[1:] if not cause_of(code)], 'pandas' in sys.modules)"
    assert python("-c", script, *codes).stdout.splitlines() == ["The tank is empty.", "[] False"]
