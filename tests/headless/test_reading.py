"""Every form of one inventory must give the result of its plain form."""

import csv
import io
import json
import shutil
import zipfile

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from odf import opendocument, table, text

import boilover_physics as bp
from boilover_physics.core.job import MAX_ROWS
from boilover_physics.formats import raw

HEADER = ["Repère", "Longitude", "Latitude", "Diamètre (m)", "Hauteur", "Niveau", "Produit"]
ROWS = [["012", 5.01, 43.4, 36.5, 14.625, "80%", "Kérosène"], ["R2", 5.012, 43.401, 52, 18, "50%", "brut léger"]]


def frame():
    plain = pd.DataFrame(ROWS, columns=["id", "lon", "lat", "diameter", "height", "level", "product"])
    return gpd.GeoDataFrame(
        plain.drop(columns=["lon", "lat"]), geometry=gpd.points_from_xy(plain.lon, plain.lat), crs=4326
    )


def assert_as_plain(source, **options):
    found, plain = bp.hazard_zones(source, **options), bp.hazard_zones(frame())
    assert list(found.tank_id) == list(plain.tank_id)
    assert list(found.radius_m) == pytest.approx(list(plain.radius_m))
    assert found.total_bounds == pytest.approx(plain.total_bounds)


def delimited(delimiter=",", end="\n", rows=(HEADER, *ROWS)):
    if delimiter == ";":
        rows = [[str(cell).replace(".", ",") for cell in row] for row in rows]
    content = io.StringIO()
    csv.writer(content, delimiter=delimiter, lineterminator=end).writerows(rows)
    return content.getvalue()


def write_xlsx(path, sheets=("Bacs",)):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    for name in sheets:
        sheet = book.create_sheet(name)
        for row in [["Inventaire"], [], HEADER, [12, *ROWS[0][1:5], 0.8, ROWS[0][6]], [], [*ROWS[1], None, "checked"]]:
            sheet.append(row)
        sheet["A4"].number_format, sheet["F4"].number_format = "000", "0%"
        sheet["D6"], sheet["D6"].number_format = 52 / 0.3048, '0.0" ft"'
    book.save(path)


def write_ods(path):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Bacs")
    for cells in [["Inventaire"], HEADER, *ROWS]:
        row = table.TableRow()
        for cell in cells:
            typed = {"valuetype": "string"} if isinstance(cell, str) else {"valuetype": "float", "value": cell}
            typed = {"80%": {"valuetype": "percentage", "value": 0.8}, "012": {"valuetype": "float", "value": 12}}.get(
                cell, typed
            )
            element = table.TableCell(**typed)
            element.addElement(text.P(text=str(cell)))
            row.addElement(element)
        row.addElement(table.TableCell(numbercolumnsrepeated=16000))
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    book.save(str(path))


def write_kml(path):
    folders = [
        f"<Folder><name>F{n}</name><Placemark><name>{row[0]}</name><ExtendedData>"
        + "".join(f'<Data name="{name}"><value>{cell}</value></Data>' for name, cell in zip(HEADER[3:], row[3:]))
        + f"</ExtendedData><Point><coordinates>{row[1]},{row[2]},0</coordinates></Point></Placemark></Folder>"
        for n, row in enumerate(ROWS)
    ]
    path.write_text(
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(folders)}</Document></kml>', "utf-8"
    )


def write_zip(path):
    (folder := path.parent / "inner").mkdir()
    frame().to_file(folder / "bacs.shp")
    shutil.make_archive(path.with_suffix(""), "zip", path.parent, "inner")


WRITERS = {
    "csv": lambda path: path.write_text(delimited(), "utf-8"),
    "xlsx": write_xlsx,
    "ods": write_ods,
    "kml": write_kml,
    "zip": write_zip,
    **dict.fromkeys(["gpkg", "shp", "geojson"], lambda path: frame().to_file(path)),
}


@pytest.mark.parametrize("ending", WRITERS)
def test_each_format(tmp_path, ending, engine):
    WRITERS[ending](path := tmp_path / f"tanks.{ending}")
    assert_as_plain(path)
    assert_as_plain(bp.read_tanks(path))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(("delimiter", "end"), [(",", "\r"), (";", "\r\n"), ("\t", "\n")])
def test_encodings_delimiters_titles_and_empty_rows(tmp_path, encoding, delimiter, end):
    rows = [["Dépôt, état; au 1er"], [], HEADER, ["", "", "", "", "m"], ROWS[0], [""] * 7, ROWS[1], []]
    (path := tmp_path / "tanks.txt").write_bytes(delimited(delimiter, end, rows).encode(encoding))
    assert_as_plain(path)


def test_a_row_of_units_may_be_all_dashes(tmp_path):
    (path := tmp_path / "tanks.csv").write_text(delimited(rows=[HEADER, ["", "-", "-"], *ROWS]), "utf-8")
    assert_as_plain(path)


def test_position_from_wkt_with_a_stated_crs(tmp_path):
    frame().to_wkt().to_csv(path := tmp_path / "tanks.csv", index=False)
    assert_as_plain(path, crs="EPSG:4326")
    with pytest.raises(bp.InputError, match="no coordinate system"):
        bp.hazard_zones(path)


def test_two_tables_are_a_question(tmp_path, cli):
    write_xlsx(tmp_path / "tanks.xlsx", ["North", "South"])
    refused = cli("zones", "tanks.xlsx", "-o", "out.gpkg")
    assert refused.status == 2
    assert '"North", "South"' in refused.err
    assert cli("zones", "tanks.xlsx", "--sheet", "south", "-o", "out.gpkg").status == 0
    assert_as_plain(bp.read_tanks(tmp_path / "tanks.xlsx", "North"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("B,5,43,45,5,15,,diesel", r"row 4 \(tank B\).*more cells"),
        ('"B,5,43,45,15,,diesel\nC,5,43,45,15,,diesel', "quotation mark"),
    ],
)
def test_a_broken_row_is_not_misread(tmp_path, line, cause):
    (path := tmp_path / "tanks.csv").write_text(delimited() + line, "utf-8")
    with pytest.raises(bp.InputError, match=cause):
        bp.hazard_zones(path)


def test_a_repeated_header_is_a_question(tmp_path):
    (path := tmp_path / "tanks.csv").write_text("lon,lat,diameter,diameter,height,product\n5,43,20,60,15,diesel")
    with pytest.raises(bp.InputError, match="Which column"):
        bp.hazard_zones(path)


def test_a_geojson_feature_with_broken_geometry_is_an_invalid_row(tmp_path):
    document = json.loads(frame().to_json())
    document["features"][1]["geometry"] = {"type": "Polygon", "coordinates": [[[5, 43]]]}
    (path := tmp_path / "tanks.geojson").write_text(json.dumps(document))
    with pytest.raises(bp.InputError, match=r"tank R2.*geometry cannot be read"):
        bp.hazard_zones(path)


def test_too_many_rows_and_too_many_bytes_are_refused(tmp_path, monkeypatch):
    (path := tmp_path / "tanks.csv").write_text("id\n" + "1\n" * (MAX_ROWS + 1))
    with pytest.raises(bp.InputError, match="more than 2,000,000 rows"):
        bp.hazard_zones(path)
    with path.open("wb") as file:
        file.truncate(raw.MAX_BYTES + 1)
    with pytest.raises(bp.InputError, match="above the limit"):
        bp.hazard_zones(path)
    with zipfile.ZipFile(packed := tmp_path / "tanks.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("tanks.shp", bytes(10**6))
    monkeypatch.setattr(raw, "MAX_BYTES", 10**5)
    assert packed.stat().st_size < raw.MAX_BYTES
    with pytest.raises(bp.InputError, match="holds 1 MB, above the limit"):
        bp.hazard_zones(packed)


@pytest.mark.parametrize("ending", WRITERS)
@pytest.mark.filterwarnings("ignore")
def test_arbitrary_bytes_give_a_result_or_our_error(tmp_path, ending):
    WRITERS[ending](path := tmp_path / f"tanks.{ending}")
    whole = path.read_bytes()

    @settings(max_examples=60)
    @given(st.integers(0, len(whole)), st.integers(0, 20) | st.just(len(whole)), st.binary(max_size=30))
    def damage(start, length, noise):
        path.write_bytes(whole[:start] + noise + whole[start + length :])
        try:
            zones = bp.hazard_zones(path, skip_invalid=True)
        except bp.InputError as error:
            assert str(error)
        else:
            assert len(zones) == 3 * (bp.tank_results(zones).status == "ok").sum()

    damage()
