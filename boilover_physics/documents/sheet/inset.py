"""A closer map of a site that is too small on the sheet for its names. It stands beside the zones, and hides none."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.layer import Geometry
from ...run.scenarios import GIVEN, Scenarios
from ..framing import Discs, Framing, frame
from .side_panel import Panel
from .tanks import Marks
from .text import Box

_FEWEST_NAMES = 8
_WIDTH = 0.38  # of the map's
_LEAST_GAIN = 2.0  # in scale
_AROUND = 15.0  # m


class Views(NamedTuple):
    """The main map's framing, and the part of it that the zones have. With an inset: its box and its framing."""

    framing: Framing
    room: Box
    inset: tuple[Box, Framing] | None = None


def views_of(
    scenarios: Scenarios, marks: Marks, labels: list[str], panel: Panel, framing: Framing, geometry: Geometry
) -> Views:
    """Frame the `scenarios` in the CRS of the rough `framing`."""
    view, unit, crs = panel.map, panel.unit, framing.crs
    whole = Views(frame(scenarios, view.width, view.height, geometry, crs), view)
    on_site = (marks.status != GIVEN) & np.isfinite(marks.lon)
    if sum(map(bool, labels)) < _FEWEST_NAMES or not on_site.any():
        return whole
    width = _WIDTH * view.width
    height = min(1.3 * width, view.height - 32 * unit)
    box = Box(view.x + view.width - width - 2 * unit, view.y + 22 * unit, width, height)
    bunds = scenarios.take(~scenarios.is_round & ~scenarios.is_given)
    site = Discs(
        np.append(marks.lon[on_site], bunds.lon),
        np.append(marks.lat[on_site], bunds.lat),
        np.append(marks.diameter[on_site] / 2 + _AROUND, bunds.extent),
        crs,
    )
    room = view._replace(width=box.x - view.x)
    closer, beside = frame(site, width, height, geometry, crs), frame(scenarios, room.width, room.height, geometry, crs)
    if whole.framing.scale < _LEAST_GAIN * closer.scale:
        return whole
    needed = np.ptp(crs.from_lonlat(site.lon, site.lat)[1]) + 2 * site.reach.max()
    box = box._replace(height=min(height, needed * 1000 / closer.scale + 12 * unit))
    closer = frame(site, width, box.height, geometry, crs)
    west, south, _, north = beside.extent
    return Views(
        replace(beside, extent=(west, south, west + view.width * beside.scale / 1000, north)), room, (box, closer)
    )
