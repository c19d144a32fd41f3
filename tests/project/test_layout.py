"""The rules of docs/architecture.md."""

import ast
import configparser
import re
import sys
from collections import Counter

import pytest
from host_cases import ROOT

import boilover_physics

SOURCES = [
    ROOT / "__init__.py",
    ROOT / "plugin.py",
    *(ROOT / "ui").rglob("*.py"),
    *(ROOT / "boilover_physics").rglob("*.py"),
]
PACKAGE = ROOT / "boilover_physics"
ENGINE = [
    *("models", "core", "declarations", "ground", "tables", "formats", "inventory", "hazards", "styles", "run"),
    *("analyses", "planning", "comparison", "documents", "study", "jobs"),
]
MAY_IMPORT = {folder: {*ENGINE[: place + 1], "errors", "__version__"} for place, folder in enumerate(ENGINE)}
MAY_IMPORT |= {host: {*MAY_IMPORT["jobs"], host} for host in ("headless", "ui")}
each_source = pytest.mark.parametrize("path", SOURCES, ids=lambda path: str(path.relative_to(ROOT)))


def imports(path):
    """The libraries that a file imports, and the names that it takes from this project, each as its parts."""
    libraries, ours = set(), []
    here = path.relative_to(ROOT).parts
    for node in ast.walk(ast.parse(path.read_text("utf-8"), feature_version=(3, 9))):
        if isinstance(node, ast.Import):
            libraries |= {alias.name.split(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            libraries.add(node.module.split(".")[0])
        elif isinstance(node, ast.ImportFrom):
            module = (*here[: -node.level], *(node.module.split(".") if node.module else ()))
            ours += [(*module, alias.name) for alias in node.names]
    return libraries - sys.stdlib_module_names, ours


def folder_of(parts):
    return parts[1] if parts[0] == "boilover_physics" else parts[0]


@each_source
def test_only_the_hosts_import_libraries_other_than_numpy(path):
    folder, libraries = folder_of(path.relative_to(ROOT).parts), imports(path)[0] - {"numpy"}
    if folder == "headless":
        assert libraries.isdisjoint({"qgis", "boilover_physics"})
    else:
        assert libraries <= ({"qgis", "processing"} if folder in ("ui", "plugin.py") else set())


@each_source
def test_a_folder_imports_only_those_before_it(path):
    folder = folder_of(path.relative_to(ROOT).parts)
    if folder in MAY_IMPORT:
        assert {folder_of(name) for name in imports(path)[1]} <= MAY_IMPORT[folder]
    else:
        assert folder in ("__init__.py", "__main__.py", "errors.py", "plugin.py")


def test_no_folder_is_a_long_flat_list():
    sizes = Counter(path.parent for path in SOURCES if path.parent.name != "models")
    assert max(sizes.values()) <= 18


def test_the_tests_mirror_the_source():
    folders = {path.parent.name for path in (ROOT / "tests").rglob("test_*.py")}
    assert folders <= {*MAY_IMPORT, "project", "window"}


def test_plugin_and_library_have_one_version():
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", "utf-8")
    assert metadata["general"]["version"] == boilover_physics.__version__


@each_source
def test_no_host_declares_a_cause(path):
    """The other host could not word it."""
    assert folder_of(path.relative_to(ROOT).parts) not in ("headless", "ui") or "Cause(" not in path.read_text("utf-8")


@each_source
def test_only_the_phenomena_and_their_published_cases_name_the_tank_fire(path):
    if path.parent.name not in ("phenomena", "declarations", "models") and path.name != "validation.py":
        assert not re.search(r'TANK_FIRE|"tank_fire"|phenomena\.tank_fire', path.read_text("utf-8"))
