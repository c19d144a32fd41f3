"""Processing's own dialogs, through its public API alone. They open on the likeliest layers."""

from __future__ import annotations

import weakref
from collections.abc import Callable
from functools import partial

from qgis import processing, utils
from qgis.core import Qgis, QgsProject
from qgis.PyQt.QtWidgets import QWidget

from ...boilover_physics.core.job import AnyJob
from ...boilover_physics.core.messages import say
from ...boilover_physics.errors import InputError
from ..inputs.candidates import likely_inputs
from ..text import for_log, tr
from .algorithm import JobAlgorithm
from .parameters import as_rows, input_key

_being_made: list[AnyJob] = []


def dialog_for(algorithm: JobAlgorithm) -> QWidget | None:
    """Give the dialog, or None while Processing makes its plain one, for which it asks a copy of the algorithm."""
    if _being_made:
        _offer_layers(algorithm)
        return None
    _being_made.append(algorithm.job)
    try:
        dialog = processing.createAlgorithmDialog(algorithm)
    finally:
        _being_made.clear()
    if hasattr(dialog, "setParameters"):
        dialog.setParameters = partial(_set_parameters, weakref.ref(dialog), algorithm.job)
    return dialog


def _offer_layers(algorithm: JobAlgorithm) -> None:
    likely = likely_inputs(algorithm.job, QgsProject.instance(), utils.iface.activeLayer())
    for port in algorithm.job.inputs:
        parameter = algorithm.parameterDefinition(input_key(port))
        if layer := likely.get(input_key(port)):
            parameter.setGuiDefaultValueOverride(layer.id())
        elif not parameter.flags() & parameter.Flag.FlagOptional:  # or Processing would take any layer for it
            parameter.setGuiDefaultValueOverride(tr(say("Choose a layer…")))


def _set_parameters(reference: Callable[[], QWidget], job: AnyJob, parameters: dict[str, object]) -> None:
    """Take a script's keys too, as in the History of earlier releases. A list would show its first row for them."""
    dialog, converted = reference(), dict(parameters)
    for name, setting in job.settings.declared().items():
        if setting.choices and name.upper() in parameters:
            try:
                converted[name.upper()] = as_rows(setting, parameters[name.upper()])
            except InputError as error:
                del converted[name.upper()]
                dialog.messageBar().pushMessage(for_log(str(error)), Qgis.MessageLevel.Critical, 0)
    type(dialog).setParameters(dialog, converted)
