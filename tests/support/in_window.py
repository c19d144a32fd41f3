"""Runs tests inside the real QGIS window, on a virtual screen, with the plugin installed from its zip.

Its arguments go to pytest. BOILOVER_LOCALE=fr starts QGIS in French.
"""

import json
import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SCREEN = "1366x768x24"
_SETTINGS = r"""
[PythonPlugins]
boilover=true
processing=true
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
[app]
news-feed\items\httpsfeedqgisorg\disabled=true
"""
_INSIDE = """
import json, os, sys, pytest
from qgis.PyQt.QtCore import QTimer

def run_tests():
    status = pytest.main(json.loads(os.environ["BOILOVER_TESTS"]))
    sys.stdout.flush()
    os._exit(int(status))

QTimer.singleShot(0, run_tests)
"""


def main(arguments):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        profile = folder / "profiles/default"
        shutil.unpack_archive(
            runpy.run_path(str(ROOT / "scripts/build_zip.py"))["build"](folder), profile / "python/plugins"
        )
        (profile / "QGIS").mkdir()
        (profile / "QGIS/QGIS3.ini").write_text(_SETTINGS)
        (folder / "inside.py").write_text(_INSIDE)
        environment = {key: value for key, value in os.environ.items() if key != "QT_QPA_PLATFORM"}
        # QGIS takes its Python's libraries from the first python3 on the PATH.
        environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        environment["BOILOVER_TESTS"] = json.dumps(arguments or [str(ROOT / "tests/ui/window")])
        options = ["--nologo", "--noversioncheck", "--profiles-path", name, "--code", str(folder / "inside.py")]
        command = ["qgis", *options, "--lang", os.environ.get("BOILOVER_LOCALE", "en")]
        return subprocess.call(["xvfb-run", "-a", "-s", f"-screen 0 {SCREEN}", *command], env=environment, cwd=ROOT)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
