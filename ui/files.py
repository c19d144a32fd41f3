"""Result files, written beside their destination and moved there only when whole."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qgis.core import QgsCoordinateTransformContext, QgsVectorFileWriter, QgsVectorLayer

from ..boilover_physics.core.feedback import Feedback
from ..boilover_physics.core.formats import fit_for_csv, fit_for_shapefile
from ..boilover_physics.core.layer import Layer
from ..boilover_physics.core.messages import say
from ..boilover_physics.results.styles import style_table
from .features import Features, write_error


def write_file(layers: Sequence[Layer], path: Path, context: QgsCoordinateTransformContext, feedback: Feedback) -> None:
    """A GeoPackage takes all `layers` and their styles; any other format takes one layer."""
    suffix = path.suffix.lower()
    if suffix == ".gpkg":
        layers = [*layers, *style_table(layers)]
    elif suffix == ".csv":
        layers = [fit_for_csv(layers[0])]
    elif layers[0].style:
        path.with_suffix(".qml").write_text(layers[0].style.qml, encoding="utf-8")
    for layer in layers:
        features = Features(fit_for_shapefile(layer, feedback) if suffix == ".shp" else layer)
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = QgsVectorFileWriter.driverForExtension(suffix)
        options.layerName, options.fileEncoding = layer.name, "UTF-8"
        if suffix == ".csv":
            options.layerOptions = ["STRING_QUOTING=ALWAYS"]
        if layer is not layers[0]:
            options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        writer = QgsVectorFileWriter.create(
            str(path), features.fields, features.wkb_type, features.crs, context, options
        )
        try:
            if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
                raise write_error(path.name, writer.errorMessage())
            features.write(writer, feedback)
        finally:
            del writer  # which closes the file
    for layer in layers:
        _check_whole(layer, path)


def _check_whole(layer: Layer, path: Path) -> None:
    """A failure while the file is closed, as on a full disk, is not reported."""
    source = f"{path}|layername={layer.name}" if path.suffix.lower() == ".gpkg" else str(path)
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    written = QgsVectorLayer(source, "", "ogr", options)
    if len(layer) and (not written.isValid() or written.featureCount() != len(layer)):
        raise write_error(path.name, say("rows are missing"))
