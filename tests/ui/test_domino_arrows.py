"""The domino effects as QGIS draws them."""

from as_a_dialog import through_dialog
from host_cases import DATA
from in_qgis import column, run
from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import QSize

TANKS = str(DATA / "close_feet.csv")


def test_the_arrowhead_points_at_the_target():
    arrows = run("domino", TANKS, CRS="EPSG:2278")["OUTPUT"]
    arrows.setSubsetString("source = 'P' and target = 'C'")  # due east, 150 ft
    arrows.setLabelsEnabled(False)
    settings = QgsMapSettings()
    settings.setLayers([arrows])
    settings.setOutputSize(QSize(300, 100))
    settings.setExtent(QgsRectangle(3200000, 13829975, 3200150, 13830025))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    widths = [sum(image.pixelColor(x, y).green() < 128 for y in range(100)) for x in range(300)]
    head = [width for width in widths if width > 1.5 * widths[20] > 0]
    assert len(head) > 2
    assert head[1] > head[-1]  # it narrows towards the east


def test_the_arrows_follow_the_study_and_go_with_its_tank_fires(project, tmp_path):
    from boilover.ui.project.group import studies

    tanks = project.addMapLayer(QgsVectorLayer(TANKS, "tanks"))
    given = {"INPUT": tanks.id(), "CRS": "EPSG:2278", "OUTPUT": tmp_path / "study"}
    assert through_dialog("study", **given, PHENOMENA=["standard", "tank_fire"])
    (group,) = studies(project)
    group.show("domino")
    shown = [node.name() for node in group.node.findLayers() if node.isVisible()]
    assert shown == ["Tanks screened", "Domino effects (screening)"]
    arrows = group.layer("domino")
    assert through_dialog("study", **given, PHENOMENA=["standard", "tank_fire"], EMISSIVE_POWER=100)
    assert group.layer("domino") is arrows
    assert max(filter(None, column(arrows, "flux_kw_m2"))) > 40

    assert through_dialog("domino", INPUT=tanks.id(), CRS="EPSG:2278")
    (alone,) = [other for other in studies(project) if other.key != group.key]
    assert max(filter(None, column(alone.layer("domino"), "flux_kw_m2"))) < 40
    assert max(filter(None, column(arrows, "flux_kw_m2"))) > 40

    assert through_dialog("study", **given, PHENOMENA=["standard"])
    assert "domino" not in group.views()
    assert not group.layers("domino")
