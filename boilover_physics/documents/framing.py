"""The CRS, scale and extent in which a map shows its zones."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.layer import Crs, Geometry
from ..core.messages import say
from ..errors import InputError
from ..ground import earth
from ..ground.circles import unit_steps
from ..models.base import FloatArray
from ..run.scenarios import Scenarios

_ROUND_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, 8, 10)
_DISTORTION = 0.003  # Lambert-93 stays within it
_WIDEST = 300e3  # m


@dataclass(frozen=True)
class Framing:
    crs: Crs  # in metres, true to scale here
    scale: float  # its denominator
    extent: tuple[float, float, float, float]  # west, south, east, north
    north: float  # degrees clockwise from the top of the page
    bar: float  # m, for each of the scale bar's two halves

    @property
    def grid(self) -> float:
        """Give the distance [m] between the lines of a coordinate grid."""
        west, south, east, north = self.extent
        return round_up(max(east - west, north - south) / 7, (1, 2, 2.5, 5, 10))


def round_up(value: float, steps: tuple[float, ...]) -> float:
    decade = 10 ** np.floor(np.log10(value))
    return float(next(step * decade for step in steps if step * decade >= value))


class Discs(NamedTuple):
    """What a map must hold."""

    lon: FloatArray
    lat: FloatArray
    reach: FloatArray  # m
    crs: Crs


def frame(
    scenarios: Scenarios | Discs, width: float, height: float, geometry: Geometry, crs: Crs | None = None
) -> Framing:
    """Frame a map of `width` × `height` [mm]: in `crs`, or the zones' if that is true to scale, or else in UTM."""
    centres = earth.in_space(scenarios.lon, scenarios.lat)
    if np.ptp(centres, axis=0).max() > _WIDEST:
        raise InputError(say("The tanks are too far apart for one sheet. Map one site at a time."))
    lon, lat = earth.to_lonlat(centres.mean(axis=0))
    crs = crs or _true_to_scale(scenarios.crs, lon, lat, geometry)
    xy = np.column_stack(crs.from_lonlat(scenarios.lon, scenarios.lat))
    low, high = (xy - scenarios.reach[:, None]).min(axis=0), (xy + scenarios.reach[:, None]).max(axis=0)
    scale = round_up(float(np.max(1.08 * (high - low) / (width, height))) * 1000, _ROUND_SCALES)
    middle, half = (low + high) / 2, np.array([width, height]) * scale / 2000
    west, south, east, north = np.concatenate([middle - half, middle + half]).tolist()
    bearing = 90 - float(np.degrees(np.angle(unit_steps(crs, lon, lat)[1])))
    return Framing(crs, scale, (west, south, east, north), bearing, round_up(half[0] / 9, (1, 2, 2.5, 5, 10)))


def _true_to_scale(crs: Crs, lon: FloatArray, lat: FloatArray, geometry: Geometry) -> Crs:
    eastward, northward = unit_steps(crs, lon, lat)
    if abs(abs(eastward) - 1) < _DISTORTION and abs(northward - 1j * eastward) < _DISTORTION:
        return crs
    hemisphere = 32600 if lat >= 0 else 32700
    utm_zone = int((lon + 180) // 6) % 60 + 1
    return geometry.crs(f"EPSG:{hemisphere + utm_zone}")
