"""The sheet as a layout, and as the PDF that comes from it."""

import subprocess

import pytest
from as_a_dialog import pdf_text, printed, through_dialog
from host_cases import EXAMPLE
from in_qgis import Log
from qgis.core import Qgis, QgsLayoutItem, QgsLayoutItemLabel, QgsLayoutPoint, edit
from qgis.PyQt.QtGui import QImage

pytestmark = pytest.mark.filterwarnings("error::DeprecationWarning:boilover.*")


@pytest.fixture
def tanks(project):
    from boilover.ui.project.example import load_example

    return load_example(project)


def named(project, name):
    (layer,) = project.mapLayersByName(name)
    return layer


def images_in(path):
    return subprocess.check_output(["pdfimages", "-list", str(path)], text=True).splitlines()[2:]


def test_the_pdf_is_vector_and_says_all_as_text(project, tanks, tmp_path):
    village, credit = named(project, "Example village"), "© <b>Mappers</b> [% 2+2 %]"
    (tanks.serverProperties() if Qgis.QGIS_VERSION_INT >= 33800 else tanks).setAttribution(credit)
    tanks.setOpacity(0.5)
    with edit(tanks):
        tanks.changeAttributeValue(next(tanks.getFeatures("id = 'T2'")).id(), tanks.fields().indexOf("id"), "T1")
    given = {"TARGETS": village, "SITE": str(EXAMPLE / "site.geojson"), "AUTHOR": "[% 1+1 %]<i>"}
    assert through_dialog("study", INPUT=tanks, OUTPUT=tmp_path / "s", **given)
    sheet = pdf_text(tmp_path / "s/zones.pdf").replace("\u200b", "")
    for part in (credit, "Author: [% 1+1 %]<i>", "Site boundary", "Target: area", "600 000", "NOT ASSESSED", "safety"):
        assert part.replace(" ", "") in sheet.replace(" ", "")
    assert [sheet.count(name) for name in ("T1 #1", "T1 #2")] == [2, 2]
    marks = project.layoutManager().printLayouts()[0].itemById("map").layers()[0]
    labels = marks.labeling().settings()
    assert labels.callout().enabled()  # a name may be far from its tank
    assert images_in(tmp_path / "s/zones.pdf") == images_in(tmp_path / "s/levels.pdf") == []


def test_a_title_that_names_the_date_stays_as_typed(project, tanks, tmp_path):
    title = "$CURRENT_DATE(yyyy)"
    assert through_dialog("study", INPUT=tanks, TITLE=title, AUTHOR="[%$CURRENT_DATE%]", OUTPUT=tmp_path / "s")
    sheet = pdf_text(tmp_path / "s/zones.pdf").replace("\u200b", "").replace(" ", "")
    assert title in sheet and "[%$CURRENT_DATE%]" in sheet


def test_letters_that_no_font_has_are_told_once(project, tanks, tmp_path):
    given = {"INPUT": tanks, "OUTPUT": tmp_path / "s"}
    assert through_dialog("study", log := Log(), TITLE="Dépôt Ω Нефть", **given)
    assert not any("No installed font" in line for line in log.lines)
    assert through_dialog("study", log := Log(), TITLE="\U00017000\U00018b00\U0001b170", **given)  # three dead scripts
    assert sum("No installed font" in line for line in log.lines) == 1


def test_another_paper_puts_the_items_back_and_keeps_the_users_words(project, tanks, tmp_path):
    given = {"INPUT": tanks, "TITLE": "Depot", "OUTPUT": tmp_path / "s"}
    through_dialog("study", PAPER="A1", REVISION="A", **given)
    layout = project.layoutManager().layoutByName("Depot")
    layout.itemById("legend").attemptMove(QgsLayoutPoint(700, 400))
    layout.itemById("checker").setText("Checked by: me")
    layout.itemById("revision").setText("Revision: A2")

    through_dialog("study", ORIENTATION="portrait", REVISION="B", **given)
    page = layout.pageCollection().page(0).rect()
    assert (page.width(), page.height()) == (210, 297)
    items = [item for item in layout.items() if isinstance(item, QgsLayoutItem) and item.id()]
    assert [item.id() for item in items if not page.contains(item.mapRectToScene(item.rect()))] == []
    sheet = pdf_text(tmp_path / "s/zones.pdf")
    assert all(part in sheet for part in ("Checked by: me", "Revision: B", "on A4"))

    through_dialog("hazardzones", INPUT=tanks, HUMIDITY=30)  # which is no part of this study
    assert "OUT OF DATE" not in printed(layout, tmp_path / "by_hand.pdf")


def test_an_alert_and_a_logo_go_with_their_cause(project, tanks, tmp_path):
    logo = QImage(40, 20, QImage.Format.Format_RGB32)
    logo.fill(0)
    logo.save(str(tmp_path / "logo.png"))
    given = {"INPUT": tanks, "TITLE": "Depot", "OUTPUT": tmp_path / "s"}
    through_dialog("study", LOGO=str(tmp_path / "logo.png"), **given)
    layout = project.layoutManager().layoutByName("Depot")
    assert images_in(tmp_path / "s/zones.pdf")
    assert "NOT ASSESSED: Pressurisation was not" in pdf_text(tmp_path / "s/zones.pdf")

    through_dialog("study", PHENOMENA=["standard", "thin_layer", "pressurisation"], **given)
    assert not images_in(tmp_path / "s/zones.pdf")
    assert not any(
        "Pressurisation was not" in item.text() for item in layout.items() if isinstance(item, QgsLayoutItemLabel)
    )

    (tmp_path / "logo.png").write_bytes(b"\x89PNG\r\n\x1a\n junk IEND")
    assert not through_dialog("study", log := Log(), LOGO=str(tmp_path / "logo.png"), **given)
    assert "logo is damaged" in log.errors[0]


def test_the_map_prints_a_studys_scenarios_with_their_people(project, tanks, tmp_path):
    tanks.setSubsetString("id IN ('T1', 'T5')")
    through_dialog("study", INPUT=tanks, TARGETS=named(project, "Example village"), OUTPUT=tmp_path / "s")
    before = set(project.mapLayers()), project.layoutManager().layouts()
    zones = named(project, "Hazard zones")
    assert through_dialog("planningmap", INPUT=zones, SHOW="scenarios", OUTPUT=tmp_path / "pages.pdf")
    first, _, second = pdf_text(tmp_path / "pages.pdf").partition("Scenario 2 of 2")
    assert "Gravity: Catastrophique" in first
    assert "SEI – irreversible effects 171 0" in second  # from `boilover tank`
    assert images_in(tmp_path / "pages.pdf") == []
    assert (set(project.mapLayers()), project.layoutManager().layouts()) == before


def test_a_background_without_a_style_is_grey(project, tanks, tmp_path):
    through_dialog("study", INPUT=tanks, BACKGROUND=[str(EXAMPLE / "bunds.geojson")], OUTPUT=tmp_path / "s")
    background = project.layoutManager().printLayouts()[0].itemById("map").layers()[-1]
    assert "bunds" in background.source()
    assert background.renderer().symbol().color().saturation() == 0


def test_the_users_style_of_the_bunds_tints_no_zone(project, tanks, tmp_path):
    bunds = named(project, "Example bunds")
    assert through_dialog("study", INPUT=tanks, BUNDS=bunds, OUTPUT=tmp_path / "s")
    drawn = project.layoutManager().printLayouts()[0].itemById("map").layers()
    assert bunds not in drawn and named(project, "Example roads") in drawn
    assert "Edge of a bund" in pdf_text(tmp_path / "s/zones.pdf")


def test_tanks_in_degrees_are_drawn_in_metres_and_to_scale(project, tanks, tmp_path):
    from qgis import processing

    in_degrees = {"INPUT": tanks, "TARGET_CRS": "EPSG:4326", "OUTPUT": "memory:"}
    moved = project.addMapLayer(processing.run("native:reprojectlayer", in_degrees)["OUTPUT"])
    assert through_dialog("study", INPUT=moved, OUTPUT=tmp_path / "s")
    for layout in project.layoutManager().printLayouts():
        view = layout.itemById("map")
        assert {layer.crs().authid() for layer in view.layers()[:2]} == {view.crs().authid()} == {"EPSG:32631"}
        assert view.scale() == pytest.approx(1000 * view.extent().width() / view.rect().width())
        bar, frame = (item.mapRectToScene(item.rect()) for item in (layout.itemById("scale bar"), view))
        assert frame.contains(bar)
