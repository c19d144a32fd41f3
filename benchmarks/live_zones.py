"""How soon the panel's zones follow an edit. Part of in_qgis.py."""

from types import SimpleNamespace

from measure import best_times, report
from qgis.core import QgsProject, QgsVectorLayer
from qgis.gui import QgsLayerTreeMapCanvasBridge, QgsMapCanvas
from qgis.PyQt.QtCore import QEventLoop, QTimer

SETTINGS = {"product_map": {"oil": "light_crude"}, "default_product": "diesel", "default_height": 18}


def _wait_for(signal, is_done=lambda: True) -> None:
    loop = QEventLoop()
    connection = signal.connect(lambda: is_done() and loop.quit())
    loop.exec()
    signal.disconnect(connection)


def edit_against_refresh(tanks: QgsVectorLayer, name: str) -> None:
    from boilover.ui.panel.dock import StudyPanel
    from boilover.ui.project.watching import Watcher

    project, canvas = QgsProject.instance(), QgsMapCanvas()
    canvas.resize(720, 630)  # what a screen of 1366 × 768 leaves
    canvas.setCachingEnabled(True)
    canvas.setParallelRenderingEnabled(True)
    canvas.setDestinationCrs(tanks.crs())
    canvas.show()
    bridge = QgsLayerTreeMapCanvasBridge(project.layerTreeRoot(), canvas)
    project.addMapLayer(tanks)
    panel = StudyPanel(SimpleNamespace(mapCanvas=lambda: canvas), watcher := Watcher(project))
    panel.show()
    panel.state.replace({"inventory": tanks}, SETTINGS, "")
    tanks.startEditing()
    (settling := QTimer()).start(2000)
    _wait_for(settling.timeout, lambda: not panel.is_busy and not canvas.isDrawing())
    tank, step = next(tanks.getFeatures()).id(), tanks.extent().width() / 1000

    def edit() -> None:
        tanks.translateFeature(tank, step, 0)
        tanks.triggerRepaint()
        _wait_for(panel.live.updated)
        _wait_for(canvas.renderStarting)
        _wait_for(canvas.mapCanvasRefreshed)

    def refresh() -> None:
        canvas.clearCache()
        canvas.refresh()
        _wait_for(canvas.mapCanvasRefreshed)

    report(f"Moving a tank of {name}, until its zones are repainted", "a refresh", *best_times(edit, refresh), "≤ 2 ×")
    tanks.rollBack()
    panel.stop()
    watcher.stop()
    del bridge
    project.clear()
