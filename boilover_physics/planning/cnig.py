"""The hazard tables of the CNIG's Géostandard PPR, for thermal effects."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..core.feedback import Feedback
from ..core.layer import Crs, Geometry, Layer, column_of, texts
from ..core.messages import say
from ..errors import InputError
from ..formats.geopackage import ConstrainedLayer
from ..ground import wkb
from ..run.scenarios import Scenarios
from .areas import Planner
from .pprt import LEVELS, Matrix

# West, south, east and north of each territory, by the EPSG code of its CRS, rounded outwards. A CRS's own area of use
# would not do: that of 2972 leaves out western Guiana.
_TERRITORIES = {
    2154: (-5.3, 41.2, 9.7, 51.15),  # mainland France and Corsica
    5490: (-63.3, 14.2, -60.7, 18.2),  # the Antilles
    2972: (-54.7, 2.0, -51.5, 5.9),  # Guiana
    2975: (55.1, -21.5, 55.9, -20.8),  # Réunion
    4471: (44.9, -13.1, 45.4, -12.5),  # Mayotte
    4467: (-56.6, 46.7, -56.0, 47.2),  # Saint-Pierre-et-Miquelon
}
_SQL_TYPES = {
    "geom": "POLYGON NOT NULL",
    "idzonealea": "TEXT(15) NOT NULL UNIQUE",
    "typealea": "TEXT(3) NOT NULL",
    "niveaualea": "TEXT(2)",
    "occurrence": "TEXT(1)",
    "description": "TEXT",
    "intensite": "TEXT(2)",
}
_REQUIRED = {"rapide": "niveaualea", "lent": "intensite"}
_CODE_WIDTH, _LATER_CODE_WIDTH = 18, 22  # in version 1.0.1, and in its later templates
_THERMAL = "211"
_SMALLEST = 25.5  # m², with room for the projection's scale over the standard's 25
_VERTEX_SPACING = 10.0  # m


def cnig_file(code: str) -> str:
    """Give the name of the plan's GeoPackage. A code issued since 2022 begins with PPRT already."""
    if len(code) > _LATER_CODE_WIDTH or not re.fullmatch(r"[A-Za-z0-9]+|(?i:PPRT)(_[A-Za-z0-9]+)+", code):
        raise InputError(say("A GASPAR code is like PPRT_2023_0001, or like 76DREAL20080001 if issued before 2022."))
    return f"pprt_{code.lower().removeprefix('pprt_')}.gpkg"


def cnig_names(code: str) -> list[str]:
    return [_table_name(code, kinetics) for kinetics in _REQUIRED]


def _table_name(code: str, kinetics: str) -> str:
    return f"{cnig_file(code).removesuffix('.gpkg')}_zonealeatechno{kinetics}_{_THERMAL}_s"


def cnig_tables(planner: Planner, matrix: Matrix, code: str, feedback: Feedback) -> list[Layer]:
    """Make the CNIG tables of fast and slow hazards, for the procedure whose GASPAR identifier is `code`."""
    cnig_file(code)  # refuses a bad code before the work
    planner.require_levels()
    crs = _legal_crs(planner.scenarios, planner.geometry)
    planner = replace(planner, crs=crs, smallest=_SMALLEST, shortest_side=2 * _VERTEX_SPACING)
    fast = _single_polygons(planner.levels(matrix, feedback), planner.geometry)
    slow = _single_polygons(planner.slow(), planner.geometry)
    _warn_of_dense_outlines([*(fast.geometry or []), *(slow.geometry or [])], feedback)
    levels = column_of([LEVELS[level][0] for level in fast.columns["level"]])
    return [
        _table(fast, code, "rapide", {"niveaualea": levels, "description": fast.columns["level"]}),
        _table(slow, code, "lent", {"description": slow.columns["zone"], "intensite": texts(len(slow), "Z4")}),
    ]


def _legal_crs(scenarios: Scenarios, geometry: Geometry) -> Crs:
    for code, (west, south, east, north) in _TERRITORIES.items():
        if (
            (scenarios.lon >= west) & (scenarios.lon <= east) & (scenarios.lat >= south) & (scenarios.lat <= north)
        ).all():
            return geometry.crs(f"EPSG:{code}")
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
    count = len(layer)
    columns = {
        "idzonealea": column_of([f"ZA{kinetics[0].upper()}{number + 1:06d}" for number in range(count)]),
        "codeprocedure": texts(count, code),
        "typealea": texts(count, _THERMAL),
        **{name: texts(count, None) for name in ("niveaualea", "occurrence", "description", "intensite")},
        **values,
    }
    name, sql_types = _table_name(code, kinetics), _sql_types(code, kinetics)
    return ConstrainedLayer(
        name, columns, layer.geometry, layer.crs, "Polygon", own_file=cnig_file(code), sql_types=sql_types
    )


def _sql_types(code: str, kinetics: str) -> dict[str, str]:
    width = _CODE_WIDTH if len(code) <= _CODE_WIDTH else _LATER_CODE_WIDTH
    return _SQL_TYPES | {"codeprocedure": f"TEXT({width}) NOT NULL", _REQUIRED[kinetics]: "TEXT(2) NOT NULL"}
