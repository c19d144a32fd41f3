"""The layer `zones`, read back as distances around points and other shapes."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..core.layer import Crs, Geometry, Layer, texts
from ..core.messages import say, shown
from ..errors import InputError
from ..ground import earth, wkb
from ..ground.buffers import Origin
from ..ground.circles import SIDES, Ground
from ..ground.earth import on_earth
from ..hazards.phenomena import PHENOMENA
from ..hazards.thresholds import ThresholdSet, stored_set
from ..models.base import FloatArray
from .stored_fields import only_value, stored_numbers, stored_texts

GIVEN = "given"  # the phenomenon of a scenario whose distances are the user's own
_ROUNDNESS = 0.01  # how far a zone's outline may be from its radius_m


@dataclass(frozen=True)
class Scenarios:
    """The zones of a result, by scenario."""

    layer: Layer
    crs: Crs
    thresholds: ThresholdSet
    rows: np.ndarray  # (scenarios, zones): row of the layer, or -1
    radii: FloatArray  # (scenarios, zones) [m], or NaN
    lon: FloatArray
    lat: FloatArray
    is_unreached: np.ndarray  # (scenarios, zones): the threshold is reached nowhere, so there is no such zone
    origins: dict[int, Origin] = field(default_factory=dict)  # of the scenarios that are not around one point

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def reach(self) -> FloatArray:
        """Give how far [m] each scenario's zones go from its centre."""
        reach = np.fmax.reduce(self.radii, axis=1)
        for scenario, origin in self.origins.items():
            reach[scenario] += origin.extent
        return reach

    @property
    def is_round(self) -> np.ndarray:
        return ~np.isin(np.arange(len(self)), list(self.origins))

    @property
    def is_given(self) -> np.ndarray:
        return self.texts("phenomenon", "") == GIVEN

    @property
    def lacks_sels(self) -> np.ndarray:
        """Tell where the innermost zone exists, but no distance is published for it."""
        return np.isnan(self.radii[:, 0]) & ~self.is_unreached[:, 0]

    def texts(self, name: str, default: str | None = None) -> np.ndarray:
        """Give a field's value for each scenario."""
        return stored_texts(self.layer, name, default)[self.rows.max(axis=1)]

    @property
    def methods(self) -> np.ndarray:
        """Give, for each scenario, the method of its zones, or "larger" where they differ."""
        by_zone = stored_texts(self.layer, "method", "")[self.rows]
        outermost = by_zone[:, -1]
        agree = ((by_zone == outermost[:, None]) | (self.rows < 0)).all(axis=1)
        return np.where(agree, outermost, texts(1, "larger"))

    def ground(self, crs: Crs, reach: FloatArray | None = None) -> Ground:
        return Ground(
            crs, *crs.from_lonlat(self.lon, self.lat), self.lon, self.lat, self.reach if reach is None else reach
        )

    def outlines(
        self, scenarios: np.ndarray, radius: FloatArray, crs: Crs, geometry: Geometry, shortest_side: float = 0.0
    ) -> list[bytes]:
        """Give a MultiPolygon in `crs` of all within `radius` [m] of each of `scenarios`.

        A buffer's bends have sides of `shortest_side` [m] or so at least, which lie further out.
        """
        shapes = self.ground(crs).discs(scenarios, radius)
        for index in np.flatnonzero(~self.is_round[scenarios]):
            sides = 2 * int(np.clip(np.pi * radius[index] // max(shortest_side, 1e-9), 2, SIDES // 2))
            shapes[index] = self.origins[scenarios[index]].outline(radius[index], crs, geometry, sides)
        return shapes


def read_scenarios(zones: Layer, tanks: Layer | None) -> Scenarios:
    radius, names = stored_numbers(zones, "radius_m"), stored_texts(zones, "zone")
    if zones.crs is None or zones.geometry is None:
        raise InputError(say("{source} has no geometry or no CRS.", source=shown(zones.name)))
    described = zones if len(zones) or tanks is None else tanks
    spec = only_value(described, stored_texts(described, "thresholds", "fr")) if len(described) else "fr"
    thresholds = stored_set(str(spec)).as_used_by(stored_texts(zones, "phenomenon", ""))
    ranks = {name: rank for rank, name in enumerate(thresholds.names)}
    if not set(names) <= set(ranks) or not (radius > 0).all():
        raise InputError(say("{source} has a zone or a radius that is not valid.", source=shown(zones.name)))

    keys = list(zip(*(stored_texts(zones, field, "") for field in ("tank_no", "tank_id", "phenomenon"))))
    in_order = sorted(set(keys), key=lambda key: (len(key[0]), key))
    scenario_of = {key: index for index, key in enumerate(in_order)}
    rows = np.full((len(in_order), len(ranks)), -1)
    rows[[scenario_of[key] for key in keys], [ranks[name] for name in names]] = np.arange(len(zones))
    if (rows >= 0).sum() < len(zones):
        raise InputError(say("{source} holds the same zone twice. Run all tanks together.", source=shown(zones.name)))
    origins = _origins(zones)
    lon, lat = _centres(zones, zones.crs, radius, origins)
    is_unreached = _unreached(zones, rows, thresholds)
    lacks = (rows < 0) & ~is_unreached
    lacks[:, 0] &= np.array([name not in PHENOMENA or PHENOMENA[name].has_sels for _, _, name in in_order], bool)
    if lacks.any():
        zone = thresholds.names[np.flatnonzero(lacks.any(axis=0))[-1]]
        raise InputError(say("Some tanks lack their zone {zone}. Use all their zones.", zone=zone))
    radii, outermost = np.where(rows >= 0, radius[rows], np.nan), rows[:, -1]
    shaped = {scenario: origins[row] for scenario, row in enumerate(outermost.tolist()) if row in origins}
    return Scenarios(zones, zones.crs, thresholds, rows, radii, lon[outermost], lat[outermost], is_unreached, shaped)


def _origins(zones: Layer) -> dict[int, Origin]:
    """The shapes from which distances run, by row, for the zones that are not around one point."""
    if "origin" not in zones.columns:
        return {}
    written = stored_texts(zones, "origin", "")
    try:
        by_text = {text: Origin(text) for text in set(written) if text}
    except ValueError:
        raise InputError(say("The field origin is damaged. A shapefile may have cut it; use a GeoPackage.")) from None
    return {row: by_text[text] for row, text in enumerate(written) if text}


def _unreached(zones: Layer, rows: np.ndarray, thresholds: ThresholdSet) -> np.ndarray:
    """The field `unreached` counts a scenario's inner zones that do not exist, which a filter cannot have removed."""
    if "unreached" not in zones.columns:
        return np.zeros(rows.shape, bool)
    count = np.nan_to_num(stored_numbers(zones, "unreached"))[rows.max(axis=1)]
    return np.arange(len(thresholds.zones)) < count[:, None]


def tank_rows(circles: Scenarios, tanks: Layer) -> np.ndarray:
    """Give each scenario's row in the run's layer `tanks`, or -1 if it is a given one."""
    fields = ("tank_no", "tank_id", "thresholds")
    row_of = {key: row for row, key in enumerate(zip(*(stored_texts(tanks, field) for field in fields)))}
    keys = list(zip(*map(circles.texts, fields)))
    row_of |= {key: -1 for key, is_given in zip(keys, circles.is_given) if is_given}
    for key in keys:
        if key not in row_of:
            raise InputError(
                say("The zones of tank {tank} are not from the same run as these tanks.", tank=shown(key[1]))
            )
    return np.array([row_of[key] for key in keys], int)


def _centres(zones: Layer, crs: Crs, radius: FloatArray, origins: dict[int, Origin]) -> tuple[FloatArray, FloatArray]:
    """The middle of each zone, once it is seen to be the circle or the buffer that its radius says."""
    if not len(zones):
        return radius, radius
    paths = wkb.read(list(zones.geometry or []))
    owner = np.repeat(paths.owner, paths.size)
    is_circle = np.bincount(owner, minlength=len(zones)) > 0
    if is_circle.all():
        start = np.searchsorted(owner, np.arange(len(zones)))
        lon, lat = on_earth(crs, *paths.xy.T)
        from_lon, from_lat = lon[start], lat[start]
        for row, origin in origins.items():
            from_lon[row], from_lat[row] = origin.lon, origin.lat
        offsets = np.column_stack(earth.offsets(from_lon[owner], from_lat[owner], earth.in_space(lon, lat)))
        low, high = np.minimum.reduceat(offsets, start), np.maximum.reduceat(offsets, start)
        misfit = np.abs((high - low) / 2 - radius[:, None]).max(axis=1)
        for row, origin in origins.items():
            margins = [origin.paths.xy.min(axis=0) - low[row], high[row] - origin.paths.xy.max(axis=0)]
            misfit[row] = np.abs(np.array(margins) - radius[row]).max()
            low[row] = high[row] = 0.0
        is_circle = misfit < _ROUNDNESS * radius + 0.25
    if not is_circle.all():
        tank = shown(stored_texts(zones, "tank_id", "")[~is_circle][0])
        if stored_texts(zones, "phenomenon", "")[~is_circle][0] == GIVEN:
            raise InputError(
                say("A zone of {name} no longer lies radius_m from its origin. Use zones as they were made.", name=tank)
            )
        raise InputError(
            say(
                "A zone of tank {tank} is no longer the circle of its radius_m. Use zones as they were made.", tank=tank
            )
        )
    return earth.displaced(from_lon, from_lat, *((low + high) / 2).T)
