"""Build dist/boilover-<version>.zip, the plugin as QGIS installs it."""

from __future__ import annotations

import configparser
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_SHIPPED = ("__init__.py", "plugin.py", "metadata.txt", "LICENSE", "README.md", "icons", "ui", "boilover_physics")
_LEFT_OUT = {"headless", "__main__.py", "__init__.pyi", "__pycache__"}


def build(folder: Path) -> Path:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    folder.mkdir(exist_ok=True)
    target = folder / f"boilover-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in _SHIPPED:
            for path in sorted([ROOT / name, *(ROOT / name).rglob("*")]):
                relative = path.relative_to(ROOT)
                if path.is_file() and _LEFT_OUT.isdisjoint(relative.parts) and not path.name.startswith("."):
                    archive.write(path, Path("boilover", relative))
    return target


if __name__ == "__main__":
    print(build(ROOT / "dist").relative_to(ROOT))
