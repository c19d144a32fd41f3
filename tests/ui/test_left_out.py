"""QGIS often shows only a part of a file. The run then reads the rest, or says what is left out."""

import pytest
from in_qgis import Log, column, opened, run
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException, QgsVectorFileWriter, QgsVectorLayer
from user_files import (
    HEADER,
    HOLES,
    Raw,
    Shown,
    drop_first_row,
    folder,
    holed_placemark,
    kml,
    square,
    tank,
    with_data,
    with_schema,
    write_archive,
    write_features,
    write_geojson,
    write_xlsx,
)

SIZE = {"product": "HFO", "diameter": 30, "height": 15}


@pytest.fixture
def zones(tmp_path):
    return run("hazardzones", opened(write_geojson(tmp_path / "one.geojson")))["OUTPUT"]


def tanks_of(source, log=None, **parameters):
    return run("hazardzones", source, log, TANKS="memory:", **parameters)["TANKS"]


def counted(zones, targets, **parameters):
    """The people in the widest zone, and the stored findings."""
    result = run("exposure", zones, TARGETS=targets, EXPOSED=None, LAND_DENSITY=0, **parameters)["OUTPUT"]
    return max(column(result, "people")), column(result, "findings")[0]


def saved(layer, path, project, driver, table=""):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = driver, table
    if path.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    assert not QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), project.transformContext(), options)[0]
    return path


def homes(path, *counts):
    return opened(write_features(path, *(({"people": n}, "Point", place) for n, place in zip(counts, HOLES))))


def test_a_file_of_several_tables(tmp_path, project, zones):
    path = saved(homes(tmp_path / "a.geojson", 7), tmp_path / "people.gpkg", project, "GPKG", "homes")
    saved(zones, path, project, "GPKG", "zones")
    assert "tables_not_read" not in counted(zones, str(path))[1]
    saved(homes(tmp_path / "b.geojson", 200), path, project, "GPKG", "schools")
    people, findings = counted(zones, str(path))
    assert (people, '"tables_not_read","missing"' in findings, "schools" in findings) == (7, True, True)
    assert "tables_not_read" not in counted(zones, opened(path, "homes"))[1]


def test_other_sheets_and_folders(tmp_path):
    book = write_xlsx(tmp_path / "t.xlsx", {"North": [HEADER, tank("A1")], "South": [HEADER, tank("A2")]})
    (path := tmp_path / "t.kml").write_bytes(kml(folder("North", with_data("A1")), folder("South", with_data("A2"))))
    for source in (book, path):
        assert column(tanks_of(str(source), log := Log()), "tank_id") == ["A1"]
        assert any('left out: "South"' in line for line in log.lines)


def test_tanks_of_another_shape_are_named(tmp_path):
    rows = [
        ({"name": "A", **SIZE}, "Point", [3, 46]),
        ({"name": "B", **SIZE}, "Polygon", [square(3.01, 46, 2e-4)]),
        ({"name": "C", **SIZE}, None, None),
    ]
    path, alone = write_features(tmp_path / "t.geojson", *rows), write_features(tmp_path / "a.geojson", rows[0])
    part = tanks_of(f"{path}|geometrytype=Point", log := Log())
    assert any("leaves out 2 of its rows" in line and ": B, C." in line for line in log.lines)
    whole = tanks_of(f"{alone}|geometrytype=Point")
    assert "rows_not_shown" not in column(whole, "findings")[0]
    assert column(part, "run") != column(whole, "run")  # so a study goes out of date when such a tank is added


def test_targets_of_several_shapes_are_whole_once_all_are_given(tmp_path, zones):
    rows = [({"people": 3}, "Point", HOLES[0]), ({"people": 20}, "Polygon", [square(*HOLES[1], 1e-4)])]
    path = write_features(tmp_path / "homes.geojson", *rows)
    points, areas = (f"{path}|geometrytype={kind}" for kind in ("Point", "Polygon"))
    people, findings = counted(zones, points)
    assert (people, "rows_not_shown" in findings) == (3, True)
    people, findings = counted(zones, [points, areas])
    assert (people, "rows_not_shown" in findings, "part_of" in findings) == (pytest.approx(23), False, False)


@pytest.mark.parametrize(("kind", "is_told"), [("Point", False), ("LineString", True)])
@pytest.mark.parametrize("port", ["SITE", "BUNDS"])
def test_a_label_is_no_part_of_a_site_or_a_bund(tmp_path, zones, kind, is_told, port):
    other = ({"name": "East"}, kind, [3.06, 46] if kind == "Point" else square(3.06, 46, 5e-4))
    path = write_features(tmp_path / "site.geojson", ({"name": "West"}, "Polygon", [square(3.049, 46, 5e-4)]), other)
    given = {port: f"{path}|geometrytype=Polygon"}
    if port == "SITE":
        findings = counted(zones, homes(tmp_path / "homes.geojson", 3), **given)[1]
    else:
        findings = column(tanks_of(opened(tmp_path / "one.geojson"), **given), "findings")[0]
    assert ("East" in findings) == is_told


@pytest.mark.parametrize(
    ("fields", "header", "good", "bad"),
    [("xField=x&yField=y", "x;y", "3;46", "3°1';46"), ("wktField=wkt", "wkt", "POINT(3 46)", "LINESTRING(3 46,3 47)")],
)
def test_rows_that_delimited_text_drops(tmp_path, fields, header, good, bad):
    path = tmp_path / "t.csv"
    for rows, is_told in ((f"A;HFO;30;15;{good}\nB;HFO;30;15;{bad}\n", True), (f"A;HFO;30;15;{good}\n;;;;\n", False)):
        path.write_text(f"tank;product;diameter;height;{header}\n{rows}", "utf-8")
        layer = QgsVectorLayer(f"{path.as_uri()}?type=csv&delimiter=;&{fields}&crs=EPSG:4326", "t", "delimitedtext")
        assert column(tanks_of(layer, log := Log(), SKIP_INVALID=True), "tank_id")[0] == "A"
        assert any("leaves out 1 of its rows" in line and ": B." in line for line in log.lines) == is_told


@pytest.mark.parametrize(
    ("title", "row", "told"),
    [
        ("", "A,3,46,HFO,30,15,12", ""),
        ("", "A,3,46,HFO,30,15,12,5", "2"),
        ("Stocks,,,,,\n", "A,3,46,HFO,30,15,12", "2, 3"),
    ],
)
def test_cells_that_a_csv_layer_drops(tmp_path, title, row, told):
    (path := tmp_path / "t.csv").write_text(f"{title}tank,lon,lat,product,diameter,height,level\n{row}\n", "utf-8")
    as_text = QgsVectorLayer(f"{path.as_uri()}?type=csv&geomType=none", "t", "delimitedtext")
    for layer in [opened(path)] if title else [opened(path), as_text]:
        tanks_of(layer, log := Log())
        assert [line.split("more cells: ")[1].split(".")[0] for line in log.lines if "more cells" in line] == [
            told
        ] * bool(told)


@pytest.mark.parametrize("written", ['"type": "feature", ', ""])
def test_a_feature_that_does_not_say_so(tmp_path, written):
    rows = [({**SIZE, "diameter": size}, "Point", [3 + size / 100, 46]) for size in (30.5, 20)]
    path = write_features(tmp_path / "t.geojson", *rows)
    path.write_text(path.read_text("utf-8").replace('"type": "Feature", ', written, 1), "utf-8")
    with pytest.raises(QgsProcessingException, match="misreads their cells"):
        tanks_of(opened(path))


def test_every_hole_of_a_kml_polygon(tmp_path, zones):
    (path := tmp_path / "site.kml").write_bytes(kml(holed_placemark()))
    assert counted(zones, homes(tmp_path / "homes.geojson", 3, 20), SITE=opened(path))[0] == 23


@pytest.mark.parametrize("content", [with_schema(), with_data("A1", diameter=(100, "Ø (ft)"), height=(40, "H (ft)"))])
def test_units_in_displayed_names(tmp_path, content):
    (path := tmp_path / "t.kml").write_bytes(kml(content))
    tanks = tanks_of(opened(path), HEIGHT="height")
    assert column(tanks, "diameter_m") + column(tanks, "height_m") == pytest.approx([30.48, 12.192])


def test_a_document_that_nothing_links_to(tmp_path):
    path = write_archive(tmp_path / "t.kmz", {"doc.kml": kml(with_data("A1")), "old.kml": kml(with_data("Z9"))})
    assert column(tanks_of(opened(path), log := Log()), "tank_id") == ["A1"]
    assert any("doc.kml, old.kml" in line for line in log.lines)


def test_a_document_chosen_in_an_archive(tmp_path):
    parts = {"a.kml": kml(with_data("A1")), "b.kml": kml(with_data("B2", height=(40, "Height (ft)")))}
    path = write_archive(tmp_path / "t.zip", parts)
    tanks = tanks_of(opened(f"/vsizip/{path.as_posix()}/b.kml"))
    assert column(tanks, "height_m") == pytest.approx([12.192])
    assert "documents_not_linked" not in column(tanks, "findings")[0]


def test_text_results_escapes_and_conditional_formats(tmp_path):
    rows = [HEADER, tank("_x4E2D_1", height=Shown(Raw("str", "<f>Z1</f><v>40</v>"), '@" ft"')), tank("A2")]
    layer = opened(write_xlsx(tmp_path / "t.xlsx", {"S": rows}, conditional={"D3": '0" ft"'}))
    tanks = tanks_of(layer, SKIP_INVALID=True)
    assert (column(tanks, "tank_id"), column(tanks, "status")) == (["中1", "A2"], ["ok", "invalid"])
    layer.setSubsetString("tank <> 'A2'")
    assert column(tanks_of(layer), "height_m") == pytest.approx([12.192])


@pytest.fixture
def shapefile(tmp_path, project):
    rows = [({"name": name, **SIZE}, "Point", [3.01 + n / 500, 46.01]) for n, name in enumerate("AB")]
    return saved(opened(write_features(tmp_path / "t.geojson", *rows)), tmp_path / "s.shp", project, "ESRI Shapefile")


@pytest.mark.parametrize("source", ["{}/s.shp", "{}/all.zip", "/vsizip/{}/all.zip", "/vsizip/{}/all.zip/s.shp"])
def test_a_table_with_fewer_rows_than_shapes(tmp_path, shapefile, source):
    drop_first_row(shapefile.with_suffix(".dbf"))
    write_archive(tmp_path / "all.zip", {part.name: part.read_bytes() for part in tmp_path.glob("s.*")})
    with pytest.raises(QgsProcessingException, match="1 rows for 2 shapes"):
        tanks_of(opened(source.format(tmp_path.as_posix())))


def test_degrees_under_a_custom_projection(shapefile):
    lambert = "+proj=lcc +lat_0=46.5 +lon_0=3.1 +lat_1=49 +lat_2=44 +x_0=700000 +y_0=6600000 +ellps=GRS80"
    shapefile.with_suffix(".prj").write_text(QgsCoordinateReferenceSystem.fromProj(lambert).toWkt(), "utf-8")
    with pytest.raises(QgsProcessingException, match="looks like degrees"):
        tanks_of(opened(shapefile))
    tanks = tanks_of(opened(shapefile), CRS="EPSG:4326")
    assert (tanks.crs().authid(), column(tanks, "status")) == ("EPSG:4326", ["ok", "ok"])


def test_a_zero_in_mapinfo(tmp_path, project, zones):
    path = saved(homes(tmp_path / "homes.geojson", 3, None), tmp_path / "homes.tab", project, "MapInfo File")
    assert '"zero_may_be_empty","missing"' in counted(zones, opened(path), DEFAULT_COUNT=50)[1]


def test_limits(tmp_path):
    wide = write_features(tmp_path / "t.geojson", *(({f"k{n}": 1}, "Point", [3, 46]) for n in range(1001)))
    with pytest.raises(QgsProcessingException, match="more than 1000 columns"):
        tanks_of(opened(wide))
    deep = "GEOMETRYCOLLECTION(" * 400 + "POINT(3 46)" + ")" * 400
    (path := tmp_path / "t.csv").write_text(f"product,diameter,height,geom\nHFO,30,15,{deep}\n", "utf-8")
    with pytest.raises(QgsProcessingException, match="valid WKT"):
        tanks_of(opened(path), CRS="EPSG:4326")
