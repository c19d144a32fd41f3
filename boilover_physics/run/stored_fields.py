"""The fields of a stored result, checked as they are read."""

from __future__ import annotations

import numpy as np

from ..core.layer import Layer, column_of, texts
from ..core.messages import say, shown
from ..errors import InputError
from ..models.base import FloatArray
from ..tables.cells import text_of


def _column(layer: Layer, name: str) -> np.ndarray:
    if not len(layer):  # a GeoJSON file without rows has no fields either
        return texts(0)
    if name not in layer.columns:
        raise InputError(
            say(
                '{source} has no field "{name}". It must be a result of the hazard zones.',
                source=shown(layer.name),
                name=name,
            )
        )
    return layer.columns[name]


def stored_numbers(layer: Layer, name: str, default: float | None = None) -> FloatArray:
    if default is not None and name not in layer.columns:
        return np.full(len(layer), float(default))
    column = _column(layer, name)
    try:
        return column.astype(float)
    except (TypeError, ValueError):
        raise InputError(
            say('The field "{name}" of {source} is damaged.', name=name, source=shown(layer.name))
        ) from None


def stored_texts(layer: Layer, name: str, default: str | None = None) -> np.ndarray:
    if default is not None and name not in layer.columns:
        return texts(len(layer), default)
    return column_of([text_of(cell) for cell in _column(layer, name).tolist()])


def only_value(layer: Layer, values: np.ndarray) -> object:
    if len(set(values.tolist())) > 1:
        raise InputError(
            say("{source} mixes runs with different settings. Run all tanks together.", source=shown(layer.name))
        )
    return values[0]
