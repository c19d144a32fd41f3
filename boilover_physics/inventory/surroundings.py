"""Layers of things around the tanks: targets, sites, bunds and backgrounds."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.feedback import Feedback
from ..core.layer import Crs, Geometry, Layer
from ..core.messages import say, shown
from ..errors import InputError
from ..ground import wkb
from ..ground.earth import on_earth
from ..ground.features import divided
from ..tables.columns import Columns
from ..tables.positions import (
    MAX_VERTICES,
    NO_POSITION,
    belies_its_crs,
    check_vertices,
    is_misplaced,
    located,
    misplaced_message,
)
from ..tables.remarks import Remarks, refuse_rows
from ..tables.roles import LON


def placed(columns: Columns, stated_crs: str | None, geometry: Geometry) -> tuple[Layer, Crs]:
    """Locate a layer of things around the tanks, all of which must have a position: one left out could be a school."""
    source = shown(columns.layer.name)
    if not len(columns.layer):
        raise InputError(say("{source} has no rows.", source=source))
    errors = Remarks(len(columns.layer))
    layer, crs = located(columns, stated_crs, geometry, errors)
    if layer.faults is not None:
        errors.include(layer.faults)
    check_positions(layer, crs, errors)
    refuse_rows(layer, errors, columns.feedback)
    return layer, crs


def check_positions(layer: Layer, crs: Crs, errors: Remarks, most_vertices: int = MAX_VERTICES) -> None:
    paths = wkb.read(layer.geometry or [])
    check_vertices(paths, errors, most_vertices)
    errors.add(~np.isin(np.arange(len(layer)), paths.owner) & ~errors.present, NO_POSITION())
    _check_within_crs(paths, crs, errors)


def placed_beside(layer: Layer, stated_crs: str | None, crs_option: str, geometry: Geometry) -> tuple[Layer, Crs]:
    """Do as `placed`, for a layer with a CRS setting of its own, which the user knows as `crs_option`."""
    return placed(Columns(layer, _OwnCrsOption(crs_option)), stated_crs, geometry)


def _check_within_crs(paths: wkb.Paths, crs: Crs, errors: Remarks) -> None:
    row_of_vertex = np.repeat(paths.owner, paths.size)
    is_stray_vertex = is_misplaced(crs, paths.xy, *on_earth(crs, *paths.xy.T))
    errors.add(
        np.isin(np.arange(len(errors.texts)), row_of_vertex[is_stray_vertex]),
        lambda row: misplaced_message(crs, paths.xy[np.searchsorted(row_of_vertex, row)]),
    )


def enclosures(
    layer: Layer,
    geometry: Geometry,
    stated_crs: str | None = None,
    crs_option: str = "",
) -> tuple[wkb.Paths, Crs]:
    """Give the rings of a layer of polygons or closed lines, with their long edges divided.

    `crs_option` is the setting behind `stated_crs`, as the user knows it.
    """
    layer, crs = placed_beside(layer, stated_crs, crs_option, geometry)
    paths = wkb.read(layer.geometry or [])
    if not (paths.is_closed & (paths.size > 3)).all():
        raise InputError(say("{source} must hold polygons or closed lines.", source=shown(layer.name)))
    return divided(paths, crs), crs


def background_shapes(layer: Layer, geometry: Geometry, stated_crs: str | None = None, crs_option: str = "") -> Layer:
    """Give the shapes of a layer that is only drawn, so that an empty one is no loss.

    `stated_crs` serves all of a sheet's backgrounds, so it gives way to a layer's own.
    """
    columns = Columns(layer, _OwnCrsOption(crs_option))
    if not len(layer):
        return Layer(layer.name, {}, [], geometry.crs("EPSG:4326"))
    errors = Remarks(len(layer))
    layer, crs = located(columns, None if has_own_crs(layer) else stated_crs, geometry, errors)
    paths = wkb.read(layer.geometry or [])
    _check_within_crs(paths, crs, errors)
    refuse_rows(layer, errors, columns.feedback)
    shapes = list(layer.geometry or [])
    return Layer(layer.name, {}, [shapes[row] for row in np.unique(paths.owner).tolist()], crs)


def has_own_crs(layer: Layer) -> bool:
    if layer.crs is None:
        return not any(layer.geometry or ()) and bool(Columns(layer, Feedback()).candidates(LON))
    return not belies_its_crs(layer)


class _OwnCrsOption(Feedback):
    """Silent. Where a message would name the main input's CRS setting, it names this layer's."""

    def __init__(self, crs_option: str) -> None:
        self._crs_option = crs_option

    def option(self, name: str) -> str:
        if name == "crs" and self._crs_option:
            return self._crs_option
        return super().option(name)


class Placed(NamedTuple):
    """Shapes, and the CRS that they are in."""

    paths: wkb.Paths
    crs: Crs
