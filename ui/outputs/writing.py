"""Result files, written beside their destination and moved there only when whole."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsProcessingException,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QMetaType, QVariant

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.layer import Layer, typed_cells
from ...boilover_physics.core.messages import say
from ...boilover_physics.formats.csv_file import write_csv_file
from ...boilover_physics.formats.geojson import write_geojson_file
from ...boilover_physics.formats.kml_writing import write_kml
from ...boilover_physics.formats.own_tables import Request, staged_tables
from ...boilover_physics.formats.own_tables.users_work import Link
from ...boilover_physics.formats.paths import chunks
from ...boilover_physics.formats.shapefile import fit_for_shapefile
from ...boilover_physics.formats.staging import Staging
from ..geometry import QgisCrs, from_wkb
from ..inputs.features import BATCH
from ..text import for_log, tr

_DBF_WIDTH = 254
_MULTIPOLYGON = b"\x01\x06"  # how its WKB begins
if Qgis.QGIS_VERSION_INT >= 33800:
    _FIELD_TYPES = {str: QMetaType.Type.QString, float: QMetaType.Type.Double}
    _FIELD_TYPES |= {int: QMetaType.Type.LongLong, bool: QMetaType.Type.Bool}
else:
    _FIELD_TYPES = {str: QVariant.String, float: QVariant.Double, int: QVariant.LongLong, bool: QVariant.Bool}


def write_geopackage(
    layers: Sequence[Layer],
    path: Path,
    staging: Staging,
    context: QgsCoordinateTransformContext,
    feedback: Feedback,
    chosen_names: Collection[str] = (),
    links: Sequence[Link] = (),
) -> None:
    """Put `layers` in place of the earlier result in `path`, beside the user's tables, when `staging` ends."""
    request = Request(path, [layer.name for layer in layers], chosen_names, links=links)
    with staged_tables(request, layers, staging, feedback) as stand_in:
        for layer in layers:
            _write(layer, stand_in, context, feedback)
        for layer in layers:
            _check_whole(layer, stand_in)


def write_file(layers: Sequence[Layer], path: Path, context: QgsCoordinateTransformContext, feedback: Feedback) -> None:
    """Write to the stand-in `path`. KML takes all `layers`; any other format takes one."""
    suffix, layer = path.suffix.lower(), layers[0]
    if suffix == ".kml":
        write_kml(layers, path, feedback)
        return
    if suffix == ".csv":
        write_csv_file(layer, path)
        return
    if suffix in (".geojson", ".json"):
        write_geojson_file(layer, path, chunks(layer, layers, feedback))
    else:
        _write(fit_for_shapefile(layer, feedback) if suffix == ".shp" else layer, path, context, feedback)
        _check_whole(layer, path)
    if layer.style:
        path.with_suffix(".qml").write_text(layer.style.qml, encoding="utf-8")


def _write(layer: Layer, path: Path, context: QgsCoordinateTransformContext, feedback: Feedback) -> None:
    features = LayerWriter(layer)
    fields = _with_dbf_widths(features.fields) if path.suffix.lower() == ".shp" else features.fields
    writer = QgsVectorFileWriter.create(
        str(path), fields, features.wkb_type, features.crs, context, _options(layer, path)
    )
    try:
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            raise write_error(path.name, writer.errorMessage())
        features.write(writer, feedback)
    finally:
        sip.delete(writer)  # closes the file, even if a traceback still holds the writer


def _options(layer: Layer, path: Path) -> QgsVectorFileWriter.SaveVectorOptions:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix.lower())
    options.layerName, options.fileEncoding = layer.name, "UTF-8"
    if path.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    return options


def _with_dbf_widths(fields: QgsFields) -> QgsFields:
    """QGIS would ask for one byte too many, of which GDAL warns."""
    sized = QgsFields()
    for field in map(QgsField, fields):
        if field.type() == QMetaType.Type.QString:
            field.setLength(_DBF_WIDTH)
        sized.append(field)
    return sized


def _check_whole(layer: Layer, path: Path) -> None:
    """A failure while the file is closed, as on a full disk, is not reported."""
    source = f"{path}|layername={layer.name}" if path.suffix.lower() == ".gpkg" else str(path)
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    written = QgsVectorLayer(source, "", "ogr", options)
    is_whole = written.isValid() and written.featureCount() == len(layer)
    sip.delete(written)
    if len(layer) and not is_whole:
        raise write_error(path.name, tr(say("rows are missing")))


def copy_table(layer: QgsVectorLayer, file: Path, project: QgsProject) -> None:
    """Copy a layer, under its name, into a GeoPackage of our own."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "GPKG", layer.name()
    if file.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    error, message, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
        layer, str(file), project.transformContext(), options
    )
    if error != QgsVectorFileWriter.WriterError.NoError:
        raise write_error(file, message)


def save_style(layer: QgsVectorLayer, name: str) -> None:
    """Save the style as the default in the layer's database. An old one goes first, or QGIS would ask to replace it."""
    own_count, ids, names = layer.listStylesInDatabase()[:3]
    for style_id, style_name in list(zip(ids, names))[: max(own_count, 0)]:
        if style_name == name:
            layer.deleteStyleFromDatabase(style_id)
    save = getattr(layer, "saveStyleToDatabaseV2", None) or layer.saveStyleToDatabase  # renamed in QGIS 3.44
    save(name, "", True, "")


def _shared(cells: list[object]) -> list[object]:
    """Convert each long text once, since most rows repeat it."""
    converted: dict[object, object] = {
        text: QVariant(text) for text in set(cells) if isinstance(text, str) and len(text) > 40
    }
    return [converted.get(cell, cell) for cell in cells] if converted else cells


class LayerWriter:
    """A layer of the engine, ready for a sink."""

    def __init__(self, layer: Layer) -> None:
        self.layer = layer
        self.wkb_type = QgsWkbTypes.parseType("NoGeometry" if layer.geometry is None else layer.kind or "Unknown")
        self.fields = QgsFields()
        self._cells = []
        for name, column in layer.columns.items():
            kind, cells = typed_cells(column)
            self.fields.append(QgsField(name, _FIELD_TYPES[kind]))
            self._cells.append(_shared(cells) if kind is str else cells)

    @property
    def crs(self) -> QgsCoordinateReferenceSystem:
        return native(self.layer)  # not kept, since it may not outlive the thread that made this writer

    def each(self) -> Iterator[QgsFeature]:
        shapes, blank = iter(self.layer.geometry or ()), QgsFeature(self.fields)
        is_multi = self.layer.kind.startswith("Multi")
        for row in zip(*self._cells) if self._cells else [()] * len(self.layer):
            feature = QgsFeature(blank)
            feature.setAttributes(list(row))
            if wkb := next(shapes, None):
                shape = from_wkb(wkb)
                if is_multi and not wkb.startswith(_MULTIPOLYGON):
                    shape.convertToMultiType()
                feature.setGeometry(shape)
            yield feature

    def write(self, sink: QgsFeatureSink, feedback: Feedback) -> None:
        features = self.each()
        for done in range(0, len(self.layer), BATCH):
            feedback.progress(done / len(self.layer))
            if not sink.addFeatures(list(islice(features, BATCH)), QgsFeatureSink.Flag.FastInsert):
                raise write_error(self.layer.name, sink.lastError())
        if not sink.flushBuffer():
            raise write_error(self.layer.name, sink.lastError())


def native(layer: Layer) -> QgsCoordinateReferenceSystem:
    return layer.crs.native if isinstance(layer.crs, QgisCrs) else QgsCoordinateReferenceSystem()


def write_error(name: object, error: object) -> QgsProcessingException:
    return QgsProcessingException(for_log(say("{name} could not be written: {error}", name=name, error=error)))
