"""Where the user has sent an output, and how the project then shows it."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsVectorFileWriter,
)

from .features import is_null

_PROVIDER = re.compile(r"\w{3,}:")  # memory:, ogr:, postgres:, but not a drive letter


class Destination(NamedTuple):
    text: str
    file: Path | None = None  # None where Processing does the writing: in memory, on a server, or to append
    table: str = ""  # in a GeoPackage, if the user named it

    @property
    def is_scratch(self) -> bool:
        return self.text in ("", "TEMPORARY_OUTPUT") or self.text.startswith("memory:")


def destination_of(given: Any, context: QgsProcessingContext) -> Destination:
    text = _text(given, context)
    appends = isinstance(given, QgsProcessingOutputLayerDefinition) and given.useRemapping()
    if appends or text in ("", "TEMPORARY_OUTPUT"):
        return Destination(text)
    file, table = _file_and_table(text.removeprefix("ogr:"))
    if file.lower().endswith(".gpkg") and not _PROVIDER.match(file):
        return Destination(text, Path(file).resolve(), table)
    if _PROVIDER.match(text):
        return Destination(text)
    if not QgsVectorFileWriter.driverForExtension(Path(text).suffix.lower()) and not Path(text).is_dir():
        return Destination(text, Path(f"{text}.gpkg").resolve())
    return Destination(text, Path(text).resolve())


def _text(given: Any, context: QgsProcessingContext) -> str:
    if isinstance(given, QgsProcessingOutputLayerDefinition):
        given = given.sink
    if isinstance(given, QgsProperty):
        return given.valueAsString(context.expressionContext())[0]
    return "" if is_null(given) else str(given)


def _file_and_table(text: str) -> tuple[str, str]:
    if text.startswith("dbname="):
        uri = QgsDataSourceUri(text)
        return uri.database(), uri.table()
    file, _, table = text.partition("|layername=")
    return file, table


def is_to_be_loaded(given: Any) -> bool:
    return isinstance(given, QgsProcessingOutputLayerDefinition) and given.destinationProject is not None


def load_if_asked(given: Any, source: str, key: str, label: str, context: QgsProcessingContext) -> None:
    if is_to_be_loaded(given):
        details = QgsProcessingContext.LayerDetails(given.destinationName or label, given.destinationProject, key)
        context.addLayerToLoadOnCompletion(source, details)


def stop_loading(context: QgsProcessingContext, sources: list[str]) -> None:
    """Processing would add them to the project a second time."""
    pending = context.layersToLoadOnCompletion()
    context.setLayersToLoadOnCompletion({source: pending[source] for source in pending if source not in sources})
