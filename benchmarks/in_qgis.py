"""Ratios inside QGIS, with the plugin installed from its zip. Run it with QGIS's own Python.

An argument is a file of real outlines, to time as well.
"""

import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from canvas import styled_against_plain
from live_zones import edit_against_refresh
from measure import best_times, mixed_tanks, report
from qgis.core import QgsApplication, QgsFeature, QgsGeometry, QgsPointXY, QgsProperty, QgsVectorLayer

# QGIS is running when it loads a plugin, so only what comes after that is timed.
_LOADING = """
import sys, time
from qgis.core import QgsApplication
application = QgsApplication([], False)
application.initQgis()
application.processingRegistry()
import qgis.processing, qgis.PyQt.QtWidgets
sys.path.append(sys.argv[1])
start = time.perf_counter()
import boilover
plugin = boilover.classFactory(None)
plugin.initProcessing()
middle = time.perf_counter()
count = sum(name.startswith("boilover") for name in sys.modules)
import numpy
print(middle - start, time.perf_counter() - middle, count, flush=True)
import os; os._exit(0)
"""


def tank_layer(count: int, width: float = 200e3) -> QgsVectorLayer:
    columns = {name: values.tolist() for name, values in mixed_tanks(count, width).items()}
    places = zip(columns.pop("x"), columns.pop("y"))
    fields = "".join(f"&field={name}:{'string' if name in ('id', 'product') else 'double'}" for name in columns)
    layer, features = QgsVectorLayer(f"Point?crs=EPSG:2154{fields}", "tanks", "memory"), []
    for place, row in zip(places, zip(*columns.values())):
        features.append(feature := QgsFeature(layer.fields()))
        feature.setAttributes(list(row))
        feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(*place)))
    layer.dataProvider().addFeatures(features)
    return layer


def load_plugin() -> object:
    import boilover
    from processing.core.Processing import Processing

    Processing.initialize()
    (plugin := boilover.classFactory(None)).initProcessing()
    return plugin


def zones_against_buffers() -> None:
    from boilover.boilover_physics.ground.circles import SIDES
    from qgis import processing

    given = {"INPUT": tank_layer(10_000), "OUTPUT": "memory:"}
    radii = [QgsProperty.fromExpression(f"diameter * {factor}") for factor in (8, 10, 12)]
    ours, with_tanks, buffers = best_times(
        lambda: processing.run("boilover:hazardzones", given),
        lambda: processing.run("boilover:hazardzones", {**given, "TANKS": "memory:"}),
        lambda: [processing.run("native:buffer", {**given, "DISTANCE": r, "SEGMENTS": SIDES // 4}) for r in radii],
    )
    report("hazardzones, 10,000 tanks", "three runs of native:buffer", ours, buffers, "≤ 1.2 ×")
    report("The same, with the layer of tank results", "the same", with_tanks, buffers, "≤ 1.2 ×")


def loading(folder: str) -> None:
    runs = [subprocess.check_output([sys.executable, "-c", _LOADING, folder]).split() for _ in range(7)]
    ours, numpy, count = (min(map(float, figures)) for figures in zip(*runs))
    report(f"Loading the plugin, {count:.0f} modules", "importing numpy", ours, numpy, "≤ 1.5 ×")


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    if Path("/usr/share/qgis").is_dir():
        os.environ.setdefault("QGIS_PREFIX_PATH", "/usr")
    with tempfile.TemporaryDirectory() as name:
        build = runpy.run_path(str(Path(__file__).parents[1] / "scripts/build_zip.py"))["build"]
        shutil.unpack_archive(build(Path(name)), name)
        os.environ["QGIS_CUSTOM_CONFIG_PATH"] = name
        application = QgsApplication([], True)
        application.initQgis()
        sys.path += [name, str(Path(application.pkgDataPath(), "python/plugins"))]
        loading(name)
        plugin = load_plugin()
        zones_against_buffers()
        terminals = {Path(file).name: QgsVectorLayer(shutil.copy(file, name), "outlines") for file in sys.argv[1:]}
        for place, (label, tanks) in enumerate((terminals or {"356 tanks": tank_layer(356, 3e3)}).items()):
            styled_against_plain(tanks, label, f"{name}/zones{place}.gpkg")
            edit_against_refresh(tanks, label)
    os._exit(0)  # QGIS can crash as the interpreter takes its objects apart
