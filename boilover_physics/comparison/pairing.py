"""Which tank of one run is which of another."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, Optional

import numpy as np

from ..core.layer import Layer, is_empty
from ..ground import earth, wkb
from ..ground.around import departure
from ..ground.buffers import Origin
from ..hazards.phenomena import PHENOMENA
from ..models.base import FloatArray
from ..run.model import Run
from ..run.scenarios import GIVEN
from ..run.stored_fields import stored_texts

EARLY = " early"
SAME_PLACE = 0.1  # m; above what a file's rounding or another CRS does to a position
_SAME_TANK = 5.0  # m; two surveys of one tank may be this far apart
_FAR = 1e9  # m, for a tank with no position
_CANDIDATES = 8  # for each tank, in one round of pairing
_BOILOVERS = [name for name, phenomenon in PHENOMENA.items() if phenomenon.is_boilover]
_ROW_NUMBER = re.compile(r"#\d+")  # the id of a tank that has none


@dataclass(eq=False)
class Tank:
    """A tank of one run, a bund or a given scenario."""

    id: str
    place: FloatArray  # earth-centred, or NaN
    cells: dict[str, Any]  # its row of `tanks`, or nothing where the run came without them
    scenarios: dict[str, int] = field(default_factory=dict)  # by phenomenon, followed by EARLY for an early part
    origin: Origin | None = None  # of one that is not on one point
    row: int = -1  # in `tanks`

    @property
    def own_kind(self) -> str:
        """Give the phenomenon of a bund or a given scenario, or "" for a tank."""
        return next(iter(self.scenarios)) if self.origin or GIVEN in self.scenarios else ""

    @property
    def name(self) -> str:
        """Give the tank's id, or "" if that is only its row's number."""
        return "" if _ROW_NUMBER.fullmatch(self.id) else self.id

    @property
    def is_invalid(self) -> bool:
        return self.text("status") == "invalid"

    @property
    def likeness(self) -> tuple[str, ...]:
        return tuple(self.text(name) for name in ("product", "diameter_m", "height_m", "level_m", "prob_class"))

    def text(self, name: str) -> str:
        cell = self.cells.get(name)
        if is_empty(cell):
            return ""
        return f"{cell:.8g}" if isinstance(cell, float) else str(cell)

    def lists(self, name: str, phenomenon: str) -> bool:
        return phenomenon in re.split(r",\s*", self.text(name))


Pairs = list[tuple[Optional[Tank], Optional[Tank]]]  # the old one and the new


def displacement(old: Tank, new: Tank) -> float:
    """Give how far [m] a tank has moved, or any part of its shape has."""
    if old.origin and new.origin:
        return departure(old.origin, new.origin)
    extent = sum(tank.origin.extent for tank in (old, new) if tank.origin)
    return float(np.linalg.norm(new.place - old.place) + extent)


def is_newly_unassessed(old: Tank | None, new: Tank) -> bool:
    """Tell whether a phenomenon that concerns the tank was not chosen, where the old run had no such gap."""
    return not new.is_invalid and new.text("not_run") not in ("", old.text("not_run") if old else "")


def tanks_of(run: Run) -> list[Tank]:
    """List every row of the run's tanks, and whatever else has zones."""
    tanks, scenarios = _listed(run.tanks), run.scenarios
    centres = earth.in_space(scenarios.lon, scenarios.lat)
    for scenario, (key, phenomenon) in enumerate(zip(scenarios.keys, scenarios.phenomenon)):
        tank = tanks.setdefault(key, Tank(key[1], centres[scenario], {}))
        tank.place, tank.scenarios[phenomenon + EARLY * int(scenarios.is_early[scenario])] = centres[scenario], scenario
        tank.origin = scenarios.origins.get(scenario)
    return list(tanks.values())


def _listed(layer: Layer | None) -> dict[tuple[str, str], Tank]:
    if layer is None:
        return {}
    places = np.full((len(layer), 3), np.nan)
    paths = wkb.read(layer.geometry or [])
    if layer.crs is not None and len(paths.owner):
        places[paths.owner] = earth.in_space(*earth.on_earth(layer.crs, *paths.xy[paths.start].T))
    keys = zip(stored_texts(layer, "tank_no"), stored_texts(layer, "tank_id"))
    rows = zip(*(column.tolist() for column in layer.columns.values()))
    return {
        key: Tank(key[1], places[row], dict(zip(layer.columns, cells)), row=row)
        for row, (key, cells) in enumerate(zip(keys, rows))
    }


# What two tanks must share (None rules a tank out), and how far apart [m] they may be. The surest comes first, so that
# tanks that were only numbered anew do not pass for tanks that moved.
_RULES: tuple[tuple[Callable[[Tank], Hashable], float], ...] = (
    (lambda tank: (tank.name, tank.likeness), SAME_PLACE),
    (lambda tank: tank.name or None, SAME_PLACE),
    (lambda tank: tank.likeness, SAME_PLACE),
    (lambda tank: tank.name or None, np.inf),
    (lambda tank: (), _SAME_TANK),
    (lambda tank: None if tank.name or not tank.cells else tank.likeness, np.inf),
)


def paired(old: list[Tank], new: list[Tank]) -> Pairs:
    """Pair each new tank with its old self, or None; then list the old tanks that are gone."""
    earlier: dict[Tank, Tank] = {}
    for key, limit in _RULES:
        while pairs := _pairs(_unpaired(old, set(earlier.values())), _unpaired(new, set(earlier)), key, limit):
            earlier |= pairs
    gone = _unpaired(old, set(earlier.values()))
    return [*((earlier.get(tank), tank) for tank in new), *((tank, None) for tank in gone)]


def forerunners(pairs: Pairs, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Give, for each of the `count` new scenarios, the old one that it stands for or -1, and whether it has moved."""
    before, has_moved = np.full(count, -1), np.zeros(count, bool)
    for old, new in pairs:
        if old is None or new is None:
            continue
        has_moved[list(new.scenarios.values())] = displacement(old, new) > SAME_PLACE
        for name, scenario in new.scenarios.items():
            whole = name.removesuffix(EARLY)
            # Another product gives the other kind of boil-over.
            kin = _BOILOVERS if whole in _BOILOVERS else []
            before[scenario] = next((old.scenarios[each] for each in (name, whole, *kin) if each in old.scenarios), -1)
    return before, has_moved


def _unpaired(tanks: list[Tank], taken: set[Tank]) -> list[Tank]:
    return [tank for tank in tanks if tank not in taken]


def _pairs(old: list[Tank], new: list[Tank], key: Callable[[Tank], Hashable], limit: float) -> dict[Tank, Tank]:
    """The nearest old tank with the same `key`, by the new tank."""
    groups: dict[Hashable, tuple[list[Tank], list[Tank]]] = defaultdict(lambda: ([], []))
    for side, tanks in enumerate((old, new)):
        for tank in tanks:
            if (shared := key(tank)) is not None:
                groups[tank.own_kind, shared][side].append(tank)
    pairs: dict[Tank, Tank] = {}
    for olds, news in groups.values():
        if olds and news:
            pairs |= _nearest_first(olds, news, limit)
    return pairs


def _nearest_first(old: list[Tank], new: list[Tank], limit: float) -> dict[Tank, Tank]:
    places, candidates = np.array([tank.place for tank in old]), []
    for row, tank in enumerate(new):
        distance = np.nan_to_num(np.linalg.norm(places - tank.place, axis=1), nan=_FAR)
        near = np.flatnonzero(distance <= limit)
        nearest = near[np.argsort(distance[near], kind="stable")[:_CANDIDATES]]
        candidates += [(round(distance[other], 3), row, other) for other in nearest]
    pairs: dict[Tank, Tank] = {}
    taken = set()
    for _, row, other in sorted(candidates):
        if new[row] not in pairs and other not in taken:
            pairs[new[row]] = old[other]
            taken.add(other)
    return pairs
