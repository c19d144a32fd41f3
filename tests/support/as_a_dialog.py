"""Runs an algorithm as its dialog does: in a task, and then Processing loads the results."""

import sqlite3
import subprocess
from contextlib import closing

from in_qgis import Log
from qgis.core import (
    QgsApplication,
    QgsLayoutExporter,
    QgsProcessingAlgorithm,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
)
from qgis.PyQt.QtCore import QEventLoop


def through_dialog(name, log=None, **given):
    """Gives the results, or None if it failed or was cancelled. Outputs that are not given are temporary."""
    from processing.gui.Postprocessing import handleAlgorithmResults

    project, log = QgsProject.instance(), log or Log()
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"boilover:{name}")
    parameters = {item.name(): item.defaultValue() for item in algorithm.parameterDefinitions()} | given
    for output in algorithm.destinationParameterDefinitions():
        target = given.get(output.name(), "TEMPORARY_OUTPUT" if output.createByDefault() else None)
        if target is not None and output.type() in ("sink", "rasterDestination"):
            target = QgsProcessingOutputLayerDefinition(str(target), project)
        parameters[output.name()] = str(target) if hasattr(target, "suffix") else target
    parameters, context = algorithm.preprocessParameters(parameters), QgsProcessingContext()
    context.setProject(project)
    if algorithm.flags() & QgsProcessingAlgorithm.Flag.FlagNoThreading:
        results, is_done = algorithm.run(parameters, context, log)
    else:
        is_done, results = _in_a_task(algorithm, parameters, context, log)
    if not is_done or log.errors:
        return None
    assert handleAlgorithmResults(algorithm, context, log)
    return results


def _in_a_task(algorithm, parameters, context, log):
    task, loop, outcome = QgsProcessingAlgRunnerTask(algorithm, parameters, context, log), QEventLoop(), []
    if task.isCanceled():
        return False, {}
    task.executed.connect(lambda *ending: (outcome.extend(ending), loop.quit()))
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    return outcome


def pdf_text(path):
    return " ".join(subprocess.check_output(["pdftotext", "-layout", str(path), "-"], text=True).split())


def printed(layout, path):
    """The text of a layout, as the user exports it from the project."""
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.textRenderFormat = type(settings.textRenderFormat)(1)  # as text
    assert QgsLayoutExporter(layout).exportToPdf(str(path), settings) == QgsLayoutExporter.ExportResult.Success
    return pdf_text(path)


def stored_radius(path, tank, zone="SEI"):
    """Read without QGIS."""
    with closing(sqlite3.connect(path)) as database:
        return database.execute(
            "SELECT radius_m, run FROM zones WHERE tank_id = ? AND zone = ?", [tank, zone]
        ).fetchone()
