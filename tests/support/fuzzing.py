"""Damaged inputs for each parser that we wrote. Nothing but InputError may come out.

The tests run a few rounds. For longer: python tests/support/fuzzing.py SECONDS [PARSER…]
"""

import json
import random
import re
import struct
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path

import shapely
from user_files import (
    HEADER,
    Raw,
    Shown,
    arcgis_description,
    folder,
    holed_placemark,
    kml,
    placemark,
    tank,
    with_data,
    write_archive,
    write_ods,
    write_xlsx,
)

from boilover_physics.core.feedback import Feedback
from boilover_physics.core.layer import Layer, column_of
from boilover_physics.core.messages import DATA
from boilover_physics.declarations.study_settings import StudySettings
from boilover_physics.declarations.zone_settings import InventorySettings
from boilover_physics.errors import InputError
from boilover_physics.formats.delimited import overflow_notices, read_delimited
from boilover_physics.formats.kml_reading import read_kml_file, with_all_holes
from boilover_physics.formats.shapefile import check_zipped_tables, side_table_notices
from boilover_physics.formats.workbooks import workbook_sheets
from boilover_physics.formats.workbooks.number_formats import formatted
from boilover_physics.formats.workbooks.sheets import columns_beyond_values, sheet_layer
from boilover_physics.formats.workbooks.xlsx import EPOCH_1900
from boilover_physics.ground import wkb
from boilover_physics.hazards.thresholds import threshold_set
from boilover_physics.headless.geometry import ShapelyGeometry
from boilover_physics.headless.reading import read_layer
from boilover_physics.headless.reading.kml import read_kml
from boilover_physics.inventory.counting import read_rules
from boilover_physics.inventory.products import built_in, catalogue
from boilover_physics.inventory.site import read_site
from boilover_physics.inventory.tanks import read_inventory
from boilover_physics.planning.pprt import read_matrix
from boilover_physics.study.recipe import read_study_file
from boilover_physics.tables.grid import grid_layer

WORDS = [
    *(
        "",
        " ",
        "0",
        "-1",
        "1,200",
        "1.5",
        "1e308",
        "1e999",
        "-1e-999",
        "nan",
        "inf",
        "9" * 400,
        "4294967296",
        "1000000",
    ),
    *("٣", "²", "½", "ft", "m", "%", "°", "'", '"', "(", ")", "[", "]", ";", ",", ".", "/", "\\", "@", "#", "_", ":"),
    *(
        "10^99",
        "1e-99",
        "1000",
        "per",
        "W",
        "°F",
        "bbl",
        "unit",
        "min",
        "é",
        "İ",
        "\u200b",
        "\n",
        "A1",
        "XFD9",
        "_xD800_",
    ),
]
SHAPES = [
    "POINT Z (3 46 1)",
    "LINESTRING (3 46, 3.001 46, 3.001 46.001, 3 46)",
    "POLYGON ((3 46, 3.001 46, 3.001 46.001, 3 46), (3.0006 46.0001, 3.0008 46.0001, 3.0008 46.0003, 3.0006 46.0001))",
    "GEOMETRYCOLLECTION (MULTIPOINT ((3 46)), MULTIPOLYGON (((3 46, 3.001 46, 3.001 46.001, 3 46))), POINT EMPTY)",
]
NAMES = [*HEADER, "temperature", "capacity (bbl)", "volume (1000 m3)", "unit", "lat_min", "off_sei", "min_level"]
CELLS = [*map(str, tank("A1", lat="46°", diameter="98' 5\"")), "68 °F", "66 000", "8,48", "m", "30", "", "10 %"]
CODES = ['0.0" ft"', '[>=1000]0.0," kt";0" t"', '00"°"00"′"00.0"″"', '@" ft"', "0%", "[$-40C]d mmm yy;@", "# ?/?"]


class Geometry(ShapelyGeometry):
    """Makes each CRS once, which is most of the time that a small table takes."""

    known = {}  # noqa: RUF012

    def crs(self, definition):
        return self.known.get(definition) or self.known.setdefault(definition, super().crs(definition))


def garbled(rng, text, words=WORDS):
    for _ in range(rng.randint(1, 3)):
        start = rng.randint(0, len(text))
        text = text[:start] + rng.choice(words) + text[start + rng.choice([0, 0, 1, 3, len(text)]) :]
    return text


def garbled_bytes(rng, content):
    for _ in range(rng.randint(1, 3)):
        start, noise = rng.randint(0, len(content)), rng.choice([rng.randbytes(rng.randint(0, 8)), b"\xff" * 4, b"\0"])
        content = content[:start] + noise + content[start + rng.choice([len(noise)] * 8 + [0, len(content)]) :]
    return content


def garbled_xml(rng, text):
    """Change values, texts and whole elements, so that most of it stays well formed."""
    for _ in range(rng.randint(1, 4)):
        pattern = rng.choice([r'(?<==")[^"]*(?=")', r"(?<=>)[^<>]+(?=<)", r"<([\w:-]+)[^<>]*(/>|>[^<>]*</\1>)"])
        if found := list(re.finditer(pattern, text)):
            old = rng.choice(found)
            new = rng.choice([garbled(rng, old[0]), rng.choice(WORDS), rng.choice(found)[0]])
            new = (
                rng.choice(["", old[0] * 2, rng.choice(found)[0]]) if old[0][:1] == "<" else new.replace('"', "&quot;")
            )
            text = text[: old.start()] + new + text[old.end() :]
    return text


def garbled_json(rng, value):
    if not isinstance(value, (dict, list)) or not value or rng.random() < 0.05:
        odd = [None, True, [], {}, [[]], {"a": {}}, 10**400, 1e308, -1, 0, float("nan"), "\0", "\ud800", [value]]
        return rng.choice([*odd, rng.choice(WORDS), garbled(rng, str(value))])
    changed, key = value.copy(), rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    changed[key] = garbled_json(rng, value[key])
    if rng.random() < 0.1:
        del changed[key]
    return changed


def understand(layer):
    table = read_inventory(layer, InventorySettings(), built_in(), lambda _: True, Geometry(), Feedback()).table
    with suppress(InputError):  # it was parsed all the same
        table.refuse_bad_rows()


def cells(rng, _):
    row = [garbled(rng, cell) if rng.random() < 0.3 else cell for cell in CELLS]
    understand(grid_layer("t", [NAMES, row, rng.choice([CELLS, row[::-1], []])], ()))


def headers(rng, _):
    understand(grid_layer("t", [[garbled(rng, name) if rng.random() < 0.2 else name for name in NAMES], CELLS], ()))


def placed(rng, layer):
    if rng.random() < 0.5:
        read_site(layer, "EPSG:4326", Geometry(), Feedback())
    read_inventory(
        layer, InventorySettings(crs="4326", default_product="HFO"), built_in(), bool, Geometry(), Feedback()
    )


def binary_shapes(rng, _):
    shape = shapely.to_wkb(shapely.from_wkt(rng.choice(SHAPES)), byte_order=rng.randint(0, 1))
    nesting = struct.pack("<BII", 1, 7, 1) * rng.choice([0, 0, 1, 5000])
    paths = wkb.read([nesting + garbled_bytes(rng, shape), shape])
    assert paths.size.sum() == len(paths.xy) and paths.owner[-1] == 1


def text_shapes(rng, _):
    words = [*WORDS, "EMPTY", "SRID=2154;", "SRID=0;", " M ", "CIRCULARSTRING", "GEOMETRYCOLLECTION(" * 5000]
    placed(rng, Layer("t", {"wkt": column_of([garbled(rng, rng.choice(SHAPES), words)])}))


def read_book(rng, path):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    (name,) = rng.choices(list(parts), [len(part) ** 2 for part in parts.values()])
    write_archive(path, parts | {name: garbled_xml(rng, parts[name])})
    if rng.random() < 0.1:
        path.write_bytes(garbled_bytes(rng, path.read_bytes()))
    book = workbook_sheets(path)
    for sheet in book:
        columns_beyond_values(sheet)
        understand(sheet_layer(path.name, sheet, book, ()))


def xlsx(rng, place):
    code = garbled(rng, rng.choice(CODES), [word for word in WORDS if word.isprintable()])
    rows = [
        ["Stocks", None, None, "Size (m)"],
        HEADER,
        tank("A1", diameter=Shown(100, code), level=Shown(0.8, "0%")),
        tank("A2", height=Raw("str", "<f>E3</f><v>15</v>"), product=None),
    ]
    formatted(rng.choice([0, -1.5, 492830, "52"]), code, EPOCH_1900)
    conditional = {"D3:E9 F:F": rng.choice(CODES)}
    read_book(rng, write_xlsx(place / "t.xlsx", {"S": rows}, ["D1:E1", "G3:G4"], conditional=conditional))


def ods(rng, place):
    read_book(rng, write_ods(place / "t.ods"))


def placemarks(rng, place):
    described = placemark(
        "A1", garbled(rng, arcgis_description("A1", PRODUCT="diesel", HEIGHT=9), [*WORDS, "<![", "&#"])
    )
    link = "<NetworkLink><Link><href>more.kml</href></Link></NetworkLink>"
    content = kml(folder("F", described, with_data("A2", height=(40, "Height (ft)"))), holed_placemark(), link)
    content = garbled_xml(rng, content.decode()).encode()
    (path := place / "t.kml").write_bytes(garbled_bytes(rng, content) if rng.random() < 0.1 else content)
    if rng.random() < 0.2:
        path = write_archive(place / "t.kmz", {"doc.kml": content, "more.kml": content})
    understand(with_all_holes(read_kml(path, None, ()), read_kml_file(path)))


def dbase(rng, place):
    table = struct.pack("<4xIHH20x", 2, 65, 11) + b"name".ljust(32, b"\0") + b"\r" + b" " * 22
    parts = {"t.shp": b"", "t.shx": garbled_bytes(rng, bytes(116)), "t.dbf": garbled_bytes(rng, table)}
    for name, content in parts.items():
        (place / name).write_bytes(content)
    with suppress(InputError):
        side_table_notices(place / "t.shp")
    path = write_archive(place / "t.zip", parts)
    path.write_bytes(garbled_bytes(rng, path.read_bytes()))
    check_zipped_tables(path, "")


def definitions(rng, place):
    def ours(name):
        return json.loads((DATA / name).read_text("utf-8"))

    (place / "t.csv").touch()
    study = {"tanks": "t.csv", "targets": ["t.csv"], "selected_from": {"tanks": 3}, **vars(StudySettings())}
    own = {
        f"own_{key}": entry | {"names": [key + "2"]} for key, entry in list(ours("products.json")["products"].items())
    }
    read, document = rng.choice(
        [
            *[(lambda name: read_study_file(Path(name)), study)] * 4,
            (catalogue, {"products": dict([rng.choice(list(own.items()))])}),
            (threshold_set, rng.choice(ours("thresholds.json")["sets"])),
            (read_rules, ours("counting.json")),
            (read_matrix, ours("pprt.json")),
        ]
    )
    content = json.dumps(garbled_json(rng, json.loads(json.dumps(document)))).encode()
    (path := place / "t.json").write_bytes(garbled_bytes(rng, content) if rng.random() < 0.1 else content)
    read(str(path))


def delimited(rng, place):
    mark = rng.choice(",;")
    text = "\n".join(mark.join(row) for row in (["Stocks"], HEADER, *(map(str, tank(name)) for name in ("A1", "A2"))))
    content = garbled(rng, text).encode(rng.choice(["utf-8", "utf-16"]))
    (path := place / "t.csv").write_bytes(garbled_bytes(rng, content) if rng.random() < 0.2 else content)
    overflow_notices(path, None)
    understand(read_delimited(path, None, ()))


def geojson(rng, place):
    shape = json.loads(shapely.to_geojson(shapely.from_wkt(rng.choice(SHAPES[:3]))))
    feature = {"type": "Feature", "id": 7, "properties": dict(zip(HEADER, tank("A1"))), "geometry": shape}
    document = garbled_json(rng, {"type": "FeatureCollection", "features": [feature, feature]})
    (path := place / "t.geojson").write_text(json.dumps(document), "utf-8")
    placed(rng, read_layer(path))


PARSERS = {
    each.__name__: each
    for each in (
        cells,
        headers,
        binary_shapes,
        text_shapes,
        xlsx,
        ods,
        placemarks,
        dbase,
        definitions,
        delimited,
        geojson,
    )
}


def is_accepted(parser, seed, place):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)  # numpy's would reach the user too
            PARSERS[parser](random.Random(seed), place)
    except InputError as error:
        assert str(error)
        return False
    return True


def fuzz(parser, seconds, place):
    """Print each kind of failure once, and any slow round, with its seed."""
    start, seen, seed, accepted = time.monotonic(), set(), 0, 0
    while (began := time.monotonic()) < start + seconds:
        seed += 1
        try:
            accepted += is_accepted(parser, seed, place)
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            where = [
                f"{Path(each.filename).name}:{each.lineno}" for each in frames if "site-packages" not in each.filename
            ]
            if where[-1] not in seen:
                seen.add(where[-1])
                print(f"{parser} {seed}: {error!r:.150} at {where[-3:]}", flush=True)
        if time.monotonic() > began + 3:
            print(f"{parser} {seed}: slow", flush=True)
    print(f"{parser}: {seed} rounds, {accepted} accepted, {len(seen)} kinds of failure", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for chosen in sys.argv[2:] or PARSERS:
            fuzz(chosen, float(sys.argv[1]), Path(scratch))
