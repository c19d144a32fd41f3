"""Circles on the ground, drawn in any CRS."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import overload

import numpy as np

from ..core.layer import Crs, Geometry
from ..models.base import FloatArray
from . import earth, wkb

SIDES = 96
_FIT_TOLERANCE = 3e-5  # of the radius
# The polygon's sides lie just outside the circle, so that a zone is never drawn too small.
OVERSHOOT = (1 + 1e-4) / np.cos(np.pi / SIDES)
_PROBES = 7  # enough to measure the third harmonic, which is what the fit leaves out
_CHUNK = 2048
_EDGE_DECIMALS = 9  # of a degree: a tenth of a millimetre

_angles = np.append(np.arange(SIDES), 0) * 2 * np.pi / SIDES
_CIRCLE = np.column_stack([np.cos(_angles), np.sin(_angles)])
_HARMONICS = np.column_stack([np.ones(SIDES + 1), _CIRCLE, np.cos(2 * _angles), np.sin(2 * _angles)])


def unit_steps(crs: Crs, lon: FloatArray, lat: FloatArray) -> np.ndarray:
    """Give the steps in `crs`, as x + i·y, that lead a metre east and a metre north of a place."""
    x, y = crs.from_lonlat(*earth.displaced(lon, lat, np.array([0.0, 1, 0]), np.array([0.0, 0, 1])))
    return (x + 1j * y)[1:] - (x + 1j * y)[0]


class Ground:
    """The mapping from metres around each of some centres to the CRS, out to each one's `reach` [m].

    Seven exact points fix it to second order. Where that is not enough (at the CRS's edge, near a pole), every
    vertex is converted.
    """

    def __init__(self, crs: Crs, x: FloatArray, y: FloatArray, lon: FloatArray, lat: FloatArray, reach: FloatArray):
        self.crs, self.lon, self.lat = crs, lon, lat
        self._centre = np.column_stack([x, y])
        # The probes enclose the circle, so no edge of the CRS can cut it unseen.
        self._probe = reach * OVERSHOOT / np.cos(np.pi / _PROBES)
        angles = np.arange(_PROBES) * 2 * np.pi / _PROBES
        east, north = (self._probe[:, None] * np.append(f(angles), 0) for f in (np.cos, np.sin))
        probes = self._converted(np.arange(len(x))[:, None], east, north)
        slack = 0 if crs.is_geographic else 50  # in the CRS's unit
        with np.errstate(invalid="ignore"):
            # Taken from the converted centre, so that a datum shift's round trip cancels.
            self._spectrum = np.fft.rfft(probes[:, :-1] - probes[:, -1:], axis=1) * (2 / _PROBES)
            size = np.abs(self._spectrum)
            self._fits = np.all(size[:, 3] < _FIT_TOLERANCE * size[:, 1], axis=1)
            self._fits &= (np.abs(probes[:, -1] - self._centre) < size[:, 1] + slack).all(axis=1)
        near_pole = np.radians(90 - np.abs(lat)) * 6.4e6 < 3 * reach
        self.is_drawable = self._fits | (np.isfinite(probes).all(axis=(1, 2)) & ~near_pole)

    def _converted(self, centres: np.ndarray | int, east: FloatArray, north: FloatArray) -> FloatArray:
        lon, lat = earth.displaced(self.lon[centres], self.lat[centres], east, north)
        return np.stack(self.crs.from_lonlat(lon.ravel(), lat.ravel()), -1).reshape(*lon.shape, 2)

    def discs(self, centres: np.ndarray, radius: FloatArray) -> list[bytes]:
        """Give a MultiPolygon for each pair of a centre's index and a radius [m]."""
        share = (radius * OVERSHOOT / self._probe[centres])[:, None]
        mean, first, second, _ = np.moveaxis(self._spectrum[centres], 1, 0)
        with np.errstate(invalid="ignore"):
            terms = [self._centre[centres] + mean.real / 2 * share**2, first.real * share, -first.imag * share]
            terms += [second.real * share**2, -second.imag * share**2]
            rings = _HARMONICS @ np.stack(terms, axis=1)
        rings[:, -1] = rings[:, 0]
        shapes = wkb.discs(rings)
        for index in np.flatnonzero(~self._fits[centres]):
            shapes[index] = self.outline(centres[index], _CIRCLE * radius[index] * OVERSHOOT)
        return shapes

    def outline(self, centre: int, offsets: FloatArray) -> bytes:
        """Give the MultiPolygon inside a closed ring of `offsets` [m], split where it crosses the CRS's edge."""
        ring = self._converted(centre, *offsets.T)
        stretch = np.hypot(*np.diff(ring, axis=0).T) / np.maximum(np.hypot(*np.diff(offsets, axis=0).T), 1e-6)
        jumps = np.flatnonzero(stretch > 200 * np.median(stretch))
        if not len(jumps):
            return wkb.multipolygon([wkb.polygon([ring])])
        before, after = offsets[jumps], offsets[jumps + 1]
        for _ in range(30):
            middle = (before + after) / 2
            at_middle = self._converted(centre, *middle.T)
            is_before = np.hypot(*(at_middle - ring[jumps]).T) < np.hypot(*(at_middle - ring[jumps + 1]).T)
            before, after = np.where(is_before[:, None], middle, before), np.where(is_before[:, None], after, middle)
        leaving, entering = self._on_edge(centre, before), self._on_edge(centre, after)
        ends = np.append(jumps[1:], jumps[0] + len(ring) - 1)
        twice = np.vstack([ring[:-1], ring])
        arcs = [
            np.vstack([entering[n], twice[start + 1 : end + 1], leaving[(n + 1) % len(jumps)]])
            for n, (start, end) in enumerate(zip(jumps, ends))
        ]
        return wkb.multipolygon([wkb.polygon([arc]) for arc in arcs])

    def _on_edge(self, centre: int, offsets: FloatArray) -> FloatArray:
        """Points next to the CRS's edge, moved onto it. Rings that end a hair apart would overlay into spikes."""
        beside = self._converted(centre, *offsets.T)
        if self.crs.is_geographic:
            return np.column_stack([np.round(beside[:, 0], _EDGE_DECIMALS), beside[:, 1]])
        lon, lat = earth.displaced(self.lon[centre], self.lat[centre], *offsets.T)
        meridian = np.round(lon, _EDGE_DECIMALS)
        # Unless it is at ±180°, the meridian itself falls on one side of the map only.
        on_edge = beside.copy()
        for nudge in (10.0**-_EDGE_DECIMALS, -(10.0**-_EDGE_DECIMALS), 0.0):
            moved = np.column_stack(self.crs.from_lonlat(meridian + nudge, lat))
            is_same_side = np.hypot(*(moved - beside).T) < 1.0
            on_edge[is_same_side] = moved[is_same_side]
        return on_edge


class LazyZones(Sequence[bytes]):
    """Zones as WKB, made as they are read: a million tanks' would not fit in memory.

    `draw` gives some of their rows at some distances [m]. Where `inner` is above 0, the zone is a ring.
    """

    def __init__(
        self,
        draw: Callable[[np.ndarray, FloatArray], list[bytes]],
        radius: FloatArray,
        inner: FloatArray | None,
        geometry: Geometry,
    ) -> None:
        self._draw, self._geometry = draw, geometry
        self._radius, self._inner = radius, np.zeros(len(radius)) if inner is None else inner

    def __len__(self) -> int:
        return len(self._radius)

    def __iter__(self) -> Iterator[bytes]:
        for start in range(0, len(self), _CHUNK):
            yield from self[start : start + _CHUNK]

    @overload
    def __getitem__(self, chosen: int) -> bytes: ...
    @overload
    def __getitem__(self, chosen: slice) -> list[bytes]: ...
    def __getitem__(self, chosen: int | slice) -> bytes | list[bytes]:
        if not isinstance(chosen, slice):
            return self[chosen : chosen + 1 or None][0]
        rows, host = np.arange(*chosen.indices(len(self))), self._geometry
        shapes, rings = self._draw(rows, self._radius[rows]), np.flatnonzero(self._inner[rows] > 0)
        for index, hole in zip(rings, self._draw(rows[rings], self._inner[rows[rings]]) if len(rings) else ()):
            shapes[index] = host.dump(host.difference(host.load(shapes[index]), host.load(hole)))
        return shapes
