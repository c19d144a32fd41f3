"""What the zones' style adds to a refresh of the map. Part of in_qgis.py."""

from functools import partial

from live_zones import SETTINGS
from measure import best_times, report
from qgis.core import QgsFillSymbol, QgsMapRendererParallelJob, QgsMapSettings, QgsSingleSymbolRenderer, QgsVectorLayer
from qgis.PyQt.QtCore import QSize


def refresh(layer: QgsVectorLayer) -> QgsMapRendererParallelJob:
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setOutputSize(QSize(720, 630))  # what a screen of 1366 × 768 leaves
    settings.setExtent(layer.extent())
    settings.setFlag(QgsMapSettings.Flag.UseRenderingOptimization, True)  # as on the canvas
    job = QgsMapRendererParallelJob(settings)
    job.start()
    job.waitForFinished()
    return job


def styled_against_plain(tanks: QgsVectorLayer, name: str, file: str) -> None:
    from boilover.boilover_physics.declarations.study_settings import StudySettings
    from boilover.ui.inputs.study_files import setting_parameters
    from qgis import processing

    given = {
        key: value for key, value in setting_parameters(StudySettings.of(SETTINGS)).items() if key.lower() in SETTINGS
    }
    processing.run("boilover:hazardzones", {"INPUT": tanks, "OUTPUT": file, **given})
    styled, plain = (QgsVectorLayer(f"{file}|layername=zones") for _ in range(2))
    plain.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple({"color": "222,28,40,153"})))
    plain.setLabelsEnabled(False)
    plain.setFeatureBlendMode(plain.blendMode())
    times = best_times(partial(refresh, styled), partial(refresh, plain))
    report(f"A refresh of the zones of {name}", "the same zones with a plain fill", *times, "≤ 1.5 ×")
