"""What is too large or too deep is refused with its limit, and what users bring is not."""

import json
import math
import struct
import zipfile

import pytest
from user_files import (
    HEADER,
    folder,
    kml,
    placemark,
    tank,
    write_archive,
    write_features,
    write_geojson,
    write_ods,
    write_xlsx,
)

import boilover_physics as bp
from boilover_physics.core.feedback import Feedback
from boilover_physics.core.layer import Layer, column_of
from boilover_physics.declarations.zone_settings import TableSettings
from boilover_physics.ground import wkb
from boilover_physics.headless.geometry import ProjCrs, ShapelyGeometry
from boilover_physics.headless.reading import read_layer
from boilover_physics.inventory.given import read_shapes
from boilover_physics.inventory.site import read_site
from boilover_physics.inventory.table import UserTable
from boilover_physics.study.recipe import read_study_file


def ring(count):
    """About 100 m across, around the tank A1."""
    angles = [math.tau * (n % count) / count for n in range(count + 1)]
    return [[3.049 + 6.5e-4 * math.cos(angle), 46 + 4.5e-4 * math.sin(angle)] for angle in angles]


@pytest.fixture
def tanks(tmp_path):
    return write_geojson(tmp_path / "tanks.geojson")


@pytest.mark.parametrize("port", ["bunds", "scenarios"])
def test_too_many_vertices_to_draw_zones_from(tmp_path, tanks, port):
    cells = {"name": "North", "sels": 10, "sel": 20, "sei": 30}
    path = write_features(tmp_path / "shapes.geojson", (cells, "Polygon", [ring(25_000)]))
    with pytest.raises(bp.InputError, match=r"North.*25,001 vertices, above the limit of 25,000"):
        bp.hazard_zones(tanks, **{port: path})


def test_an_outline_of_20000_vertices_is_read(tmp_path):
    path = write_features(tmp_path / "shapes.geojson", ({}, "Polygon", [ring(20_000)]))
    table = UserTable(read_layer(path), TableSettings(), Feedback())
    assert len(read_shapes(table, None, ShapelyGeometry())[2][0].paths.xy) == 20_001


def test_too_many_vertices_for_any_shape():
    line = struct.pack("<BII", 1, 2, 1_000_001) + struct.pack("<2d", 3, 46) * 1_000_001
    with pytest.raises(bp.InputError, match="above the limit of 1,000,000"):
        read_site(Layer("site", {}, [line], ProjCrs(4326)), None, ShapelyGeometry(), Feedback())


def test_too_many_different_keys(tmp_path):
    path = write_features(tmp_path / "tanks.geojson", *(({f"k{n}": 1}, "Point", [3, 46]) for n in range(1001)))
    with pytest.raises(bp.InputError, match="more than 1000 columns"):
        read_layer(path)
    (path := tmp_path / "tanks.kml").write_bytes(kml(*(placemark("A1", f"k{n}: 1") for n in range(1001))))
    with pytest.raises(bp.InputError, match="more than 1000 columns"):
        read_layer(path)


def test_a_word_filled_down(tmp_path):
    with zipfile.ZipFile(write_ods(tmp_path / "plain.ods")) as archive:
        content = archive.read("content.xml").decode()
    cell = "<table:table-cell><text:p>diesel</text:p></table:table-cell>"
    rows = f'<table:table-row table:number-rows-repeated="1048569">{cell}</table:table-row></table:table>'
    ods = write_archive(tmp_path / "tanks.ods", {"content.xml": content.replace("</table:table>", rows, 1)})
    xlsx = write_xlsx(tmp_path / "tanks.xlsx", {"S": [HEADER, *[tank("A1")] * 6, *[["diesel"]] * 10_050]})
    (csv := tmp_path / "tanks.csv").write_text("product\n" + "HFO\n" * 6 + "diesel\n" * 10_001, "utf-8")
    for path in (ods, xlsx, csv):
        with pytest.raises(bp.InputError, match="more than 10,000 rows from row 8 on are all the same"):
            read_layer(path)
    assert list(read_layer(ods, "Old").columns["tank"]) == ["Z9"]


def test_shapes_nested_too_deep(tmp_path):
    def nested(depth):
        return "GEOMETRYCOLLECTION(" * depth + "POINT(3 46)" + ")" * depth

    table = Layer("t", {"wkt": column_of([nested(5000), nested(3)])})
    rows = UserTable(table, TableSettings(crs="4326"), Feedback())
    assert rows.locate(ShapelyGeometry()).lon[1] == 3
    assert list(rows.errors.texts) == ['The column "wkt" does not hold valid WKT.', ""]

    point = struct.pack("<BI2d", 1, 1, 3, 46)
    paths = wkb.read([point[:-1], struct.pack("<BII", 1, 7, 1) * 5000 + point])
    assert (paths.owner.tolist(), paths.xy.tolist()) == ([1], [[3, 46]])

    content = placemark("A1", "")
    for _ in range(5000):
        content = folder("F", content)
    (path := tmp_path / "tanks.kml").write_bytes(kml(content))
    with pytest.raises(bp.InputError, match="cannot be read"):
        read_layer(path)


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        (f'"selected_from": {{"tanks": {"9" * 400}}}', "more than 18 digits"),
        (f'"default_height": {"9" * 400}.5', "must be a number from"),
        (f'"thresholds": "{"9" * 400}"', "is missing"),
        (f'"ignore": {"[" * 500}{"]" * 500}', "nested more than 20 deep"),
        (f'"title": "{"x" * 10**6}"', "larger than 1 MB"),
        (r'"site": "C:\Users\me\site.shp"', "Write paths with /"),
        (r'"site": "data\usine.shp"', "Write paths with /"),
        (r'"site": "data\new\fence.shp"', "Write paths with /"),
        (r'"products": "data\rules.json"', "Write paths with /"),
    ],
    ids=range(9),
)
def test_a_study_file(tmp_path, entry, cause):
    (path := tmp_path / "study.json").write_text(f"{{{entry}}}", "utf-8")
    with pytest.raises(bp.InputError, match=cause):
        read_study_file(path)


def test_doubled_backslashes_are_a_path(tmp_path, tanks):
    (path := tmp_path / "study.json").write_text(json.dumps({"tanks": ".\\tanks.geojson"}), "utf-16")
    assert read_study_file(path).inputs["tanks"].path == tanks.resolve()
