"""Scenarios: what every later step knows of a run, whoever filled them in."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ..core.findings import FEW, few_of
from ..core.layer import Crs, Geometry, texts
from ..ground.buffers import Origin
from ..ground.circles import SIDES, Ground, LazyZones
from ..hazards.phenomena import PHENOMENA
from ..hazards.phenomena.base import Phenomenon
from ..hazards.thresholds import ThresholdSet
from ..models.base import FloatArray

GIVEN = "given"  # the phenomenon of a scenario whose distances are the user's own
_LEAST_REACH = 10.0  # m, over which the ground is fitted


@dataclass(frozen=True)
class Scenarios:
    """Columns, with a row for each scenario. A text that is unknown is empty, and a number is NaN."""

    crs: Crs
    thresholds: ThresholdSet
    name: np.ndarray
    number: np.ndarray  # its tank's place in the input. No tank has that of a scenario with a shape of its own.
    phenomenon: np.ndarray
    product: np.ndarray
    prob_class: np.ndarray
    kinetics: np.ndarray
    warnings: np.ndarray
    onset: FloatArray  # h
    earliest: FloatArray  # h
    early_level: FloatArray  # m, of the early part of a slow boil-over, which is a scenario beside the whole
    fuels: np.ndarray  # of a bund: how its products burn, as JSON
    # Where it is: a point, or the middle of its origin.
    x: FloatArray
    y: FloatArray
    lon: FloatArray
    lat: FloatArray
    origin: np.ndarray  # the line or the polygon from which its distances run, or None for that point
    # Each (scenarios, zones).
    radii: FloatArray  # m
    is_unreached: np.ndarray  # the threshold is reached nowhere, so there is no such zone
    method: np.ndarray
    low: FloatArray  # m; with `high` and `driver`, the sensitivity range
    high: FloatArray
    driver: np.ndarray

    @classmethod
    def of(cls, crs: Crs, thresholds: ThresholdSet, radii: FloatArray, **known: np.ndarray) -> Scenarios:
        """Make scenarios of which all that is not `known` is unknown."""
        count, nothing = len(radii), texts(radii.size).reshape(radii.shape)
        unknown = {
            **dict.fromkeys(
                ("name", "phenomenon", "product", "prob_class", "kinetics", "warnings", "fuels"), texts(count)
            ),
            **dict.fromkeys(("onset", "earliest", "early_level"), np.full(count, np.nan)),
            **dict.fromkeys(("low", "high"), np.full(radii.shape, np.nan)),
            **{"origin": texts(count, None), "is_unreached": np.zeros(radii.shape, bool)},
            **{"method": nothing, "driver": nothing},
        }
        if "x" not in known:
            known["x"], known["y"] = crs.from_lonlat(known["lon"], known["lat"])
        return cls(crs, thresholds, radii=radii, **unknown | known)

    def __len__(self) -> int:
        return len(self.radii)

    @property
    def _columns(self) -> dict[str, np.ndarray]:
        return {item.name: getattr(self, item.name) for item in fields(self)[2:]}

    def take(self, rows: np.ndarray | list[int]) -> Scenarios:
        return Scenarios(self.crs, self.thresholds, **{name: column[rows] for name, column in self._columns.items()})

    def named(self, rows: np.ndarray | list[int], most: int = FEW) -> str:
        """List the names of these `rows`, each once; of more than `most`, the first few."""
        return few_of(list(dict.fromkeys(self.name[rows])), most=most)

    def followed_by(self, others: Scenarios) -> Scenarios:
        columns = {name: np.concatenate([column, getattr(others, name)]) for name, column in self._columns.items()}
        return Scenarios(self.crs, self.thresholds, **columns)

    @property
    def keys(self) -> list[tuple[str, str]]:
        """Give what stored layers know each one's tank by: its fields tank_no and tank_id, as texts."""
        return list(zip(map(str, self.number.tolist()), self.name.tolist()))

    @cached_property
    def is_round(self) -> np.ndarray:
        return ~self.origin.astype(bool)

    @cached_property
    def origins(self) -> dict[int, Origin]:
        """Give the shapes of those that are not around one point."""
        return {scenario: self.origin[scenario] for scenario in np.flatnonzero(~self.is_round).tolist()}

    @cached_property
    def extent(self) -> FloatArray:
        """Give how far [m] each one's own shape goes from its middle."""
        extent = np.zeros(len(self))
        extent[list(self.origins)] = [origin.extent for origin in self.origins.values()]
        return extent

    @property
    def reach(self) -> FloatArray:
        """Give how far [m] each one's zones go from its middle."""
        return np.fmax.reduce(self.radii, axis=1) + self.extent

    def where(self, is_chosen: Callable[[Phenomenon], bool]) -> np.ndarray:
        """Tell which are of a phenomenon that we compute and that `is_chosen`."""
        chosen = {name for name, phenomenon in PHENOMENA.items() if is_chosen(phenomenon)}
        return np.fromiter(map(chosen.__contains__, self.phenomenon.tolist()), bool, len(self))

    @property
    def is_given(self) -> np.ndarray:
        return self.phenomenon == GIVEN

    @cached_property
    def is_early(self) -> np.ndarray:
        return np.isfinite(self.early_level)

    @property
    def is_steady(self) -> np.ndarray:
        return self.where(lambda phenomenon: phenomenon.is_steady)

    @property
    def has_dose(self) -> np.ndarray:
        """Tell which have one. Zones that have lost their field `phenomenon` are taken as a fireball's."""
        return self.where(lambda phenomenon: not phenomenon.is_steady) | (self.phenomenon == "")

    @cached_property
    def lacks_sels(self) -> np.ndarray:
        """Tell where the innermost zone exists, but no distance is published for it."""
        return np.isnan(self.radii[:, 0]) & ~self.is_unreached[:, 0]

    @property
    def methods(self) -> np.ndarray:
        """Give the method of each one's zones, or "larger" where they differ."""
        outermost = self.method[:, -1]
        agree = ((self.method == outermost[:, None]) | np.isnan(self.radii)).all(axis=1)
        return np.where(agree, outermost, texts(1, "larger"))

    @cached_property
    def _own_ground(self) -> Ground:
        with np.errstate(invalid="ignore"):
            return Ground(self.crs, self.x, self.y, self.lon, self.lat, np.fmax(self.reach, _LEAST_REACH))

    def ground(self, crs: Crs, reach: FloatArray | None = None) -> Ground:
        if crs is self.crs and reach is None:
            return self._own_ground
        x, y = crs.from_lonlat(self.lon, self.lat)
        return Ground(crs, x, y, self.lon, self.lat, self.reach if reach is None else reach)

    @property
    def is_drawable(self) -> np.ndarray:
        """Tell whose zones can be drawn in their own CRS."""
        is_drawable = self._own_ground.is_drawable.copy()
        for scenario, origin in self.origins.items():
            is_drawable[scenario] = origin.is_drawable(np.fmax(self.radii[scenario, -1], _LEAST_REACH), self.crs)
        return is_drawable

    def outlines(
        self, scenarios: np.ndarray, radius: FloatArray, crs: Crs, geometry: Geometry, shortest_side: float = 0.0
    ) -> list[bytes]:
        """Give a MultiPolygon in `crs` of all within `radius` [m] of each of `scenarios`.

        A buffer's bends have sides of `shortest_side` [m] or so at least, which lie further out.
        """
        shapes = self.ground(crs).discs(scenarios, radius)
        for index in np.flatnonzero(~self.is_round[scenarios]):
            sides = 2 * int(np.clip(np.pi * radius[index] // max(shortest_side, 1e-9), 2, SIDES // 2))
            shapes[index] = self.origin[scenarios[index]].outline(radius[index], crs, geometry, sides)
        return shapes

    def shapes(
        self, scenarios: np.ndarray, radius: FloatArray, geometry: Geometry, inner: FloatArray | None = None
    ) -> LazyZones:
        """Give the `outlines` in their own CRS, for a layer. Where `inner` [m] is above 0, the zone is a ring."""
        return LazyZones(
            lambda rows, far: self.outlines(scenarios[rows], far, self.crs, geometry), radius, inner, geometry
        )
