"""The site's boundary. It decides who is counted, so it is never taken on trust."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.feedback import Feedback
from ..core.findings import MISSING, Cause
from ..core.layer import Crs, Geometry, Layer, Shape
from ..core.messages import say, shown
from ..errors import InputError
from ..ground import earth, wkb
from ..ground.features import divided
from ..models.base import FloatArray
from ..tables.cells import text_of
from .surroundings import Placed, placed_beside

_WIDEST_GAP = 0.5  # m, that is closed between two pieces of a fence
_LABELS = ("layer", "name", "nom")  # the first is a drawing's

_NESTED = Cause(
    "site_nested",
    "In {source}, {inner} lies inside {outer}. All of the outer one counts as the site, so nobody in it is counted.",
    MISSING,
)


@dataclass(frozen=True)
class Site:
    """What lies inside it is not exposed."""

    rings: Placed
    notices: Sequence[str]
    file_name: str

    def figures(self) -> list[object]:
        return [self.rings]

    def outline(self, crs: Crs, geometry: Geometry) -> Shape:
        """Give it as one shape in `crs`."""
        paths, own = self.rings
        paths = replace(paths, xy=np.column_stack(crs.from_lonlat(*own.to_lonlat(*paths.xy.T))))
        if not np.isfinite(paths.xy).all():
            raise InputError(say("The site cannot be drawn in {crs}. Check its CRS.", crs=crs.name))
        return geometry.union(_polygons(paths, geometry))


def _polygons(paths: wkb.Paths, geometry: Geometry) -> list[Shape]:
    rings, outers = np.split(paths.xy, paths.start[1:]), [*np.flatnonzero(~paths.is_hole), len(paths.size)]
    return [geometry.load(wkb.polygon(rings[first:last])) for first, last in zip(outers, outers[1:])]


def read_site(layer: Layer | None, stated_crs: str | None, geometry: Geometry, feedback: Feedback) -> Site | None:
    if layer is None:
        return None
    layer, crs = placed_beside(layer, stated_crs, feedback.option("site_crs"), geometry)
    paths = wkb.read(layer.geometry or [])
    if (paths.dimension > 0).all() and not paths.is_closed.all():
        paths = _joined(paths, crs, shown(layer.name))
    if not (paths.is_closed & (paths.size > 3)).all():
        raise InputError(say("{source} must hold polygons or closed lines.", source=shown(layer.name)))
    return Site(
        Placed(divided(paths, crs), crs),
        [*layer.notices, *_nesting(layer, paths, geometry)],
        shown(layer.file_name, 255),
    )


def _joined(paths: wkb.Paths, crs: Crs, source: str) -> wkb.Paths:
    """Join the open lines, end to nearest end, into rings."""
    whole, pieces = paths.take(paths.is_closed), paths.take(~paths.is_closed)
    lines = np.split(pieces.xy, pieces.start[1:])
    places = np.array([(line[0], line[-1]) for line in lines]).reshape(-1, 2)  # ends 2n and 2n + 1 are those of line n
    ends, is_free = earth.in_space(*crs.to_lonlat(*places.T)), np.ones(len(places), bool)
    rings: list[FloatArray] = []
    owners = []
    while is_free.any():
        head = entry = int(is_free.argmax())
        chain: list[FloatArray] = []
        while not chain or entry != head:
            chain.append(lines[entry // 2][:: -1 if entry % 2 else 1])
            is_free[[entry, entry ^ 1]], is_free[head] = False, True
            gaps = np.where(is_free, np.linalg.norm(ends - ends[entry ^ 1], axis=1), np.inf)
            if gaps.min() > _WIDEST_GAP:
                raise _gap_error(source, gaps.min(), places[entry ^ 1])
            entry = int(gaps.argmin())
        is_free[head] = False
        rings.append(np.vstack([*chain, chain[0][:1]]))
        owners.append(pieces.owner[head // 2])
    return wkb.Paths(
        np.vstack([whole.xy, *rings]),
        np.append(whole.size, [len(ring) for ring in rings]),
        np.append(whole.owner, owners),
        np.append(whole.dimension, np.ones(len(rings), int)),
        np.append(whole.is_hole, np.zeros(len(rings), bool)),
    )


def _gap_error(source: str, gap: float, place: FloatArray) -> InputError:
    return InputError(
        say(
            "{source} must hold polygons or closed lines. Its lines leave a gap of {gap:.1f} m at ({x:.9g} ; {y:.9g}).",
            source=source,
            gap=gap,
            x=place[0],
            y=place[1],
        )
    )


def _nesting(layer: Layer, paths: wkb.Paths, geometry: Geometry) -> list[str]:
    """Refuse a line around another outline, which may be a drawing's frame or a fence. Of a polygon, give a notice."""
    outers, shapes = paths.take(~paths.is_hole), _polygons(paths, geometry)
    low, high = (extreme.reduceat(outers.xy, outers.start) for extreme in (np.minimum, np.maximum))
    areas = np.array([geometry.area(shape) for shape in shapes])
    for outer in np.argsort(-areas, kind="stable").tolist():
        may_be_inside = ((low >= low[outer]) & (high <= high[outer])).all(axis=1) & (areas < 0.99 * areas[outer])
        for inner in np.flatnonzero(may_be_inside).tolist():
            if geometry.area(geometry.difference(shapes[inner], shapes[outer])) < 1e-3 * areas[inner]:
                names = {"inner": _called(layer, outers.owner[inner]), "outer": _called(layer, outers.owner[outer])}
                if outers.dimension[outer] == 2:
                    return [_NESTED(source=shown(layer.name), **names)]
                raise InputError(
                    say(
                        "In {source}, the closed line {inner} lies inside {outer}. Keep only the fence.",
                        source=shown(layer.name),
                        **names,
                    )
                )
    return []


def _called(layer: Layer, row: int) -> str:
    labels = (text_of(cells[row]) for name, cells in layer.columns.items() if name.lower() in _LABELS)
    label = next(filter(None, labels), "")
    return f"#{layer.row_numbers[row]}" + (f' "{shown(label, 30)}"' if label else "")
