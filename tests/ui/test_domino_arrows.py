"""The domino effects as QGIS draws them."""

from host_cases import DATA
from in_qgis import Log, run
from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings, QgsRectangle
from qgis.PyQt.QtCore import QSize
from test_field_labels import tip

TANKS = str(DATA / "close_feet.csv")


def test_the_log_and_the_tip_say_that_it_is_a_screening():
    arrows = run("domino", TANKS, log := Log(), CRS="EPSG:2278")["OUTPUT"]
    assert "a screening list with no cooling credited" in log.lines[-1] + log.lines[-2]
    first = next(arrows.getFeatures())
    shown = tip(arrows, first)
    assert shown["Effect"] == "8 kW/m² or more: could start a graver boil-over"
    assert "no time is safe time" in shown["Standing"]
    assert 0 <= first["ttf_min"] - float(shown["Time to failure (second-hand), not safe time (min)"]) < 0.1


def test_the_arrowhead_is_at_the_target():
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
    assert max(widths[250:]) > 3 * max(widths[:250]) > 0
