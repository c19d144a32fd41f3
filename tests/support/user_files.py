"""Small files in the forms that people bring, written with the standard library so that both hosts' tests can."""

import json
import math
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


def write_xlsx(path, sheets, merged=(), hidden=(), is_calculated=True):
    """`sheets` has rows by name. The `merged` ranges are on the first."""
    main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    codes = ["General"]

    def cell(reference, value):
        if isinstance(value, Raw):
            return f'<c r="{reference}" t="{value.kind}">{value.content}</c>'
        if isinstance(value, str):
            return f'<c r="{reference}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        if isinstance(value, Shown):
            codes.append(value.code)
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
            f"<worksheet {main}><sheetData>{body}</sheetData>{merges}</worksheet>"
        )
        state = "hidden" if name in hidden else "visible"
        entries += f'<sheet name="{name}" sheetId="{place + 1}" state="{state}" r:id="r{place}"/>'
    sheet_links = [("worksheet", part.removeprefix("xl/")) for part in parts]
    formats = "".join(f'<numFmt numFmtId="{164 + n}" formatCode={quoteattr(code)}/>' for n, code in enumerate(codes))
    styles = "".join(f'<xf numFmtId="{164 + n}" applyNumberFormat="1"/>' for n in range(len(codes)))
    calculation = "" if is_calculated else '<calcPr fullCalcOnLoad="1"/>'
    sheet_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
    parts |= {
        "[Content_Types].xml": f'<Types><Default Extension="xml" ContentType="{sheet_type}"/></Types>',
        "_rels/.rels": links([("officeDocument", "xl/workbook.xml")]),
        "xl/_rels/workbook.xml.rels": links([*sheet_links, ("styles", "styles.xml")]),
        "xl/workbook.xml": f'<workbook {main} xmlns:r="{kinds}"><sheets>{entries}</sheets>{calculation}</workbook>',
        "xl/styles.xml": f"<styleSheet {main}><numFmts>{formats}</numFmts><cellXfs>{styles}</cellXfs></styleSheet>",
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
