"""Rows as QGIS hands them over. Expected values are the definitions of the units."""

import json

import pytest
from in_qgis import Log, column, opened, run
from qgis.core import QgsProcessingException


def table(folder, text, name="tanks.csv"):
    (folder / name).write_text(text, "utf-8")
    return opened(folder / name)


def points(folder, *rows):
    features = [
        {"type": "Feature", "properties": row, "geometry": {"type": "Point", "coordinates": [1 + n / 500, 45]}}
        for n, row in enumerate(rows)
    ]
    return table(folder, json.dumps({"type": "FeatureCollection", "features": features}), "points.geojson")


def zones_of(source, **parameters):
    return run("hazardzones", source, TANKS="memory:", **parameters)


def test_unit_columns_and_hemispheres(tmp_path):
    text = "product,diameter,height,units,Longitude (W),lat\ndiesel,100,40,ft,58.5,34°45'S\n"
    tanks = zones_of(table(tmp_path, text))["TANKS"]
    assert column(tanks, "diameter_m") + column(tanks, "height_m") == pytest.approx([30.48, 12.192])
    point = next(tanks.getFeatures()).geometry().asPoint()
    assert (point.x(), point.y()) == pytest.approx((-58.5, -34.75))


def test_a_header_in_feet_must_suit_the_crs(tmp_path):
    source = table(tmp_path, "product,diameter,height,x (ft),y (ft)\ndiesel,30,12,3100000,13800000\n")
    assert column(zones_of(source, CRS="EPSG:2278")["TANKS"], "status") == ["ok"]
    with pytest.raises(QgsProcessingException, match="unit of the column"):
        zones_of(source, CRS="EPSG:32615")


def test_columns_that_are_something_else(tmp_path):
    tank = {"man_made": "storage_tank", "diameter": 30, "height": 12, "fill": "#00aa00", "level": "1"}
    source = points(tmp_path, {**tank, "content": "diesel"}, {**tank, "substance": "HFO"})
    with pytest.raises(QgsProcessingException, match=r"Columns to ignore.* fill"):
        zones_of(source)
    tanks = zones_of(source, IGNORE="fill")["TANKS"]
    assert column(tanks, "product") == ["diesel", "heavy_fuel_oil"]
    assert column(tanks, "level_m") == [12, 12]


def test_counts_and_findings_about_targets(tmp_path):
    zones = zones_of(points(tmp_path, {"product": "HFO", "diameter": 40, "height": 15}))["OUTPUT"]
    homes = table(tmp_path, "logements,lon,lat\n6,1.001,45\n,1.002,45\n", "homes.csv")
    counted = run("exposure", zones, TARGETS=homes, EXPOSED="memory:", DEFAULT_COUNT=0, COUNT_FACTOR=2.5)["OUTPUT"]
    assert max(column(counted, "people")) == 15

    log, swapped = Log(), table(tmp_path, "beds,lon,lat\n6,45,1.001\n", "swapped.csv")
    result = run("exposure", zones, log, TARGETS=swapped, EXPOSED="memory:")["OUTPUT"]
    for code, text in {"no_target_near": "swapped", "one_person_each": "one person", "could_count": "beds"}.items():
        assert code in column(result, "findings")[0]
        assert any(text in line for line in log.lines)
