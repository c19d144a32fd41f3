"""Where the user has sent an output, which must never be an input, and how the project then shows it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    QgsDataSourceUri,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsProperty,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVirtualLayerDefinition,
)
from qgis.PyQt.QtCore import QUrl

from ...boilover_physics.core.messages import say, shown
from ...boilover_physics.errors import InputError
from ..text import is_null

_PROVIDER = re.compile(r"\w{3,}:")  # memory:, ogr:, postgres:, but not a drive letter

_DESTINATION = re.compile(r"(?P<provider>\w{3,}):(?://)?(?P<uri>.*)", re.DOTALL)  # not a drive letter
_OGR_DATABASE = re.compile(r"[A-Za-z]{2,}:")  # such as PG:


class Destination(NamedTuple):
    text: str
    file: Path | None = None  # None where Processing does the writing: in memory, on a server, or to append
    table: str = ""  # in a GeoPackage, if the user named it

    @property
    def is_scratch(self) -> bool:
        return self.text in ("", "TEMPORARY_OUTPUT") or self.text.startswith("memory:")


def destination_of(given: object, context: QgsProcessingContext) -> Destination:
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


def _text(given: object, context: QgsProcessingContext) -> str:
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


def is_to_be_loaded(given: object) -> bool:
    return isinstance(given, QgsProcessingOutputLayerDefinition) and given.destinationProject is not None


def load_if_asked(given: object, source: str, key: str, label: str, context: QgsProcessingContext) -> None:
    if isinstance(given, QgsProcessingOutputLayerDefinition) and is_to_be_loaded(given):
        details = QgsProcessingContext.LayerDetails(given.destinationName or label, given.destinationProject, key)
        context.addLayerToLoadOnCompletion(source, details)


def stop_loading(context: QgsProcessingContext, sources: list[str]) -> None:
    """Keep Processing from loading these `sources`, which it would add to the project a second time."""
    pending = context.layersToLoadOnCompletion()
    context.setLayersToLoadOnCompletion({source: pending[source] for source in pending if source not in sources})


class Address(NamedTuple):
    """A table in a file or on a server. An empty part is not known, and may be anything."""

    file: Path | None
    database: str = ""
    schema: str = ""
    table: str = ""

    def may_read(self, target: Address) -> bool:
        """Tell whether this may read `target`. Servers go by many names, so are ignored: refusal only costs a name."""
        if self.file or target.file:
            if not (self.file and target.file and _is_same_file(self.file, target.file)):
                return False
        elif not self.table:
            return False
        if self.table.startswith("("):  # a query
            return re.search(rf"\b{re.escape(target.table)}\b", self.table, re.IGNORECASE) is not None
        return all(
            not ours or not theirs or ours.lower() == theirs.lower() for ours, theirs in zip(self[1:], target[1:])
        )


def _is_same_file(first: Path, second: Path) -> bool:
    return first.exists() and second.exists() and first.samefile(second)


def addresses_of(layer: QgsMapLayer, project: QgsProject | None) -> list[Address]:
    """List the tables that a layer reads. Call it on the main thread."""
    return list(_addresses(layer.providerType(), layer.source(), project))


def _addresses(provider: str, source: str, project: QgsProject | None) -> Iterator[Address]:
    if provider == "virtual":
        yield from _behind_virtual_layer(source, project)
        return
    parts = QgsProviderRegistry.instance().decodeUri(provider, source)
    path, table = parts.get("path") or "", parts.get("layerName") or ""
    if _OGR_DATABASE.match(path):
        yield _through_ogr(path, table)
    elif path:
        yield Address(Path(path), table=table)
    elif provider != "memory":
        yield _on_server(QgsDataSourceUri(source))


def _behind_virtual_layer(source: str, project: QgsProject | None) -> Iterator[Address]:
    definition = QgsVirtualLayerDefinition.fromUrl(QUrl.fromEncoded(source.encode()))
    references = {table.reference() for table in definition.sourceLayers() if table.isReferenced()}
    for table in definition.sourceLayers():
        if not table.isReferenced():
            yield from _addresses(table.provider(), table.source(), project)
    for layer in project.mapLayers().values() if project else ():
        is_named = layer.id() in references or layer.name().lower() in definition.query().lower()
        if is_named and layer.providerType() != "virtual":
            yield from addresses_of(layer, project)


def _on_server(uri: QgsDataSourceUri) -> Address:
    return Address(None, uri.database(), uri.schema(), uri.table())


def _through_ogr(connection: str, name: str) -> Address:
    schema, _, table = name.rpartition(".")
    return Address(None, QgsDataSourceUri(connection.partition(":")[2]).database(), schema, table)


def _destination_address(destination: str) -> Address | None:
    parts = _DESTINATION.fullmatch(destination)
    if parts is None or parts["provider"] == "memory":
        return None
    uri = QgsDataSourceUri(parts["uri"])
    if parts["provider"] not in ("ogr", "spatialite"):
        return _on_server(uri)
    location = uri.database() or parts["uri"].partition("|")[0]
    if _OGR_DATABASE.match(location):
        return _through_ogr(location, uri.table())
    return Address(Path(location), table=uri.table())


def refuse_input_as_destination(destination: str, inputs: Sequence[Address]) -> None:
    """Refuse a `destination` that names a provider and is an input. A plain file is checked as it is staged."""
    target = _destination_address(destination)
    if target is not None:
        refuse_input_table(target, inputs)


def refuse_input_table(target: Address, inputs: Sequence[Address]) -> None:
    if any(address.may_read(target) for address in inputs):
        name = ".".join(filter(None, [target.schema, target.table])) or target.file
        raise InputError(say("{path} is an input. Choose another name for the output.", path=shown(name)))
