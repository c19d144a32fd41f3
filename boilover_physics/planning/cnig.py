"""The hazard tables of the CNIG's Géostandard PPR, for thermal effects."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..core.feedback import Feedback
from ..core.layer import Crs, Geometry, Layer, column_of, texts
from ..core.messages import say
from ..errors import InputError
from ..ground import wkb
from ..results.stored import Circles
from .areas import Planner
from .pprt import LEVELS, Matrix

_CRS_CODES = (2154, 5490, 2972, 2975, 4471, 4467)  # mainland France, then overseas
_THERMAL = "211"
_SMALLEST = 25.5  # m², with room for the projection's scale over the standard's 25
_VERTEX_SPACING = 10.0  # m


def cnig_tables(planner: Planner, matrix: Matrix, code: str, feedback: Feedback) -> list[Layer]:
    """For the procedure whose GASPAR identifier is `code`."""
    if not re.fullmatch(r"[A-Za-z0-9]{1,22}", code):
        raise InputError(say("A GASPAR code has up to 22 letters and digits, such as 76DREAL20080001."))
    planner.require_levels()
    crs = _legal_crs(planner.circles, planner.geometry)
    planner = replace(planner, crs=crs, smallest=_SMALLEST, shortest_side=2 * _VERTEX_SPACING)
    fast = _single_polygons(planner.levels(matrix, feedback), planner.geometry)
    slow = _single_polygons(planner.slow(), planner.geometry)
    _warn_of_dense_outlines([*(fast.geometry or []), *(slow.geometry or [])], feedback)
    levels = column_of([LEVELS[level][0] for level in fast.columns["level"]])
    return [
        _table(fast, code, "rapide", {"niveaualea": levels, "description": fast.columns["level"]}),
        _table(slow, code, "lent", {"description": slow.columns["zone"], "intensite": texts(len(slow), "Z4")}),
    ]


def _legal_crs(circles: Circles, geometry: Geometry) -> Crs:
    for code in _CRS_CODES:
        crs = geometry.crs(f"EPSG:{code}")
        west, south, east, north = crs.area_of_use or (0, 0, 0, 0)
        if ((circles.lon >= west) & (circles.lon <= east) & (circles.lat >= south) & (circles.lat <= north)).all():
            return crs
    raise InputError(say("The CNIG standard only has coordinate systems for France and its overseas departments."))


def _single_polygons(layer: Layer, geometry: Geometry) -> Layer:
    parts = [geometry.parts(geometry.load(shape or b"")) for shape in layer.geometry or []]
    rows = np.repeat(np.arange(len(parts)), np.array(list(map(len, parts)), int))
    shapes = [geometry.dump(part) for row_parts in parts for part in row_parts]
    return Layer(
        layer.name, {name: column[rows] for name, column in layer.columns.items()}, shapes, layer.crs, "Polygon"
    )


def _warn_of_dense_outlines(shapes: list[bytes | None], feedback: Feedback) -> None:
    dense = [shape for shape in shapes if _is_dense(shape)]
    if dense:
        feedback.warn(
            say("Small CNIG polygons with more than one vertex for each 10 m of outline: {count}.", count=len(dense))
        )


def _is_dense(shape: bytes | None) -> bool:
    paths = wkb.read([shape])
    length = sum(np.hypot(*np.diff(ring, axis=0).T).sum() for ring in np.split(paths.xy, paths.start[1:]))
    return bool(length < _VERTEX_SPACING * len(paths.xy))


def _table(layer: Layer, code: str, kinetics: str, values: dict[str, np.ndarray]) -> Layer:
    count, prefix = len(layer), f"pprt_{code.lower()}"
    columns = {
        "idzonealea": column_of([f"ZA{kinetics[0].upper()}{number + 1:06d}" for number in range(count)]),
        "codeprocedure": texts(count, code),
        "typealea": texts(count, _THERMAL),
        **{name: texts(count, None) for name in ("niveaualea", "occurrence", "description", "intensite")},
        **values,
    }
    return replace(
        layer, name=f"{prefix}_zonealeatechno{kinetics}_{_THERMAL}_s", columns=columns, own_file=f"{prefix}.gpkg"
    )
