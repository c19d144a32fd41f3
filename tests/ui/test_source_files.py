"""What QGIS does not show of a file still counts."""

import os

import pytest
from in_qgis import Log, column, opened, run
from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
)
from user_files import (
    HEADER,
    Raw,
    Shown,
    arcgis_description,
    folder,
    kml,
    placemark,
    tank,
    write_archive,
    write_geojson,
    write_ods,
    write_xlsx,
)


def tanks_of(source, log=None, **parameters):
    return run("hazardzones", source, log, TANKS="memory:", **parameters)["TANKS"]


def selected(layer, project):
    project.addMapLayer(layer)
    return QgsProcessingFeatureSourceDefinition(layer.id(), selectedFeaturesOnly=True)


def write_formatted(path, titles=(), names=("A1", "A2", "A3")):
    """The tanks are 100 ft wide and 20, 40 and 60 % full, and share one merged product."""
    rows = [
        tank(name, diameter=Shown(100, '0 "ft"'), level=Shown(0.2 * n, "0%"), product="diesel" if n == 1 else None)
        for n, name in enumerate(names, 1)
    ]
    first = len(titles) + 2
    return write_xlsx(path, {"S": [*titles, HEADER, *rows]}, merged=[f"G{first}:G{first + 2}"])


@pytest.fixture(params=[(), ([], ["Stocks"], [])], ids=["bare", "titled"])
def workbook(request, tmp_path):
    return opened(write_formatted(tmp_path / "tanks.xlsx", request.param))


def test_formats_and_merged_cells(workbook):
    tanks = tanks_of(workbook.source())
    assert column(tanks, "level_m") == pytest.approx([3, 6, 9])
    assert column(tanks, "diameter_m") == pytest.approx([30.48] * 3)
    assert column(tanks, "product") == ["diesel"] * 3


@pytest.mark.parametrize("is_filter", [False, True])
def test_a_selection_or_a_filter_keeps_them(workbook, project, is_filter):
    condition = f"\"{workbook.fields()[0].name()}\" = 'A3'"
    if is_filter:
        workbook.setSubsetString(condition)
    else:
        workbook.selectByExpression(condition)
    tanks = tanks_of(workbook if is_filter else selected(workbook, project), log := Log())
    assert (column(tanks, "tank_id"), column(tanks, "product")) == (["A3"], ["diesel"])
    assert column(tanks, "level_m") == pytest.approx([9])
    assert any("1 of 3 tanks" in line for line in log.lines)


def test_a_selection_in_a_file_that_has_since_changed(tmp_path, project):
    layer = opened(write_formatted(path := tmp_path / "tanks.xlsx"))
    layer.selectByExpression("tank = 'A3'")
    source = selected(layer, project)
    assert column(tanks_of(source), "tank_id") == ["A3"]
    written = path.stat()
    write_formatted(path, names=("A3", "A2", "A1"))
    os.utime(path, ns=(written.st_atime_ns, written.st_mtime_ns))
    with pytest.raises(QgsProcessingException, match="has changed since"):
        tanks_of(source)


def edited(layer):
    assert layer.startEditing()
    layer.changeAttributeValue(max(layer.allFeatureIds()), HEADER.index("height"), 14)
    return layer


def test_unsaved_edits_count_where_nothing_is_hidden(tmp_path):
    layer = edited(opened(write_xlsx(tmp_path / "tanks.xlsx", {"S": [HEADER, tank("A1"), tank("A2")]})))
    assert column(tanks_of(layer), "height_m") == [15, 14]


def test_unsaved_edits_over_formats_are_refused(workbook):
    with pytest.raises(QgsProcessingException, match="unsaved edits"):
        tanks_of(edited(workbook))


def test_a_joined_column_does_not_lose_its_unit(tmp_path, project):
    stocks = [["tank", "temperature", "level"], ["A1", 40, Shown(0.8, "0%")]]
    sheet = opened(write_xlsx(tmp_path / "stocks.xlsx", {"S": stocks}))
    layer = opened(write_geojson(tmp_path / "tanks.geojson"))
    project.addMapLayers([sheet, layer])
    join = QgsVectorLayerJoinInfo()
    join.setJoinLayer(sheet)
    join.setJoinFieldName("tank")
    join.setTargetFieldName("tank")
    join.setPrefix("product_")
    assert layer.addJoin(join)
    assert column(tanks_of(layer, LEVEL="level"), "temp_c") == pytest.approx([40])
    with pytest.raises(QgsProcessingException, match="joined from a workbook"):
        tanks_of(layer, LEVEL="product_level")


def test_formulas_with_no_value_and_hidden_sheets(tmp_path):
    sheets = {"Old": [HEADER, tank("Z9")], "Now": [HEADER, tank("A1"), [Raw("n", "<f>A2</f>")] * 7]}
    path = write_xlsx(tmp_path / "tanks.xlsx", sheets, hidden=["Old"])
    assert column(tanks_of(opened(path, "Now"), log := Log(), SKIP_INVALID=True), "status") == ["ok", "invalid"]
    assert any("hidden sheets" in line for line in log.lines)
    assert column(tanks_of(opened(path), log := Log()), "tank_id") == ["Z9"]
    assert any("is a hidden sheet" in line for line in log.lines)


def test_a_sheet_is_known_by_its_place_too(tmp_path):
    path = write_xlsx(tmp_path / "tanks.xlsx", {"Empty": [], "N": [HEADER, tank("N1")], "S": [HEADER, tank("S2")]})
    for place in (1, 2):
        layer = QgsVectorLayer(f"{path}|layerid={place}", "tanks")
        assert column(tanks_of(layer), "tank_id") == column(layer, "tank")


def test_ods(tmp_path, project):
    layer = opened(write_ods(tmp_path / "tanks.ods"), "Now")
    assert column(tanks_of(layer, SKIP_INVALID=True), "status") == ["ok", "ok", "invalid"]
    layer.selectByExpression("Field1 = 'A2'")
    tanks = tanks_of(selected(layer, project))
    assert column(tanks, "product") == ["heavy_crude"]
    assert column(tanks, "diameter_m") + column(tanks, "level_m") == pytest.approx([30.48, 12])


def test_a_workbook_that_qgis_wrote(tmp_path, project):
    plain = opened(write_xlsx(tmp_path / "plain.xlsx", {"S": [HEADER, tank("A1")]}))
    for driver in ("XLSX", "ODS"):
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = driver
        path = tmp_path / f"saved.{driver.lower()}"
        QgsVectorFileWriter.writeAsVectorFormatV3(plain, str(path), project.transformContext(), options)
        assert column(tanks_of(opened(path)), "level_m") == [12]


@pytest.mark.parametrize("ending", ["kml", "kmz"])
@pytest.mark.parametrize("has_label", [False, True])
def test_kml(tmp_path, ending, has_label):
    content = kml(
        placemark("Dépôt 1", arcgis_description("1", PRODUCT="diesel", HEIGHT=12), has_label),
        placemark("Dépôt 2", "Product: brut léger<br>Height: 50 ft", has_label),
        encoding="ISO-8859-1",
    )
    path = tmp_path / f"tanks.{ending}"
    if ending == "kmz":
        write_archive(path, {"doc.kml": content})
    else:
        path.write_bytes(content)
    layer = opened(path)
    if has_label and not next(layer.getFeatures()).hasGeometry():  # QGIS 3.22 drops a point with an outline
        with pytest.raises(QgsProcessingException, match="no position"):
            tanks_of(layer)
        return
    tanks = tanks_of(layer)
    assert (column(tanks, "tank_id"), column(tanks, "product")) == (["Dépôt 1", "Dépôt 2"], ["diesel", "light_crude"])
    assert column(tanks, "height_m") + column(tanks, "diameter_m") == pytest.approx([12, 15.24, 30, 30], rel=1e-3)


@pytest.mark.parametrize(("name", "is_shared"), [("Tanks", True), ("Tanks (#2)", True), ("Spare", False)])
def test_a_folder_that_shares_its_name_says_so(tmp_path, name, is_shared):
    content = placemark("A1", "Product: diesel<br>Height: 9")
    (path := tmp_path / "tanks.kml").write_bytes(kml(*(folder(each, content) for each in ("Tanks", "Spare", "Tanks"))))
    tanks_of(opened(path, name), log := Log())
    assert any("2 folders named" in line for line in log.lines) == is_shared


def test_a_link_in_kml_is_named(tmp_path):
    link = "<NetworkLink><Link><href>west.kml</href></Link></NetworkLink>"
    (path := tmp_path / "tanks.kml").write_bytes(kml(placemark("A1", "Product: diesel<br>Height: 9"), link))
    tanks_of(opened(path), log := Log())
    assert any("west.kml" in line for line in log.lines)


@pytest.mark.parametrize("matched", [1, 2])
def test_an_export_that_was_cut_short(tmp_path, matched):
    tanks_of(opened(write_geojson(tmp_path / "tanks.geojson", numberMatched=matched)), log := Log())
    assert any("cut the export" in line for line in log.lines) == (matched == 2)
