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
    paths = wkb.read(layer.geometry or [])
    owner = np.repeat(paths.owner, paths.size)
    if layer.faults is not None:
        errors.include(layer.faults)
    errors.add((np.bincount(owner, minlength=len(layer)) == 0) & ~errors.present, NO_POSITION())
    misplaced = np.bincount(owner, is_misplaced(crs, paths.xy, *on_earth(crs, *paths.xy.T)), len(layer)) > 0
    errors.add(misplaced, lambda row: misplaced_message(crs, paths.xy[np.searchsorted(owner, row)]))
    refuse_rows(layer, errors, columns.feedback)
    return layer, crs


def enclosures(layer: Layer, geometry: Geometry) -> tuple[wkb.Paths, Crs]:
    """The rings of a layer of polygons or closed lines, with their long edges divided."""
    layer, crs = placed(Columns(layer, Feedback()), None, geometry)
    paths = wkb.read(layer.geometry or [])
    if not (paths.is_closed & (paths.size > 3)).all():
        raise InputError(say("{source} must hold polygons or closed lines.", source=shown(layer.name)))
    return divided(paths, crs), crs
