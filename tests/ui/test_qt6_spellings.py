"""Qt 6 drops the short names of enum members, such as Qt.AlignLeft. Qt 5 has both, so the short ones are sought."""

import ast
import importlib

import pytest
from host_cases import ROOT

MODULES = [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in sorted((ROOT / "ui").rglob("[!_]*.py"))]
GONE = {"exec_", "QRegExp", "PyQt5", "QDesktopWidget", "fontMetrics", "toTime_t"}


@pytest.mark.parametrize("name", MODULES)
def test_no_spelling_that_qt6_lacks(name):
    module = importlib.import_module(f"boilover.{name}")
    short, words = [], set()
    for node in ast.walk(ast.parse((ROOT / f"{name.replace('.', '/')}.py").read_text("utf-8"))):
        words |= {getattr(node, part, None) for part in ("attr", "id", "name")}
        owner = getattr(node.value, "id", "") if isinstance(node, ast.Attribute) else ""
        if owner.startswith("Q") and owner != "QVariant":  # whose members serve QGIS before 3.38 only
            member = getattr(getattr(module, owner), node.attr, None)
            short += [f"{owner}.{node.attr}"] * (isinstance(member, int) and type(member) is not int)
    assert (short, words & GONE) == ([], set())
