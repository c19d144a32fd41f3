"""Small files in the forms that people bring, written with the standard library so that both hosts' tests can."""

import json
import math
import struct
import zipfile
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

HEADER = ["tank", "lon", "lat", "diameter", "height", "level", "product"]


def tank(name, **cells):
    """A row under HEADER."""
    return list((dict(zip(HEADER, [name, 3 + ord(name[-1]) / 1000, 46, 30, 15, 12, "heavy crude"])) | cells).values())


class Shown(NamedTuple):
    value: object
    code: str


class Raw(NamedTuple):
    """A cell's XML."""

    kind: str
    content: str


def write_xlsx(path, sheets, merged=(), hidden=(), is_calculated=True, conditional=None):
    """`sheets` has rows by name. The `merged` ranges are on the first, and `conditional` has format codes by range."""
    main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    codes, conditional = ["General"], conditional or {}
    rules = "".join(
        f'<conditionalFormatting sqref="{area}"><cfRule type="expression" dxfId="{n}" priority="1">'
        "<formula>$Z$1=1</formula></cfRule></conditionalFormatting>"
        for n, area in enumerate(conditional)
    )

    def cell(reference, value):
        if isinstance(value, Raw):
            return f'<c r="{reference}" t="{value.kind}">{value.content}</c>'
        if isinstance(value, str):
            return f'<c r="{reference}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        if isinstance(value, Shown):
            codes.append(value.code)
            if isinstance(value.value, Raw):
                return f'<c r="{reference}" s="{len(codes) - 1}" t="{value.value.kind}">{value.value.content}</c>'
            return f'<c r="{reference}" s="{len(codes) - 1}"><v>{value.value}</v></c>'
        return "" if value is None else f'<c r="{reference}"><v>{value}</v></c>'

    def links(targets):
        items = (
            f'<Relationship Id="r{n}" Type="{kinds}/{kind}" Target="{to}"/>' for n, (kind, to) in enumerate(targets)
        )
        namespace = "http://schemas.openxmlformats.org/package/2006/relationships"
        return f'<Relationships xmlns="{namespace}">{"".join(items)}</Relationships>'

    parts, entries = {}, ""
    for place, (name, rows) in enumerate(sheets.items()):
        body = "".join(
            f'<row r="{n}">' + "".join(cell(f"{chr(65 + k)}{n}", value) for k, value in enumerate(row)) + "</row>"
            for n, row in enumerate(rows, 1)
            if row
        )
        merges = "".join(f'<mergeCell ref="{area}"/>' for area in merged if place == 0)
        merges = merges and f"<mergeCells>{merges}</mergeCells>"
        parts[f"xl/worksheets/sheet{place}.xml"] = (
            f"<worksheet {main}><sheetData>{body}</sheetData>{merges}{rules}</worksheet>"
        )
        state = "hidden" if name in hidden else "visible"
        entries += f'<sheet name="{name}" sheetId="{place + 1}" state="{state}" r:id="r{place}"/>'
    sheet_links = [("worksheet", part.removeprefix("xl/")) for part in parts]
    formats = "".join(f'<numFmt numFmtId="{164 + n}" formatCode={quoteattr(code)}/>' for n, code in enumerate(codes))
    styles = "".join(f'<xf numFmtId="{164 + n}" applyNumberFormat="1"/>' for n in range(len(codes)))
    extra = "".join(
        f'<dxf><numFmt numFmtId="300" formatCode={quoteattr(code)}/></dxf>' for code in conditional.values()
    )
    styles = f"<cellXfs>{styles}</cellXfs><dxfs>{extra}</dxfs>"
    calculation = "" if is_calculated else '<calcPr fullCalcOnLoad="1"/>'
    sheet_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
    parts |= {
        "[Content_Types].xml": f'<Types><Default Extension="xml" ContentType="{sheet_type}"/></Types>',
        "_rels/.rels": links([("officeDocument", "xl/workbook.xml")]),
        "xl/_rels/workbook.xml.rels": links([*sheet_links, ("styles", "styles.xml")]),
        "xl/workbook.xml": f'<workbook {main} xmlns:r="{kinds}"><sheets>{entries}</sheets>{calculation}</workbook>',
        "xl/styles.xml": f"<styleSheet {main}><numFmts>{formats}</numFmts>{styles}</styleSheet>",
    }
    return write_archive(path, parts)


def write_ods(path):
    """Tanks A1 and A2, 100 ft wide and 80 % full, with one merged product; a formula with no value; a hidden sheet."""

    def cell(value, shown=None, kind="float", more=""):
        typed = 'office:value-type="string"'
        if not isinstance(value, str):
            typed = f'office:value-type="{kind}" office:value="{value}"'
        note = "<office:annotation><text:p>checked</text:p></office:annotation>" if shown else ""
        return f"<table:table-cell {typed} {more}>{note}<text:p>{shown or value}</text:p></table:table-cell>"

    def row(*cells):
        padding = '<table:table-cell table:number-columns-repeated="900"/>'
        return f"<table:table-row>{''.join(cells)}{padding}</table:table-row>"

    def tank_row(name, product, level=None):
        level = level or cell(0.8, "80,00 %", "percentage")
        return row(*map(cell, tank(name)[:3]), cell(100, "100,0 ft"), cell(15), level, product)

    header = row(*map(cell, HEADER))
    rows = [
        row(cell("Stocks")),
        '<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>',
        header,
        tank_row("A1", cell("heavy<text:s/>crude", more='table:number-rows-spanned="2"')),
        tank_row("A2", "<table:covered-table-cell/>"),
        tank_row("A3", cell("diesel"), '<table:table-cell table:formula="of:=[.E7]-1"/>'),
    ]
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    content = (
        f'<office:document-content {names}><office:automatic-styles><style:style style:name="off" style:family="table">'
        '<style:table-properties table:display="false"/></style:style></office:automatic-styles><office:body>'
        f'<office:spreadsheet><table:table table:name="Now">{"".join(rows)}</table:table>'
        f'<table:table table:name="Old" table:style-name="off">{header}{row(*map(cell, tank("Z9")))}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    return write_archive(path, {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def write_archive(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def placemark(name, description, has_label=False):
    """A round outline, 30 m across."""
    lon, lat = tank(name)[1:3]
    angles = [math.tau * (n % 24) / 24 for n in range(25)]
    # Metres in a degree at 46° on WGS 84.
    ring = " ".join(f"{lon + 15 * math.cos(a) / 77463},{lat + 15 * math.sin(a) / 111151},0" for a in angles)
    label = f"<Point><coordinates>{lon},{lat}</coordinates></Point>" if has_label else ""
    return (
        f'<Placemark id="ID_{ord(name[-1])}"><name>{name}</name><description><![CDATA[{description}]]></description>'
        f"<MultiGeometry>{label}<Polygon><outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates></LinearRing>"
        "</outerBoundaryIs></Polygon></MultiGeometry></Placemark>"
    )


def with_data(name, **fields):
    """A tank of diesel, 30 m by 15 m but for `fields`, each of which is a value and its displayName."""
    data = "".join(
        f'<Data name="{key}"><displayName>{escape(shown)}</displayName><value>{value}</value></Data>'
        for key, (value, shown) in (
            {"product": ("diesel", ""), "diameter": (30, ""), "height": (15, "")} | fields
        ).items()
    )
    point = "<Point><coordinates>{},{}</coordinates></Point>".format(*tank(name)[1:3])
    return f"<Placemark><name>{name}</name><ExtendedData>{data}</ExtendedData>{point}</Placemark>"


def with_schema():
    """A tank of 100 ft by 40 ft, whose units are in its schema's displayed names alone."""
    cells = {"product": ("diesel", "Product"), "diameter": (100, "Diameter (ft)"), "height": (40, "Height (ft)")}
    fields = "".join(
        f'<SimpleField type="string" name="{name}"><displayName>&lt;b&gt;{shown}&lt;/b&gt;</displayName></SimpleField>'
        for name, (_, shown) in cells.items()
    )
    data = "".join(f'<SimpleData name="{name}">{value}</SimpleData>' for name, (value, _) in cells.items())
    return (
        f'<Schema name="S" id="S">{fields}</Schema><Placemark><ExtendedData><SchemaData schemaUrl="#S">{data}'
        "</SchemaData></ExtendedData><Point><coordinates>3,46</coordinates></Point></Placemark>"
    )


def square(lon, lat, half):
    """The closed ring around a place, `half` a side away in degrees."""
    return [[lon + half * x, lat + half * y] for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))]


HOLES = [(3.051, 46), (3.049, 46.0015)]  # about 150 m from the tank A1


def holed_placemark():
    """A site around the tank A1, with both HOLES in one boundary, as Google Earth writes them."""
    outer, *holes = (
        f"<LinearRing><coordinates>{' '.join(f'{x},{y},0' for x, y in ring)}</coordinates></LinearRing>"
        for ring in (square(3.049, 46, 0.02), *(square(*hole, 0.0003) for hole in HOLES))
    )
    rings = f"<outerBoundaryIs>{outer}</outerBoundaryIs><innerBoundaryIs>{''.join(holes)}</innerBoundaryIs>"
    return f"<Placemark><name>Site</name><Polygon>{rings}</Polygon></Placemark>"


def write_features(path, *features):
    """GeoJSON, from each feature's properties, kind of shape and coordinates."""
    listed = [
        {"type": "Feature", "properties": cells, "geometry": kind and {"type": kind, "coordinates": coordinates}}
        for cells, kind, coordinates in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed}), "utf-8")
    return path


def drop_first_row(path):
    """Take a row out of a .dbf, and leave it sound, as a spreadsheet program does."""
    content = path.read_bytes()
    count, header_bytes, row_bytes = struct.unpack_from("<IHH", content, 4)
    header = content[:4] + struct.pack("<I", count - 1) + content[8:header_bytes]
    path.write_bytes(header + content[header_bytes + row_bytes :])


def arcgis_description(title, **cells):
    """A table in a table, with a script, and with <Null> for an empty cell."""
    rows = "".join(f'<tr bgcolor="#D4E4F3">\n<td>{name}</td>\n<td>{cell}</td>\n</tr>' for name, cell in cells.items())
    return (
        '<html><head><META http-equiv="Content-Type" content="text/html"></head><body>'
        f"<table><tr><td>{title}</td></tr><tr><td><table>{rows}</table></td></tr></table>"
        "</body><script>height = 3;</script></html>"
    )


def folder(name, *content):
    return f"<Folder><name>{name}</name>{''.join(content)}</Folder>"


def kml(*content, encoding="UTF-8"):
    root = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(content)}</Document></kml>'
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{root}'.encode(encoding)


def write_geojson(path, **members):
    """One tank, with a server's own `members` after it."""
    name, lon, lat, *cells = tank("A1")
    properties = dict(zip(["tank", *HEADER[3:]], [name, *cells]))
    feature = {"type": "Feature", "properties": properties, "geometry": {"type": "Point", "coordinates": [lon, lat]}}
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [feature], **members}))
    return path
