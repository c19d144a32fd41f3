"""Processing parameters from the declared settings, and their values back."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterMatrix,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ...boilover_physics.core.job import AnyJob, Output, Port
from ...boilover_physics.core.messages import say
from ...boilover_physics.core.settings import Setting
from ...boilover_physics.errors import InputError
from ...boilover_physics.jobs.table import JOBS
from ..text import is_null, language, tr

if TYPE_CHECKING:
    from .algorithm import JobAlgorithm

OPEN_LISTS = ("default_product", "thresholds", "zone")  # text settings, which also take a value of the user's
_LIST_WIDGET = f"{__package__}.list_widgets.ListWidget"  # which Processing imports when a dialog opens


class _Choices(QgsProcessingParameterEnum):
    def clone(self) -> _Choices:
        return _Choices(self)

    def valueAsPythonString(self, value: object, context: QgsProcessingContext) -> str:
        """Write a value as Python for History, in which QGIS 3.22 would write a list as an empty text."""
        return repr(value) if isinstance(value, list) else super().valueAsPythonString(value, context)


def input_key(port: Port) -> str:
    return "INPUT" if port.name in ("inventory", "zones") else port.name.upper()


def output_key(job: AnyJob, output: Output) -> str:
    return "OUTPUT" if output is job.outputs[0] else output.name.upper()


@cache
def declaration(name: str) -> Setting:
    """Give a setting's declaration, from the first job that has it."""
    return next(job.settings.declared()[name] for job in JOBS if name in job.settings.declared())


def control_label(name: str) -> str:
    """Give what the dialogs call a setting."""
    return f'"{tr(declaration(name).label)}"'


def parameter(name: str, setting: Setting, parent: str) -> QgsProcessingParameterDefinition:
    """Make a setting's parameter. `parent` is the layer parameter whose fields a column setting offers."""
    key, label = name.upper(), tr(setting.label)
    if setting.unit:
        label += f" ({setting.unit})"
    default = language() if name == "language" else setting.default
    optional = default in (None, (), "")
    if setting.kind == "number":
        number = QgsProcessingParameterNumber.Type.Double
        made = QgsProcessingParameterNumber(key, label, number, default, optional, *setting.limits)
        made.setMetadata({"widget_wrapper": {"decimals": setting.decimals}})
    elif setting.kind == "flag":
        made = QgsProcessingParameterBoolean(key, label, default)
    elif setting.kind in ("choice", "choices"):
        several = setting.kind == "choices"
        default = (list(default) or None) if several else default
        made = _Choices(key, label, list(setting.choices), several, default, optional, True)
    elif setting.kind == "column":  # of any type: a dragged-in CSV has only text
        made = QgsProcessingParameterField(key, label, parentLayerParameterName=parent, optional=True)
    elif setting.kind == "columns":
        made = QgsProcessingParameterField(
            key, label, parentLayerParameterName=parent, allowMultiple=True, optional=True
        )
    elif name == "logo":
        made = QgsProcessingParameterFile(key, label, optional=True, fileFilter=file_filter(name))
    elif setting.kind == "file":
        made = QgsProcessingParameterFile(key, label, extension="json", optional=True)
    elif setting.kind == "mapping":
        headers = [tr(say("Your name")), tr(say("Product"))]
        made = QgsProcessingParameterMatrix(key, label, numberRows=1, headers=headers, optional=True)
    elif setting.kind == "crs":
        made = QgsProcessingParameterCrs(key, label, optional=True)
    else:
        made = QgsProcessingParameterString(key, label, default, optional=optional)
    if setting.choices or name in OPEN_LISTS:
        made.setMetadata({"widget_wrapper": {"class": _LIST_WIDGET}})
    made.setHelp(tr(setting.help))
    if setting.advanced:
        made.setFlags(made.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return made


def value(
    algorithm: QgsProcessingAlgorithm,
    name: str,
    setting: Setting,
    parameters: Mapping[str, object],
    context: QgsProcessingContext,
) -> object:
    """Give what the user gave for a setting, or None. The language defaults to that of QGIS."""
    key = name.upper()
    given = parameters.get(key)
    if is_null(given) or (isinstance(given, (str, list)) and not given):
        return language() if name == "language" else None
    if setting.kind in ("flag", "number") and isinstance(given, (str, int, float)):
        return given  # QGIS would take "no" for true, and a mistyped number for the default
    if setting.kind == "flag":
        return algorithm.parameterAsBoolean(parameters, key, context)
    if setting.kind == "number":
        return algorithm.parameterAsDouble(parameters, key, context)
    if setting.kind == "crs":
        crs = algorithm.parameterAsCrs(parameters, key, context)
        return crs.authid() or crs.toWkt() or (given if isinstance(given, str) else None)
    if setting.kind == "mapping":
        cells = ["" if is_null(cell) else str(cell) for cell in algorithm.parameterAsMatrix(parameters, key, context)]
        if len(cells) % 2 and any(cells):
            raise InputError(say("Each name in the table of product names needs a product."))
        return setting.one_each([pair for pair in zip(cells[::2], cells[1::2]) if any(pair)])
    if setting.kind == "columns" and isinstance(given, str):
        return given.split(";")  # as Processing joins them
    if setting.kind in ("choices", "columns") and isinstance(given, list):
        return [str(item) for item in given]
    return algorithm.parameterAsString(parameters, key, context) or None


def given_settings(
    algorithm: JobAlgorithm, parameters: Mapping[str, object], context: QgsProcessingContext
) -> dict[str, object]:
    declared = algorithm.job.settings.declared()
    return {name: value(algorithm, name, setting, parameters, context) for name, setting in declared.items()}


def as_chosen_in_form(algorithm: JobAlgorithm, parameters: dict[str, object]) -> dict[str, object]:
    """Leave out a form's defaults beside a study.json. It sends them all, though its user has chosen none."""
    declared, context = algorithm.job.settings.declared(), QgsProcessingContext()
    with_default = {name.upper(): name for name, setting in declared.items() if setting.default not in (None, ())}
    if not parameters.get("SETTINGS") or not set(with_default) <= set(parameters):
        return parameters

    def is_default(name: str) -> bool:
        with suppress(InputError):  # the run will say so
            return (
                declared[name].checked(value(algorithm, name, declared[name], parameters, context))
                == declared[name].default
            )
        return False

    return {
        key: given for key, given in parameters.items() if key not in with_default or not is_default(with_default[key])
    }


def file_filter(name: str) -> str:
    """Give the filter for the dialog in which a setting's file is chosen."""
    return "PNG, JPEG (*.png *.jpg *.jpeg *.PNG *.JPG *.JPEG)" if name == "logo" else "JSON (*.json)"
