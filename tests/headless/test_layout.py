"""The rules of docs/architecture.md."""

import ast
import configparser
import sys

import pytest
from host_cases import ROOT

import boilover_physics

SOURCES = [
    ROOT / "__init__.py",
    ROOT / "plugin.py",
    *(ROOT / "ui").rglob("*.py"),
    *(ROOT / "boilover_physics").rglob("*.py"),
]
MAY_NOT_IMPORT = {
    "models": {"inventory", "study", "headless", "ui"},
    "inventory": {"study", "headless", "ui"},
    "study": {"headless", "ui"},
    "headless": {"ui"},
    "ui": {"headless"},
}


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: str(path.relative_to(ROOT)))
def test_imports_point_one_way(path):
    folders = set(path.relative_to(ROOT).parts)
    absolute, relative = set(), set()
    for node in ast.walk(ast.parse(path.read_text("utf-8"), feature_version=(3, 9))):
        if isinstance(node, ast.Import):
            absolute |= {alias.name.split(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            (relative if node.level else absolute).update((node.module or "").split(".")[: None if node.level else 1])
    outside = absolute - sys.stdlib_module_names - {"numpy"}
    if "headless" in folders:
        assert outside.isdisjoint({"qgis", "boilover_physics"})
    else:
        assert outside <= ({"qgis"} if folders & {"ui", "plugin.py"} else set())
    assert all(relative.isdisjoint(MAY_NOT_IMPORT[folder]) for folder in folders & set(MAY_NOT_IMPORT))


def test_plugin_and_library_have_one_version():
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", "utf-8")
    assert metadata["general"]["version"] == boilover_physics.__version__
