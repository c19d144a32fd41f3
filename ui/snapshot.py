"""A layer's features at one moment, unsaved edits included. Any thread may read them, even once the layer is gone."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from typing import Any

from qgis.core import QgsFeature, QgsFeatureRequest, QgsVectorLayer, QgsVectorLayerFeatureSource

from .features import is_null


class Snapshot:
    """Reads like one of Processing's sources. Made on the main thread."""

    def __init__(self, layer: QgsVectorLayer, selected_only: bool = False) -> None:
        self._source = QgsVectorLayerFeatureSource(layer)
        self._name, self._fields, self._crs, self._type = layer.name(), layer.fields(), layer.crs(), layer.wkbType()
        self._count = layer.selectedFeatureCount() if selected_only else layer.featureCount()
        self._keys = set(layer.primaryKeyAttributes())
        self._selected = set(layer.selectedFeatureIds()) if selected_only else None
        self.feature_ids: list[int] = []  # once they are read

    def sourceName(self) -> str:
        return self._name

    def fields(self) -> Any:
        return self._fields

    def sourceCrs(self) -> Any:
        return self._crs

    def wkbType(self) -> Any:
        return self._type

    def featureCount(self) -> int:
        return self._count

    def getFeatures(self, *_: Any) -> Iterator[QgsFeature]:
        """Stored rows in their order, then new ones as they were added, which is their order once they are saved."""
        features = self._source.getFeatures(QgsFeatureRequest())
        chosen = [feature for feature in features if self._selected is None or feature.id() in self._selected]
        added = sorted((feature for feature in chosen if feature.id() < 0), key=QgsFeature.id, reverse=True)
        ordered = [feature for feature in chosen if feature.id() >= 0] + added
        self.feature_ids = [feature.id() for feature in ordered]
        return iter(ordered)

    def digest(self) -> str:
        """Of all rows, selected or not. Saving edits does not change it."""
        rows = sorted(self._row_digest(feature) for feature in self._source.getFeatures(QgsFeatureRequest()))
        crs = self._crs.authid() or self._crs.toWkt()  # the text of a CRS changes with the release of PROJ
        heading = repr([crs, self._fields.names()]).encode(errors="replace")
        return hashlib.sha256(heading + b"".join(rows)).hexdigest()[:16]

    def _row_digest(self, feature: QgsFeature) -> bytes:
        cells = [_as_saved(value) for place, value in enumerate(feature.attributes()) if place not in self._keys]
        shape = bytes(feature.geometry().asWkb())
        return hashlib.sha256(repr(cells).encode(errors="replace") + shape).digest()


def _as_saved(value: Any) -> Any:
    if is_null(value):
        return None
    return float(value) if type(value) is int else value
