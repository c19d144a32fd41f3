"""Run mypy on all source, and Bandit on the zip. The plugin's imports only resolve in a folder of its own name."""

from __future__ import annotations

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from build_zip import ROOT, build


def _run(folder: Path, *command: str) -> None:
    if subprocess.run([sys.executable, "-m", *command], cwd=folder, check=False).returncode:
        raise SystemExit(f"{command[0]} failed")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.unpack_archive(build(folder), folder)
        _run(folder, "bandit", "--quiet", "--recursive", "boilover")
        shutil.copytree(ROOT / "boilover_physics", folder / "boilover/boilover_physics", dirs_exist_ok=True)
        options = ["--config-file", str(ROOT / "pyproject.toml"), "--cache-dir", str(ROOT / ".mypy_cache")]
        _run(folder, "mypy", *options, "boilover")
