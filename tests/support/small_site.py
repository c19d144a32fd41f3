"""A site that is quick to study: three tanks, forty homes and a fence, each in a file of its own."""

import hashlib
import subprocess

import pytest
from host_cases import ROOT
from qgis.core import QgsFeature, QgsGeometry, QgsProject, QgsVectorFileWriter, QgsVectorLayer

X, Y = 600_000, 6_800_000
TANKS = [("A", "heavy_crude", 20.0, 12.0, "E"), ("B", "diesel", 30.0, 15.0, "E"), ("C", "diesel", 12.0, 10.0, "D")]


def saved_layer(path, kind, fields, rows):
    """`rows` are pairs of WKT and values."""
    scratch = QgsVectorLayer(f"{kind}?crs=EPSG:2154" + "".join(f"&field={each}" for each in fields), "", "memory")
    for shape, values in rows:
        feature = QgsFeature(scratch.fields())
        feature.setGeometry(QgsGeometry.fromWkt(shape))
        feature.setAttributes(list(values))
        scratch.dataProvider().addFeatures([feature])
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "GPKG", path.stem
    QgsVectorFileWriter.writeAsVectorFormatV3(scratch, str(path), QgsProject.instance().transformContext(), options)
    return QgsVectorLayer(f"{path}|layername={path.stem}", path.stem)


def add_site(project, folder):
    """Gives the tanks, the homes and the fence."""
    folder.mkdir(parents=True, exist_ok=True)
    columns = ("id:string", "product:string", "diameter:double", "height:double", "prob_class:string")
    tanks = [(f"POINT({X + 60 * row} {Y})", values) for row, values in enumerate(TANKS)]
    homes = [(f"POINT({X - 40 + 10 * (row % 8)} {Y + 110 + 12 * (row // 8)})", [3.0]) for row in range(40)]
    corners = [(-60, -60), (180, -60), (180, 60), (-60, 60), (-60, -60)]
    fence = [(f"POLYGON(({', '.join(f'{X + x} {Y + y}' for x, y in corners)}))", ["fence"])]
    layers = [
        saved_layer(folder / "tanks.gpkg", "Point", columns, tanks),
        saved_layer(folder / "homes.gpkg", "Point", ["people:double"], homes),
        saved_layer(folder / "fence.gpkg", "Polygon", ["name:string"], fence),
    ]
    project.setCrs(layers[0].crs())
    return [project.addMapLayer(layer) for layer in layers]


def change(layer, condition, field, value):
    """An edit that is not saved, and can be undone."""
    layer.startEditing()
    layer.beginEditCommand("")
    layer.changeAttributeValue(next(layer.getFeatures(condition)).id(), layer.fields().indexOf(field), value)
    layer.endEditCommand()


def command_line(*arguments):
    if not (ROOT / ".venv").exists():
        pytest.skip("needs the virtual environment that `make test` sets up")
    command = [ROOT / ".venv/bin/python", "-m", "boilover_physics", *arguments]
    return subprocess.run(command, capture_output=True, text=True, cwd=ROOT, env={}, check=False)


def contents(*paths):
    """A digest of each of these files, and of each file in these folders."""
    files = [file for path in paths for file in (path, *path.rglob("*")) if file.is_file()]
    kept = [file for file in files if not file.name.endswith(("-wal", "-shm"))]  # which a reader makes too
    return {file: hashlib.sha256(file.read_bytes()).hexdigest() for file in kept}
