"""Metres east and north of a place on the WGS 84 ellipsoid, through its tangent plane.

That differs from the geodesic by d³/3R², under 1 cm at 10 km, and holds at the poles and the antimeridian.
"""

from __future__ import annotations

import numpy as np

from ..core.layer import Crs
from ..models.base import FloatArray

_MAJOR = 6_378_137.0
_MINOR = _MAJOR * (1 - 1 / 298.257223563)
_ECCENTRICITY_2 = 1 - (_MINOR / _MAJOR) ** 2


def in_space(lon: FloatArray, lat: FloatArray) -> FloatArray:
    """Give the earth-centred coordinates [m] of places, along a new last axis."""
    lon, lat = np.radians(lon), np.radians(lat)
    normal = _MAJOR / np.sqrt(1 - _ECCENTRICITY_2 * np.sin(lat) ** 2)
    across = normal * np.cos(lat)
    return np.stack([across * np.cos(lon), across * np.sin(lon), normal * (1 - _ECCENTRICITY_2) * np.sin(lat)], -1)


def to_lonlat(points: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Give the place under earth-centred `points` near the surface. Bowring (1976)."""
    x, y, z = np.moveaxis(points, -1, 0)
    across = np.hypot(x, y)
    angle = np.arctan2(z * _MAJOR, across * _MINOR)
    rise = z + _ECCENTRICITY_2 * _MAJOR**2 / _MINOR * np.sin(angle) ** 3
    return np.degrees(np.arctan2(y, x)), np.degrees(
        np.arctan2(rise, across - _ECCENTRICITY_2 * _MAJOR * np.cos(angle) ** 3)
    )


def _axes(lon: FloatArray, lat: FloatArray) -> tuple[FloatArray, FloatArray]:
    lon, lat = np.radians(lon), np.radians(lat)
    east = np.stack([-np.sin(lon), np.cos(lon), np.zeros_like(lon)], -1)
    north = np.stack([-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)], -1)
    return east, north


def offsets(lon: FloatArray, lat: FloatArray, points: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Give the metres east and north from a place to nearby earth-centred `points`."""
    east, north = _axes(lon, lat)
    chord = points - in_space(lon, lat)
    return np.einsum("...i,...i", chord, east), np.einsum("...i,...i", chord, north)


def displaced(lon: FloatArray, lat: FloatArray, east: FloatArray, north: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Give the place `east` and `north` [m] of another."""
    to_east, to_north = _axes(lon, lat)
    return to_lonlat(in_space(lon, lat) + east[..., None] * to_east + north[..., None] * to_north)


def on_earth(crs: Crs, x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Give the longitude and latitude, or NaN for coordinates that cannot be in `crs`."""
    with np.errstate(invalid="ignore", over="ignore"):
        possible = np.abs(x) + np.abs(y) < 1e9
        lon, lat = crs.to_lonlat(np.where(possible, x, 0.0), np.where(possible, y, 0.0))
        possible &= (np.abs(lon) <= 180) & (np.abs(lat) <= 90)
        if not crs.is_geographic:
            back_x, back_y = crs.from_lonlat(np.where(possible, lon, 0.0), np.where(possible, lat, 0.0))
            possible &= np.hypot(back_x - x, back_y - y) < 50
    return np.where(possible, lon, np.nan), np.where(possible, lat, np.nan)
