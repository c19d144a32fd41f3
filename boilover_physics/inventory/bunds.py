"""Bunds, and any other outline on which a spill can burn, such as a loading rack."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..core.feedback import Feedback
from ..core.findings import Cause
from ..core.layer import Geometry, Layer, column_of
from ..declarations.zone_settings import RunSettings, TableSettings
from ..ground import wkb
from ..ground.buffers import Origin, shape_text
from ..models.base import FloatArray
from ..models.outline import area
from ..tables.roles import BUND_NAME, KINETICS, OFFICIAL, PROB_CLASS, PRODUCT
from .given import read_shapes
from .products import Product, ProductNames, Reading
from .stated import KINETICS_WORDS, PROB_CLASSES, read_distances, read_reasons, warn_of_unread_classes
from .table import UserTable

_AREAS = (1.0, 1e6)  # m²
_SAME_NAME = Cause("bund_same_name", "Another bund has the same name. Both are kept.")
_NOT_AN_OUTLINE = Cause("bund_not_closed", "A bund must be a polygon or a closed line.")
_CROSSES_ITSELF = Cause("bund_crosses_itself", "The outline crosses itself, or its parts overlap.")
_ODD_AREA = Cause("bund_odd_area", "It covers {area:g} m², outside the limits of {low:g} to {high:g}. Check its CRS.")
_BAD_DISTANCES = Cause(
    "bund_bad_distances",
    "Official distances need all three of SELS, SEL and SEI, in growing order. 0 means not reached.",
)


class BundTable(UserTable):
    id_role, same_id = BUND_NAME, _SAME_NAME


@dataclass(frozen=True)
class Bunds:
    """Every row, with its faults in `table.errors`. A text that is not stated is empty."""

    table: UserTable
    origins: dict[int, Origin]  # their outer walls
    product: np.ndarray
    prob_class: np.ndarray
    kinetics: np.ndarray
    excluded: np.ndarray
    official: FloatArray  # (rows, 3) [m]: NaN where not stated, and 0 where not reached


def read_bunds(
    layer: Layer, settings: RunSettings, products: Mapping[str, Product], geometry: Geometry, feedback: Feedback
) -> Bunds:
    table = BundTable(layer, TableSettings(ignore=settings.bunds_ignore), feedback)
    everywhere, drawn = np.ones(table.count, bool), read_shapes(table, settings.bunds_crs, geometry)[2]
    official, is_given = read_distances(table, OFFICIAL, may_be_zero=True)
    is_bad = (is_given.any(axis=1) & ~is_given.all(axis=1)) | (np.diff(official) < 0).any(axis=1)
    table.errors.add(is_bad | (official[:, -1] == 0), _BAD_DISTANCES())
    bunds = Bunds(
        table,
        _outer_walls(table, drawn, geometry),
        _products(table, ProductNames(products, settings.product_map or {})),
        table.category(PROB_CLASS, PROB_CLASSES, everywhere),
        table.category(KINETICS, KINETICS_WORDS, everywhere),
        read_reasons(table),
        official,
    )
    warn_of_unread_classes(table)
    return bunds


def _products(table: UserTable, names: ProductNames) -> np.ndarray:
    name = table.columns.find(PRODUCT)
    distinct, indices = table.columns.labels(name, PRODUCT)
    readings = [names.read(text) if text else Reading() for text in distinct]
    table.product_names = column_of(distinct)[indices]
    table.errors.include(table.columns.faults(name))
    table.errors.include(column_of([reading.error for reading in readings])[indices])
    table.assumptions.include(column_of([reading.mapping for reading in readings])[indices])
    return column_of([reading.key for reading in readings])[indices]


def _outer_walls(table: UserTable, drawn: dict[int, Origin], geometry: Geometry) -> dict[int, Origin]:
    """A hole is mostly a tank, which is not deducted."""
    walls, faults = {}, table.errors.texts.copy()
    for row in np.flatnonzero(~table.errors.present).tolist():
        origin = drawn.get(row)
        if origin is None or (origin.paths.dimension < 2).any():
            faults[row] = _NOT_AN_OUTLINE()
            continue
        if origin.paths.is_hole.any():
            outer = origin.paths.take(~origin.paths.is_hole)
            origin = Origin(shape_text(replace(outer, xy=np.column_stack(origin.places(*outer.xy.T)))))
        rings = np.split(origin.paths.xy, origin.paths.start[1:])
        covered = geometry.area(geometry.union([geometry.load(wkb.polygon([ring])) for ring in rings]))
        sizes = [abs(area(ring)) for ring in origin.rings]
        if abs(sum(sizes) - covered) > 1e-3 * covered + 1e-3:
            faults[row] = _CROSSES_ITSELF()
        elif min(sizes) < _AREAS[0] or covered > _AREAS[1]:
            size = covered if covered > _AREAS[1] else min(sizes)
            faults[row] = _ODD_AREA(area=float(f"{size:.2g}"), low=_AREAS[0], high=_AREAS[1])
        else:
            walls[row] = origin
    table.errors.include(np.where(table.errors.present, "", faults))
    return walls
