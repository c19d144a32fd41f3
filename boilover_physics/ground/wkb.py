"""Well-known binary, the form in which geometry passes between the engine and both hosts."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.arrays import repeated
from ..models.base import FloatArray

SHAPES = ("Point", "LineString", "Polygon")  # by their dimension
_POINT = np.dtype([("order", "u1"), ("type", "<u4"), ("xy", "<f8", 2)])
# How a geometry of one path begins, up to its number of vertices, and its dimension.
_PLAIN_HEADS = {
    struct.pack("<BI", 1, 1): 0,
    struct.pack("<BI", 1, 2): 1,
    struct.pack("<BII", 1, 3, 1): 2,
    struct.pack("<BIIBI", 1, 5, 1, 1, 2): 1,
    struct.pack("<BIIBII", 1, 6, 1, 1, 3, 1): 2,
}
_LONGEST_HEAD, _MANY = 22, 20  # bytes; geometries


@dataclass(frozen=True)
class Paths:
    """Every point, line and ring of some geometries, in order, as flat arrays."""

    xy: FloatArray  # (vertices, 2)
    size: np.ndarray  # vertices in each path
    owner: np.ndarray  # index of its geometry
    dimension: np.ndarray  # 0 point, 1 line, 2 ring
    is_hole: np.ndarray

    @property
    def start(self) -> np.ndarray:
        return np.cumsum(self.size) - self.size

    @property
    def is_closed(self) -> np.ndarray:
        return ~np.any(self.xy[self.start] != self.xy[self.start + self.size - 1], axis=1)

    def take(self, chosen: np.ndarray) -> Paths:
        """Give the paths where `chosen` is true."""
        xy = self.xy[np.repeat(chosen, self.size)]
        return Paths(xy, self.size[chosen], self.owner[chosen], self.dimension[chosen], self.is_hole[chosen])


def read(geometries: Sequence[bytes | None]) -> Paths:
    """Read the paths of straight-edged geometries. Z and M are dropped. One that is empty or damaged has no path."""
    shapes = [wkb or b"" for wkb in geometries]
    if len(shapes) < _MANY:
        return _read_each(shapes, range(len(shapes)))
    plain = _read_plain(shapes)
    if len(plain.owner) < len(shapes):
        rest = np.ones(len(shapes), bool)
        rest[plain.owner] = False
        plain = _in_order(plain, _read_each(shapes, np.flatnonzero(rest).tolist()))
    is_empty = (plain.dimension == 0) & np.isnan(plain.xy[plain.start]).any(axis=1)
    return plain.take(~is_empty) if is_empty.any() else plain


def _read_plain(shapes: list[bytes]) -> Paths:
    """Read at once those that are one path with x and y alone, as nearly all are."""
    length = np.fromiter(map(len, shapes), int, len(shapes))
    heads = np.array(shapes, f"S{_LONGEST_HEAD}").view(np.uint8).reshape(-1, _LONGEST_HEAD)
    skipped, size, dimension = (np.zeros(len(shapes), int) for _ in range(3))
    for head, its_dimension in _PLAIN_HEADS.items():
        rows = np.flatnonzero((heads[:, : len(head)] == np.frombuffer(head, np.uint8)).all(axis=1))
        size[rows] = (
            heads[rows, len(head) : len(head) + 4] @ 256 ** np.arange(4, dtype=np.int64) if its_dimension else 1
        )
        skipped[rows], dimension[rows] = len(head) + 4 * (its_dimension > 0), its_dimension
    rows = np.flatnonzero((size > 0) & (length == skipped + 16 * size))
    body = b"".join([shapes[row][start:] for row, start in zip(rows.tolist(), skipped[rows].tolist())])
    xy = np.frombuffer(body, "<f8").reshape(-1, 2).copy()
    return Paths(xy, size[rows], rows, dimension[rows], np.zeros(len(rows), bool))


def _read_each(shapes: list[bytes], rows: Sequence[int]) -> Paths:
    all_paths = [(row, *path) for row in rows if shapes[row] for path in _Reader(shapes[row]).all_paths()]
    owners, dimensions, holes, vertices = zip(*all_paths) if all_paths else ((), (), (), ())
    return Paths(
        np.concatenate([np.empty((0, 2)), *vertices]),
        np.array([len(path) for path in vertices], int),
        np.array(owners, int),
        np.array(dimensions, int),
        np.array(holes, bool),
    )


def _in_order(first: Paths, second: Paths) -> Paths:
    """Join the paths of different geometries."""
    both = Paths(*(np.concatenate([getattr(first, name), getattr(second, name)]) for name in vars(first)))
    order = np.argsort(both.owner, kind="stable")
    path, vertex = repeated(both.size[order])
    xy = both.xy[both.start[order][path] + vertex]
    return Paths(xy, both.size[order], both.owner[order], both.dimension[order], both.is_hole[order])


class _Reader:
    def __init__(self, wkb: bytes) -> None:
        self.wkb, self.at, self.order = wkb, 0, "<"
        self.pending = 1  # geometries. The parts of a collection just follow it, however deep it is.

    def all_paths(self) -> list[tuple[int, bool, FloatArray]]:
        paths: list[tuple[int, bool, FloatArray]] = []
        try:
            while self.pending:
                self.pending -= 1
                paths += self._next_paths()
        except (IndexError, ValueError, struct.error):
            return []
        return paths

    def _next_paths(self) -> Iterator[tuple[int, bool, FloatArray]]:
        self.order = "<" if self.wkb[self.at] else ">"
        self.at += 1
        code = self._integer()
        # ISO adds 1000, 2000 or 3000 for Z, M or both; the older extension sets the two top bits.
        iso_extra, kind = divmod(code & 0xFFFF, 1000)
        width = 2 + (iso_extra + 1) // 2 + (code >> 31) + (code >> 30 & 1)
        if kind in (4, 5, 6, 7):
            self.pending += self._integer()
        elif kind in (1, 2, 3):
            for ring in range(self._integer() if kind == 3 else 1):
                size = 1 if kind == 1 else self._integer()
                xy = np.frombuffer(self.wkb, self.order + "f8", size * width, self.at).reshape(size, width)[:, :2]
                self.at += 8 * size * width
                if size and (kind > 1 or xy[0, 0] == xy[0, 0]):  # an empty point is written as NaN
                    yield kind - 1, ring > 0, xy
        else:
            raise ValueError("not a straight-edged geometry")

    def _integer(self) -> int:
        self.at += 4
        return struct.unpack_from(self.order + "I", self.wkb, self.at - 4)[0]


def _kind(wkb: bytes) -> int:
    return (int.from_bytes(wkb[1:5], "little" if wkb[0] else "big") & 0xFFFF) % 1000


def is_polygon(wkb: bytes) -> bool:
    return _kind(wkb) in (3, 6)


def common_kind(geometries: Sequence[bytes | None]) -> str:
    """Name a type that holds all these geometries, or give "" if they are of several dimensions."""
    kinds = {_kind(wkb) for wkb in geometries if wkb}
    for single, name in enumerate(SHAPES, 1):
        if kinds <= {single, single + 3}:
            return f"Multi{name}" if single + 3 in kinds else name
    return ""


def _records(array: np.ndarray) -> list[bytes]:
    return array.view(f"V{array.dtype.itemsize}").tolist()


def points(x: FloatArray, y: FloatArray) -> list[bytes | None]:
    """Make a Point for each position, or None where it is missing."""
    array = np.empty(len(x), _POINT)
    array["order"], array["type"], array["xy"] = 1, 1, np.column_stack([x, y])
    return [wkb if known else None for wkb, known in zip(_records(array), np.isfinite(x + y).tolist())]


def discs(rings: FloatArray) -> list[bytes]:
    """Make a MultiPolygon for each closed ring in `rings`, of shape (count, vertices, 2)."""
    header = struct.pack("<BIIBIII", 1, 6, 1, 1, 3, 1, rings.shape[1])
    array = np.empty(len(rings), [("header", f"V{len(header)}"), ("xy", "<f8", rings.shape[1:])])
    array["header"], array["xy"] = np.void(header), rings
    return _records(array)


def polygon(rings: Sequence[FloatArray]) -> bytes:
    """Make a Polygon from its outer ring and its holes, closed or not."""
    closed = [ring if (ring[0] == ring[-1]).all() else np.vstack([ring, ring[:1]]) for ring in rings]
    body = b"".join(struct.pack("<I", len(ring)) + ring.astype("<f8").tobytes() for ring in closed)
    return struct.pack("<BII", 1, 3, len(rings)) + body


def multipolygon(polygons: Sequence[bytes]) -> bytes:
    return struct.pack("<BII", 1, 6, len(polygons)) + b"".join(polygons)


def multiline(vertices: FloatArray) -> bytes:
    """Make a MultiLineString of one line."""
    return struct.pack("<BIIBII", 1, 5, 1, 1, 2, len(vertices)) + np.asarray(vertices, "<f8").tobytes()


def _line_array(ends: FloatArray) -> np.ndarray:
    array = np.empty(len(ends), [("order", "u1"), ("type", "<u4"), ("size", "<u4"), ("xy", "<f8", (2, 2))])
    array["order"], array["type"], array["size"], array["xy"] = 1, 2, 2, ends
    return array


def lines(ends: FloatArray) -> list[bytes]:
    """Make a LineString for each pair of `ends`, of shape (count, 2, 2)."""
    return _records(_line_array(ends))


def segments(ends: FloatArray) -> bytes:
    """Make one MultiLineString, with a line for each pair of `ends`, of shape (count, 2, 2)."""
    return struct.pack("<BII", 1, 5, len(ends)) + _line_array(ends).tobytes()


class Part(NamedTuple):
    kind: str  # Point, LineString or Polygon
    paths: list[FloatArray]  # one, or a polygon's outer ring and its holes


def parts_of(paths: Paths, count: int) -> Iterator[list[Part]]:
    """Yield the parts of `count` geometries. Outer rings run anticlockwise, holes clockwise, as GeoJSON and KML ask."""
    vertices = np.split(paths.xy, paths.start[1:])
    firsts = np.searchsorted(paths.owner, np.arange(count + 1)).tolist()
    for first, end in zip(firsts, firsts[1:]):
        parts: list[Part] = []
        for index in range(first, end):
            kind, path = SHAPES[paths.dimension[index]], vertices[index]
            if kind == "Polygon" and _is_clockwise(path) != paths.is_hole[index]:
                path = path[::-1]
            if not paths.is_hole[index]:
                parts.append(Part(kind, []))
            parts[-1].paths.append(path)
        yield parts


def shape_of(parts: Sequence[Part]) -> bytes:
    """Make one geometry of some parts."""
    codes, written = [SHAPES.index(part.kind) + 1 for part in parts], []
    for code, (_, paths) in zip(codes, parts):
        size = struct.pack("<I", len(paths[0])) if code == 2 else b""
        written.append(
            polygon(paths) if code == 3 else struct.pack("<BI", 1, code) + size + paths[0].astype("<f8").tobytes()
        )
    if len(written) == 1:
        return written[0]
    return struct.pack("<BII", 1, codes[0] + 3 if len(set(codes)) == 1 else 7, len(written)) + b"".join(written)


def _is_clockwise(ring: FloatArray) -> bool:
    x, y = (ring - ring[0]).T
    return bool(np.dot(x[:-1], y[1:]) < np.dot(x[1:], y[:-1]))
