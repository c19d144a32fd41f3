"""Threshold sets: what puts a place inside each zone."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..core.messages import DATA, say, shown
from ..errors import InputError
from ..formats.definitions import check_keys, number_in, read_definitions
from ..models.base import FloatArray
from ..models.radiation import Flame, flux_for_dose
from .phenomena import PHENOMENA

DOSE_UNIT = "(kW/m²)^(4/3)·s"
_LIMITS = {
    "dose": (1, 20_000, DOSE_UNIT),
    "energy": (1, 20_000, "kJ/m²"),
    "min_flux": (0, 100, "kW/m²"),
    "steady_flux": (0.5, 200, "kW/m²"),
}
_MAX_ZONES = 6


@dataclass(frozen=True)
class Threshold:
    """A place is inside when it gets the `dose` or the `energy` at `min_flux` or more, or lies under the `flame`.

    For a fire that lasts, it is inside when it gets the `steady_flux`.
    """

    name: str
    dose: float = np.nan
    energy: float = np.nan  # kJ/m²
    min_flux: float = 0.0  # kW/m²
    flame: bool = False
    steady_flux: float = np.nan  # kW/m²

    def radius(self, flame: Flame) -> FloatArray:
        floor = flame.radius if self.flame else np.zeros_like(flame.radius)
        if np.isnan(self.dose) and np.isnan(self.energy):
            return floor
        flux = np.fmin(flux_for_dose(self.dose, flame.duration), 1e3 * self.energy / flame.duration)
        return np.maximum(flame.reach(np.maximum(flux, 1e3 * self.min_flux)), floor)

    @property
    def criterion(self) -> str:
        if self.fireball_criterion and self.steady_criterion:
            return say("{cause}, or {flux:g} kW/m² steady", cause=self.fireball_criterion, flux=self.steady_flux)
        return self.fireball_criterion or self.steady_criterion

    @property
    def steady_criterion(self) -> str:
        return say("steady flux of {flux:g} kW/m²", flux=self.steady_flux) if self.steady_flux > 0 else ""

    @property
    def fireball_criterion(self) -> str:
        heat = ""
        if self.dose > 0:
            heat = f"{self.dose:g} {DOSE_UNIT}"
        elif self.energy > 0:
            heat = f"{self.energy:g} kJ/m²"
        if heat and self.min_flux:
            heat += f", ≥ {self.min_flux:g} kW/m²"
        if self.flame:
            return say("{heat}, or the flame's radius", heat=heat) if heat else say("the flame's radius")
        return heat


@dataclass(frozen=True)
class ThresholdSet:
    """Zones from the most severe outwards. `spec` is our set's name or a user's set as JSON, to go in a result."""

    name: str
    source: str
    zones: tuple[Threshold, ...]
    spec: str

    @property
    def is_french(self) -> bool:
        return self.spec == "fr"

    @property
    def names(self) -> list[str]:
        return [zone.name for zone in self.zones]

    @property
    def fields(self) -> list[str]:
        """Give the names of the distance fields in `tanks`."""
        return ["sels_m", "sel_m", "sei_m"] if self.is_french else [f"zone{n + 1}_m" for n in range(len(self.zones))]

    def radii(self, flame: Flame) -> FloatArray:
        """Give radii [m], (tanks, zones). A zone holds those before it, even where a flame is wider than its reach."""
        return np.maximum.accumulate(np.array([zone.radius(flame) for zone in self.zones])).T

    @property
    def steady_fluxes(self) -> FloatArray:
        """Give each zone's steady flux [kW/m²]; NaN in a set that has none."""
        return np.array([zone.steady_flux for zone in self.zones])

    def as_used_by(self, phenomena: Iterable[str]) -> ThresholdSet:
        """Drop, for legends, the criteria that none of the `phenomena` uses. A user's scenario may use either kind."""
        kinds = {PHENOMENA[name].is_steady if name in PHENOMENA else None for name in set(phenomena) - {""}}
        if kinds <= {False}:
            return replace(self, zones=tuple(replace(zone, steady_flux=np.nan) for zone in self.zones))
        if kinds == {True}:
            return replace(self, zones=tuple(Threshold(zone.name, steady_flux=zone.steady_flux) for zone in self.zones))
        return self

    def agrees_with(self, other: ThresholdSet) -> bool:
        """Tell whether two sets have the same zones, and the same criteria of each kind that both have."""
        pairs = [(a.fireball_criterion, b.fireball_criterion) for a, b in zip(self.zones, other.zones)]
        pairs += [(a.steady_criterion, b.steady_criterion) for a, b in zip(self.zones, other.zones)]
        return self.names == other.names and all(ours == theirs for ours, theirs in pairs if ours and theirs)

    def not_french(self, what: str) -> str:
        return say('{cause}: written for the French thresholds only, not for "{name}".', cause=what, name=self.name)


@cache
def built_in_sets() -> dict[str, ThresholdSet]:
    return {entry["name"]: _set(entry, entry["name"]) for entry in read_definitions(DATA / "thresholds.json")["sets"]}


def threshold_set(name_or_path: str) -> ThresholdSet:
    """Give one of our sets, or read the one in a user's file."""
    if name_or_path.lower() in built_in_sets():
        return built_in_sets()[name_or_path.lower()]
    if not Path(name_or_path).is_file():
        raise InputError(
            say(
                'The thresholds "{name}" are neither a file nor one of {names}.',
                name=shown(name_or_path),
                names=", ".join(built_in_sets()),
            )
        )
    entry = read_definitions(name_or_path)
    try:
        return _set(entry, json.dumps(entry, separators=(",", ":")))
    except InputError as error:
        raise InputError(say("Threshold file {path}: {cause}", path=name_or_path, cause=error)) from None


def stored_set(spec: str) -> ThresholdSet:
    """Give the set that a result was made with."""
    try:
        return built_in_sets().get(spec) or _set(json.loads(spec), spec)
    except ValueError:
        raise InputError(
            say("The field thresholds is damaged. A shapefile may have cut it; use a GeoPackage.")
        ) from None


def _set(entry: Any, spec: str) -> ThresholdSet:
    check_keys(entry, {"name", "source", "zones"})
    listed = entry.get("zones")
    if not isinstance(listed, list) or not 0 < len(listed) <= _MAX_ZONES:
        raise InputError(say('"zones" is a list of 1 to {count} zones.', count=_MAX_ZONES))
    zones = tuple(map(_threshold, listed))
    if len({zone.name for zone in zones}) < len(zones):
        raise InputError(say("Two zones have the same name."))
    if len({zone.steady_flux > 0 for zone in zones}) > 1:
        raise InputError(say('Either every zone has a "steady_flux", or none has.'))
    for values in zip(*((zone.dose, zone.energy, zone.steady_flux) for zone in zones)):
        if (np.diff([value for value in values if value > 0]) >= 0).any():
            raise InputError(say("Zones are listed from the most severe outwards."))
    return ThresholdSet(_name(entry), str(entry.get("source", "")), zones, spec)


def _threshold(entry: Any) -> Threshold:
    check_keys(entry, {"name", "flame", *_LIMITS})
    values = {key: number_in(entry, key, *limits) for key, limits in _LIMITS.items() if key in entry}
    flame, heats = entry.get("flame", False), len({"dose", "energy"} & set(values))
    if not isinstance(flame, bool) or heats > 1 or not (heats or flame):
        raise InputError(say('A zone has a "dose" or an "energy", or "flame": true.'))
    return Threshold(_name(entry), flame=flame, **values)


def _name(entry: dict[str, object]) -> str:
    name = entry.get("name")
    if not isinstance(name, str) or not name.strip() or shown(name, 30) != name:
        raise InputError(say('"name" is a text of at most 30 characters.'))
    return name.strip()
