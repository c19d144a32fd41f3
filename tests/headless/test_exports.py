"""What servers and other programs export, and what goes wrong with it."""

import json
import shutil
import warnings

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from user_files import HEADER, tank, write_archive, write_geojson

import boilover_physics as bp


def frame():
    table = pd.DataFrame([tank("A1"), tank("A2", product="kérosène")], columns=HEADER)
    return gpd.GeoDataFrame(table[["tank", *HEADER[3:]]], geometry=gpd.points_from_xy(table.lon, table.lat), crs=4326)


def assert_as_plain(source):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        zones = bp.hazard_zones(source).sort_values(["tank_id", "radius_m"])
    plain = bp.hazard_zones(frame()).sort_values(["tank_id", "radius_m"])
    assert list(zones.tank_id) == list(plain.tank_id)
    assert list(zones.radius_m) == pytest.approx(list(plain.radius_m))
    assert zones.to_crs(4326).total_bounds == pytest.approx(plain.total_bounds, abs=1e-4)


@pytest.mark.filterwarnings("ignore:Field .* will be written")
@pytest.mark.parametrize("is_zipped", [False, True])
@pytest.mark.parametrize("ending", ["tab", "mif", "gdb", "fgb", "parquet", "gpkg", "geojson"])
def test_gis_formats(tmp_path, ending, is_zipped, engine):
    (folder := tmp_path / "export").mkdir()
    (folder / "readme.csv").write_text("about")
    path, tanks = folder / f"tanks.{ending}", frame().to_crs(2154)
    if ending == "parquet":
        tanks.to_parquet(path)
    elif ending in ("tab", "mif"):
        tanks.to_file(path, driver="MapInfo File", engine="pyogrio", layer_options={"ENCODING": "CP1252"})
    else:
        tanks.to_file(path, driver="OpenFileGDB" if ending == "gdb" else None, engine="pyogrio")
    assert_as_plain(shutil.make_archive(tmp_path / "all", "zip", tmp_path, "export") if is_zipped else path)


def test_parquet_with_no_geometry(tmp_path):
    table = pd.DataFrame([tank("A1"), tank("A2", product="jet a1")], columns=HEADER)
    table.set_index("tank").to_parquet(path := tmp_path / "tanks.parquet")
    assert_as_plain(path)


def test_a_zip_of_several_data_sets_is_a_question(tmp_path):
    path = write_archive(tmp_path / "all.zip", {f"../{n}.geojson": frame().iloc[[n]].to_json() for n in (0, 1)})
    with pytest.raises(bp.InputError, match="Write FILE::LAYER"):
        bp.read_tanks(path)
    assert list(bp.read_tanks(path, "1").tank) == ["A2"]


def test_esri_json(tmp_path, engine):
    tanks = frame().to_crs(3857)
    features = [
        {"attributes": cells, "geometry": {"x": point.x, "y": point.y}}
        for cells, point in zip(tanks.drop(columns="geometry").to_dict("records"), tanks.geometry)
    ]
    document = {"features": features, "geometryType": "esriGeometryPoint", "spatialReference": {"wkid": 102100}}
    (path := tmp_path / "query.json").write_text(json.dumps(document))
    assert_as_plain(path)
    features.insert(0, {"attributes": features[0]["attributes"]})
    path.write_text(json.dumps(document | {"exceededTransferLimit": True}))
    with pytest.warns(bp.BoiloverWarning) as warned:
        assert list(bp.tank_results(bp.hazard_zones(path, skip_invalid=True)).status) == ["invalid", "ok", "ok"]
    assert any("cut the export query.json short" in str(warning.message) for warning in warned)


def test_an_answer_of_overpass(tmp_path):
    corners = [{"lon": 3 + x / 1000, "lat": 46 + y / 1000} for x, y in [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]]
    tags = {"content": "diesel"}
    halves = [{"type": "way", "ref": 9, "geometry": corners[:3]}, {"type": "way", "ref": 10, "geometry": corners[2:]}]
    elements = [
        {"type": "node", "id": 5, "tags": tags, **corners[0]},
        {"type": "way", "id": 5, "tags": tags, "nodes": [1, 2, 3, 4, 1]},
        {"type": "way", "id": 6, "tags": tags, "geometry": corners},
        {"type": "way", "id": 7, "tags": tags, "center": corners[1]},
        {"type": "relation", "id": 8, "tags": {"type": "multipolygon", **tags}, "members": halves},
        *({"type": "node", "id": n + 1, **corners[n]} for n in range(4)),
    ]
    (path := tmp_path / "osm.json").write_text(json.dumps({"elements": elements}))
    tanks = bp.read_tanks(path)
    assert list(tanks["id"]) == ["node/5", "way/5", "way/6", "way/7", "relation/8"]
    assert list(shapely.area(tanks.geometry.array) * 1e6) == pytest.approx([0, 1, 1, 0, 1])
    path.write_text(json.dumps({"elements": [], "remark": "runtime error: Query timed out"}))
    with pytest.raises(bp.InputError, match="cut the export"):
        bp.read_tanks(path)


@pytest.mark.parametrize(
    ("members", "is_cut"),
    [
        ({"properties": {"exceededTransferLimit": True}}, True),
        ({"exceededTransferLimit": False}, False),
        ({"remark": "runtime error: Query run out of memory"}, True),
        ({"remark": "surveyed in May"}, False),
        ({"numberMatched": 5001, "numberReturned": 1}, True),
        ({"numberMatched": 1, "numberReturned": 1, "links": [{"rel": "next"}]}, False),
        ({"numberMatched": "unknown", "links": [{"rel": "next"}]}, True),
        ({"totalFeatures": 2}, True),
        ({"totalFeatures": 1}, False),
    ],
)
@pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")
def test_an_export_that_was_cut_short_is_a_finding(tmp_path, members, is_cut):
    zones = bp.hazard_zones(write_geojson(tmp_path / "tanks.geojson", **members))
    assert ("export_cut_short" in set(bp.findings(zones).code)) == is_cut


def test_an_index_is_kept():
    tanks = frame()
    assert_as_plain(tanks.set_index("tank"))
    assert_as_plain(tanks.set_index("tank", drop=False))
    assert_as_plain(tanks.set_index("tank").rename_axis(None))
    as_osmnx = tanks.drop(columns="tank").set_index(
        pd.MultiIndex.from_tuples([("way", 71), ("node", 82)], names=["element", "id"])
    )
    results = bp.tank_results(bp.hazard_zones(as_osmnx))
    assert (list(results.tank_id), list(results.element)) == (["71", "82"], ["way", "node"])
    assert set(bp.hazard_zones(tanks.rename(columns={"tank": "name"}).iloc[[1]]).tank_id) == {"A2"}


@pytest.mark.parametrize("ending", ["gpkg", "shp", "fgb", "mif", "parquet", "json", "kml", "xlsx", "xls"])
def test_a_file_that_points_to_another_is_refused(tmp_path, ending):
    frame().to_file(other := tmp_path / "other.gpkg")
    pointer = f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    for start in ("", "version 300\n"):
        (path := tmp_path / f"tanks.{ending}").write_text(f"{start}{pointer}</OGRVRTDataSource>")
        path.with_suffix(".mid").touch()
        with pytest.raises(bp.InputError, match=r"whatever its name says|only points to|cannot be read as"):
            bp.read_tanks(path)


def test_a_mapinfo_view_is_refused(tmp_path):
    (path := tmp_path / "view.tab").write_text('!Table\n!Version 100\nOpen Table "a" Hide\nCreate View v As\n')
    with pytest.raises(bp.InputError, match="only points to other files"):
        bp.read_tanks(path)


def test_a_damaged_shapefile(tmp_path, engine):
    frame().to_file(path := tmp_path / "tanks.shp")
    table = path.with_suffix(".dbf")
    table.write_bytes(table.read_bytes()[:-60])
    with pytest.raises(bp.InputError, match="damaged"):
        bp.read_tanks(path)
    table.unlink()
    with pytest.warns(bp.BoiloverWarning, match=r"no \.dbf"):
        bp.vent_sizing(bp.read_tanks(path).assign(diameter=20, height=10), default_product="diesel")
    path.with_suffix(".shx").unlink()
    with pytest.raises(bp.InputError, match=r"needs the file tanks\.shx"):
        bp.read_tanks(path)


@pytest.mark.parametrize(("ending", "part"), [("fgb", "fgb"), ("tab", "dat"), ("mif", "mid"), ("shp", "shp")])
def test_no_row_vanishes_from_a_file_that_has_lost_its_end(tmp_path, ending, part, engine):
    driver = "MapInfo File" if ending in ("tab", "mif") else None
    frame().assign(product="diesel").to_file(path := tmp_path / f"tanks.{ending}", driver=driver, engine="pyogrio")
    cut = path.with_suffix(f".{part}")
    cut.write_bytes(cut.read_bytes()[:-24])
    with pytest.raises(bp.InputError, match=r"damaged|no position"):
        bp.hazard_zones(path)


def test_a_row_that_a_shapefile_marks_as_deleted_is_no_damage(tmp_path, engine):
    frame().to_file(path := tmp_path / "tanks.shp")
    table = path.with_suffix(".dbf")
    table.write_bytes(table.read_bytes().replace(b" A1", b"*A1"))
    assert list(bp.read_tanks(path).tank) == ["A2"]


def test_no_warning_of_a_library_gets_out(tmp_path, engine):
    frame().to_file(path := tmp_path / "tanks.gpkg")
    content = bytearray(path.read_bytes())
    content[68:72] = bytes(4)  # its application id, of which GDAL warns
    path.write_bytes(content)
    assert_as_plain(path)
