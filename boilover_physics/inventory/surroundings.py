"""Layers of things around the tanks: targets, sites, bunds and backgrounds."""

from __future__ import annotations

import numpy as np

from ..core.feedback import Feedback
from ..core.layer import Crs, Geometry, Layer
from ..core.messages import say, shown
from ..errors import InputError
from ..ground import wkb
from ..ground.earth import on_earth
from ..ground.features import divided
from .bad_rows import refuse_rows
from .columns import Columns
from .positions import NO_POSITION, is_misplaced, located, misplaced_message
from .remarks import Remarks


def placed(columns: Columns, stated_crs: str | None, geometry: Geometry) -> tuple[Layer, Crs]:
    """A layer of things around the tanks, all of which must have a position: one left out could be a school."""
    source = shown(columns.layer.name)
    if not len(columns.layer):
        raise InputError(say("{source} has no rows.", source=source))
    errors = Remarks(len(columns.layer))
    layer, crs = located(columns, stated_crs, geometry, errors)
    if layer.faults is not None:
        errors.include(layer.faults)
    _check_positions(layer, crs, errors)
    refuse_rows(layer, errors, columns.feedback)
    return layer, crs


def _check_positions(layer: Layer, crs: Crs, errors: Remarks) -> None:
    paths = wkb.read(layer.geometry or [])
    row_of_vertex = np.repeat(paths.owner, paths.size)
    rows = np.arange(len(layer))
    errors.add(~np.isin(rows, row_of_vertex) & ~errors.present, NO_POSITION())
    is_stray_vertex = is_misplaced(crs, paths.xy, *on_earth(crs, *paths.xy.T))
    errors.add(
        np.isin(rows, row_of_vertex[is_stray_vertex]),
        lambda row: misplaced_message(crs, paths.xy[np.searchsorted(row_of_vertex, row)]),
    )


def enclosures(layer: Layer, geometry: Geometry) -> tuple[wkb.Paths, Crs]:
    """The rings of a layer of polygons or closed lines, with their long edges divided."""
    layer, crs = placed(Columns(layer, Feedback()), None, geometry)
    paths = wkb.read(layer.geometry or [])
    if not (paths.is_closed & (paths.size > 3)).all():
        raise InputError(say("{source} must hold polygons or closed lines.", source=shown(layer.name)))
    return divided(paths, crs), crs
