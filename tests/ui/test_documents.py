"""The print layout, the note, the CNIG file and the French interface."""

import pytest
from in_qgis import Log, column, opened, run
from qgis import processing
from qgis.core import (
    QgsApplication,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsProcessingException,
    QgsProject,
    QgsSettings,
)
from qgis.PyQt.QtGui import QImage


@pytest.fixture
def result(example):
    made = run("hazardzones", example, TANKS="memory:")
    return {"source": made["OUTPUT"], "TANKS": made["TANKS"]}


@pytest.mark.parametrize(("paper", "show"), [("A4", "bands"), ("A4", "levels"), ("A3", "levels")])
def test_the_sheet_holds_every_row_and_the_limits(paper, show, result, project, tmp_path):
    title = "[% 1+1 %] <b>"
    run("planningmap", **result, PAPER=paper, SHOW=show, TITLE=title, OUTPUT=str(tmp_path / "map.pdf"))
    layout = project.layoutManager().layouts()[0]
    table = layout.multiFrames()[0]
    assert [row[0].content() for row in table.tableContents()] == ["Tank", "T1", "T2", "T3", "T5", "T4", "T6", "T7"]
    assert table.totalSize().height() <= table.frames()[0].rect().height()
    assert layout.itemById("title").currentText().replace("\u200b", "") == title
    labels = [item.text() for item in layout.items() if isinstance(item, QgsLayoutItemLabel)]
    assert "boundary of safety" in " ".join(" ".join(labels).split())
    assert (tmp_path / "map.pdf").read_bytes().startswith(b"%PDF")


def test_the_layout_stays_editable_in_a_saved_project(result, project, tmp_path):
    from boilover.ui.project.example import load_example

    load_example(project)
    run("planningmap", **result, OUTPUT=str(tmp_path / "map.png"))
    assert QImage(str(tmp_path / "map.png")).width() == pytest.approx(297 / 25.4 * 200, abs=1)
    assert project.write(str(tmp_path / "study.qgz"))

    reopened = QgsProject()
    assert reopened.read(str(tmp_path / "study.qgz"))
    layout = reopened.layoutManager().layouts()[0]
    view = next(item for item in layout.items() if isinstance(item, QgsLayoutItemMap))
    assert view.scale() == pytest.approx(10_000)
    assert [layer.name() for layer in view.layers()][:3] == [
        "Thermal hazard zones: tanks",
        "Thermal hazard zones: bands",
        "Example tanks",
    ]
    assert view.layers()[1].featureCount() == 3
    assert all(layout.itemById(name) for name in ("legend", "scale bar", "north arrow", "distances"))


def test_the_note_comes_from_temporary_layers(result, tmp_path):
    run("calculationnote", **result, LANGUAGE="fr", OUTPUT=str(tmp_path / "note.html"))
    assert all(text in (tmp_path / "note.html").read_text("utf-8") for text in ("Note de calcul", "Bac T7", "<img"))


def test_the_cnig_file(result, tmp_path):
    run("planningzones", **result, CNIG="76DREAL20080001", CNIG_FOLDER=str(tmp_path))
    fast = opened(tmp_path / "pprt_76dreal20080001.gpkg", "pprt_76dreal20080001_zonealeatechnorapide_211_s")
    assert "07" in column(fast, "niveaualea")
    assert min(feature.geometry().area() for feature in fast.getFeatures()) >= 25


def test_the_raster_arrives_styled(result, project):
    given = {"INPUT": result["source"], "TANKS": result["TANKS"], "CELL": 20, "OUTPUT": "TEMPORARY_OUTPUT"}
    processing.runAndLoadResults("boilover:dosegrid", given)
    (raster,) = project.mapLayers().values()
    assert any("SELS" in label for label, _ in raster.renderer().legendSymbologyItems())


def test_a_cancelled_raster_leaves_the_earlier_file(result, tmp_path):
    (path := tmp_path / "dose.tif").write_text("earlier")
    log = Log()
    log.progressChanged.connect(lambda percent: percent > 60 and log.cancel())
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("dosegrid", **result, feedback=log, CELL=2, OUTPUT=str(path))
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


@pytest.fixture
def french_qgis(plugin):
    QgsSettings().setValue("locale/overrideFlag", True)
    QgsSettings().setValue("locale/userLocale", "fr_FR")
    plugin.provider.refreshAlgorithms()
    yield
    QgsSettings().remove("locale")
    plugin.provider.refreshAlgorithms()


def test_the_plugin_follows_qgiss_language(french_qgis, example):
    algorithm = QgsApplication.processingRegistry().algorithmById("boilover:hazardzones")
    assert algorithm.displayName() == "Zones d’effets"
    assert algorithm.parameterDefinition("HEIGHT").description() == "Colonne de la hauteur"
    tanks = run("hazardzones", example, TANKS="memory:")["TANKS"]
    assert tanks.renderer().categories()[0].label() == "Bac source d’effets"
    with pytest.raises(QgsProcessingException, match=r"ligne 1 \(bac T1\).*est inconnu"):
        run("hazardzones", example, PRODUCT="roof")


def test_the_note_names_the_file_and_counts_people_or_finds_the_study_s(tmp_path):
    from host_cases import EXAMPLE

    tanks, around = str(EXAMPLE / "tanks.geojson"), {"TARGETS": str(EXAMPLE / "village.geojson")}
    around["SITE"] = str(EXAMPLE / "site.geojson")
    made = run("hazardzones", tanks, TANKS="memory:")
    run("calculationnote", made["OUTPUT"], TANKS=made["TANKS"], **around, OUTPUT=str(tmp_path / "counted.html"))
    run("study", tanks, **around, OUTPUT=str(tmp_path / "s"))
    run("calculationnote", f"{tmp_path / 's/study.gpkg'}|layername=zones", OUTPUT=str(tmp_path / "found.html"))
    counted, found, own = (
        (tmp_path / name).read_text("utf-8") for name in ("counted.html", "found.html", "s/note.html")
    )
    assert counted == found == own
    assert "<td>tanks.geojson</td>" in own and "People exposed" in own and str(EXAMPLE) not in own
