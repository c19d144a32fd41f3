"""KML as ArcGIS and Google Earth write it."""

import pytest
from user_files import arcgis_description, folder, kml, placemark, with_data, with_schema, write_archive

import boilover_physics as bp

LINES = "Product: diesel<br>Height = 40 ft"
DESCRIPTIONS = [
    arcgis_description("A1", FID=0, NAME="other", PRODUCT="diesel", HEIGHT_FT=40, LEVEL="&lt;Null&gt;"),
    arcgis_description("A1", PRODUCT="diesel", HEIGHT_FT=40, LEVEL="<Null>"),
    "<table><tr><th>Field</th><th>Value</th><tr><th>Product<td>diesel<tr><th>Height:<td>40&nbsp;ft</table>",
    "<table><tr><th>Product</th><th>Height (ft)</th></tr><tr><td>diesel</td><td>40</td></tr></table>",
    "Seen in May.\nProduct: diesel\nHeight: 40 ft\nhttps://example.org/a",
    "<b>Product</b> = diesel<br/><b>Height</b> = 40 ft",
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "tanks.kml"


@pytest.mark.parametrize("description", DESCRIPTIONS)
def test_attributes_in_a_description(path, description):
    path.write_bytes(kml(placemark("A1", description, has_label=True)))
    (tank,) = bp.tank_results(bp.hazard_zones(path)).itertuples()
    assert (tank.tank_id, tank.product) == ("A1", "diesel")
    assert [tank.height_m, tank.level_m, tank.diameter_m] == pytest.approx([12.192, 12.192, 30], rel=1e-3)


def test_bare_html_and_a_prefix_that_is_not_declared(path):
    content = kml(placemark("A1", "<table><tr><td>product</td><td>diesel</td></tr></table>"))
    content = content.replace(b"<![CDATA[", b"").replace(b"]]>", b"")
    path.write_bytes(content.replace(b"<Document>", b'<Document xsi:schemaLocation="a b">'))
    assert list(bp.read_tanks(path)["product"]) == ["diesel"]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("ISO-8859-1", "Dépôt 1"), ("windows-1251", "Бак 1"), ("Shift_JIS", "タンク1"), ("UTF-16", "Бак 1")],
)
def test_the_declared_encoding(path, encoding, name):
    path.write_bytes(kml(placemark(name, LINES), encoding=encoding))
    assert list(bp.read_tanks(path)["name"]) == [name]


def test_folders_of_one_name(path):
    north = folder("North", folder("Tanks", placemark("N1", LINES)), folder("Pumps", placemark("P3", "")))
    path.write_bytes(kml(north, folder("South", folder("Tanks", placemark("S2", LINES)))))
    assert list(bp.read_tanks(path, "tanks")["name"]) == ["N1", "S2"]
    assert list(bp.read_tanks(path, "South/Tanks")["name"]) == ["S2"]
    with pytest.raises(bp.InputError, match='"North", "Tanks", "Pumps", "South"'):
        bp.read_tanks(path, "Tank")


def test_a_kmz_of_several_documents_and_a_link_out_of_it(tmp_path):
    def link(address):
        return f"<NetworkLink><Link><href>{address}</href></Link></NetworkLink>"

    parts = {
        "doc.kml": kml(placemark("A1", LINES), link("files/the%20rest.KML"), link("../west.kml")),
        "files/the rest.KML": kml(placemark("A2", LINES)),
        "files/icon.png": b"\x89PNG",
        "__MACOSX/._doc.kml": b"\0\5",
    }
    with pytest.warns(bp.BoiloverWarning, match=r"not read: \.\./west\.kml\. "):
        zones = bp.hazard_zones(write_archive(tmp_path / "tanks.kmz", parts))
    assert set(zones.tank_id) == {"A1", "A2"}


def test_decimal_commas_in_coordinates_are_a_bad_row(path):
    point = "<Point><coordinates>3,5,46,2</coordinates></Point>"
    path.write_bytes(kml(f"<Placemark><description>{LINES.replace('<br>', chr(10))}</description>{point}</Placemark>"))
    with pytest.raises(bp.InputError, match="geometry cannot be read"):
        bp.hazard_zones(path)


def test_a_document_that_nothing_links_to_adds_no_tank(tmp_path):
    parts = {"old/doc.kml": kml(placemark("Z9", LINES)), "doc.kml": kml(placemark("A1", LINES)), "style.kml": kml()}
    with pytest.warns(bp.BoiloverWarning, match=r"only one is read: doc\.kml, old/doc\.kml\. "):
        zones = bp.hazard_zones(write_archive(tmp_path / "tanks.kmz", parts))
    assert set(zones.tank_id) == {"A1"}


@pytest.mark.parametrize(
    ("shown", "metres"),
    [("Height (ft)", 12.192), ("<b>Height</b> [feet]", 12.192), ("Hauteur en pieds", 12.192), ("Shell height", 40)],
)
def test_a_unit_in_a_displayed_name(path, shown, metres):
    path.write_bytes(kml(with_data("A1", height=(40, shown))))
    for named in (None, "height"):
        assert list(bp.tank_results(bp.hazard_zones(path, height=named)).height_m) == pytest.approx([metres])


@pytest.mark.parametrize("names", [["Height (cubits)"], ["Height (ft)", "Height (m)"], ["Height (ft)", ""]])
def test_displayed_names_with_no_one_unit(path, names):
    path.write_bytes(kml(*(with_data(f"A{n}", height=(40, shown)) for n, shown in enumerate(names))))
    with pytest.raises(bp.InputError, match="unit of the column"):
        bp.hazard_zones(path)


def test_a_unit_in_a_schema(path):
    path.write_bytes(kml(with_schema()))
    (tank,) = bp.tank_results(bp.hazard_zones(path)).itertuples()
    assert [tank.diameter_m, tank.height_m] == pytest.approx([30.48, 12.192])
