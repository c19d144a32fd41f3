"""Processing parameters from the declared settings, and their values back."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, cast

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterMatrix,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProject,
    QgsProperty,
    QgsRasterLayer,
)

from ...boilover_physics.core.job import AnyJob, Output, Port
from ...boilover_physics.core.messages import say
from ...boilover_physics.core.settings import Setting
from ...boilover_physics.declarations.zone_settings import PHENOMENON_LABELS
from ...boilover_physics.errors import InputError
from ...boilover_physics.jobs.table import JOBS
from ..text import is_null, language, tr

if TYPE_CHECKING:
    from .algorithm import JobAlgorithm


_WORDS = {
    **PHENOMENON_LABELS,
    "model": say("calibrated model"),
    "correlation": say("correlation of Table 2"),
    "larger": say("the larger of model and Table 2"),
    "en": "English",
    "fr": "Français",
    "A": say("A: common"),
    "B": say("B: probable"),
    "C": say("C: improbable"),
    "D": say("D: very improbable"),
    "E": say("E: extremely improbable"),
    "bands": say("bands of the zones"),
    "levels": say("PPRT hazard levels"),
    "scenarios": say("a page for each scenario"),
    "aggregated": say("aggregated by class"),
    "landscape": say("landscape"),
    "portrait": say("portrait"),
    "dose": say("thermal dose"),
    "flux": say("peak flux"),
    "lethality": say("lethality"),
    "eisenberg": "Eisenberg",
    "tsao_perry": say("Tsao and Perry"),
}


class _Choices(QgsProcessingParameterEnum):
    """A list of words, whose value is a row's number. A script gives the setting's keys, which are taken too."""

    def clone(self) -> _Choices:
        return _Choices(self)

    def checkValueIsAcceptable(self, given: object, context: QgsProcessingContext | None = None) -> bool:
        items = given if isinstance(given, list) else [given]
        has_keys = any(isinstance(item, str) and item for item in items)  # the run says what is wrong with one
        return has_keys or super().checkValueIsAcceptable(given, context)


class Sources(QgsProcessingParameterFeatureSource):
    """A dialog gives one layer of features here. A script may give a raster, or a list of layers."""

    def clone(self) -> Sources:
        return Sources(self)

    def checkValueIsAcceptable(self, given: object, context: QgsProcessingContext | None = None) -> bool:
        is_other = isinstance(given, (str, list, QgsRasterLayer)) and bool(given)  # the run says what is wrong with one
        return is_other or super().checkValueIsAcceptable(given, context)


def _keys(setting: Setting, given: object) -> list[str]:
    """Give the chosen keys, from keys or from the numbers of their rows."""
    items = [item.strip() for text in (given if isinstance(given, list) else [given]) for item in str(text).split(",")]
    by_row = {str(row): key for row, key in enumerate(setting.choices)}
    return [by_row.get(item, item) for item in items]


def as_rows(setting: Setting, given: object) -> int | list[int] | None:
    """Give a choice as a dialog takes it. Raise InputError for a key that is not listed."""
    if is_null(given) or given in ("", []):
        return None
    several = replace(setting, kind="choices")
    rows = [setting.choices.index(key) for key in cast("tuple[str, ...]", several.checked(_keys(setting, given)))]
    return rows if setting.kind == "choices" else rows[0]


def choice_words(setting: Setting) -> dict[str, str]:
    """Give the words for each of a setting's fixed choices."""
    return {choice: tr(_WORDS.get(choice, choice)) for choice in setting.choices}


def input_key(port: Port) -> str:
    return "INPUT" if port.name in ("inventory", "zones") else port.name.upper()


def more_key(port: Port) -> str:
    """Give the parameter for the further layers of an input that takes many."""
    return f"MORE_{input_key(port)}"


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
        rows, words = as_rows(setting, list(default) if isinstance(default, tuple) else default), choice_words(setting)
        made = _Choices(key, label, list(words.values()), setting.kind == "choices", rows, optional)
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
        headers = list(map(tr, setting.headers))
        made = QgsProcessingParameterMatrix(key, label, numberRows=1, headers=headers, optional=True)
    elif setting.kind == "crs":
        made = QgsProcessingParameterCrs(key, label, optional=True)
    else:
        made = QgsProcessingParameterString(key, label, default, optional=optional)
    made.setHelp(tr(setting.help) + (f" ({', '.join(setting.keys)})" if setting.keys else ""))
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
    if setting.kind == "mapping" and isinstance(given, str) and "=" in given:
        return given  # as on the command line
    if setting.kind == "mapping":
        cells = ["" if is_null(cell) else str(cell) for cell in algorithm.parameterAsMatrix(parameters, key, context)]
        if len(cells) % 2 and any(cells):
            raise InputError(say('"{cause}" takes pairs written name=value.', cause=setting.label))
        return setting.one_each([pair for pair in zip(cells[::2], cells[1::2]) if any(pair)])
    if setting.kind == "columns" and isinstance(given, str):
        return given.split(";")  # as Processing joins them
    if setting.kind == "columns" and isinstance(given, list):
        return [str(item) for item in given]
    if setting.choices:
        keys = _keys(setting, given.value(context.expressionContext())[0] if isinstance(given, QgsProperty) else given)
        return keys if setting.kind == "choices" else ",".join(keys)
    return algorithm.parameterAsString(parameters, key, context) or None


def given_settings(
    algorithm: JobAlgorithm, parameters: Mapping[str, object], context: QgsProcessingContext
) -> dict[str, object]:
    declared = algorithm.job.settings.declared()
    return {name: value(algorithm, name, setting, parameters, context) for name, setting in declared.items()}


def as_chosen_in_form(algorithm: JobAlgorithm, parameters: dict[str, object]) -> dict[str, object]:
    """Leave out, beside a study.json, what a form sends unchosen: the defaults, and the layers that it opened on."""
    declared, context = algorithm.job.settings.declared(), QgsProcessingContext()
    with_default = {name.upper(): name for name, setting in declared.items() if setting.default not in (None, ())}
    if not parameters.get("SETTINGS") or not set(with_default) <= set(parameters):
        return parameters
    context.setProject(QgsProject.instance())

    def is_unchosen(key: str) -> bool:
        if key in with_default:
            name = with_default[key]
            with suppress(InputError):  # the run will say so
                given = value(algorithm, name, declared[name], parameters, context)
                return declared[name].checked(given) == (language() if name == "language" else declared[name].default)
        offered = (definition := algorithm.parameterDefinition(key)) and definition.guiDefaultValueOverride()
        if not offered or not isinstance(parameters[key], str):
            return False
        layer = algorithm.parameterAsVectorLayer(parameters, key, context)
        return layer is not None and layer.id() == offered

    return {key: given for key, given in parameters.items() if not is_unchosen(key)}


def file_filter(name: str) -> str:
    """Give the filter for the dialog in which a setting's file is chosen."""
    return "PNG, JPEG (*.png *.jpg *.jpeg *.PNG *.JPG *.JPEG)" if name == "logo" else "JSON (*.json)"
