"""The tanks of a sheet: its table, and the marks and names by which each row is found on the map."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ...core.layer import Layer, column_of, texts
from ...core.messages import say, shown
from ...ground import wkb
from ...ground.earth import on_earth
from ...models.base import FloatArray
from ...run.scenarios import Scenarios
from ...run.stored_fields import stored_numbers, stored_texts
from ..framing import Framing
from ..wording import Words
from .side_panel import Panel
from .text import POINT, width_of

# Around a tank, the best first.
_TURNS = np.radians([[-turn, turn - 180, turn, 180 - turn] for turn in (45, 0, 90, 20, 70, 32, 58)]).ravel()
_GAPS = np.array([0.5, 2.5, 4, 6, 8, 11, 14, 18, 22, 27, 33, 40, 48, 58, 70])
# What a fault costs, in millimetres of distance from the tank.
_HIDDEN_TANK, _CROSSED_NAME, _CROSSED_TANK, _OVERLAP = 45.0, 30.0, 12.0, 1e4
_NEAR = 30.0  # mm, within which a line avoids other tanks

# Past either, only the tanks in the table are labelled, by a number.
_MOST_NAMES, _MOST_LETTERS = 60, 240
_LONGEST_NAME, _NAMED_INVALID = 24, 10
_FROM_CENTRES = say("Distances from the tank's centre (m)")
_FROM_SHAPES = say("Distances from the tank's centre or the shape's edge (m)")
_FROM_EDGES = say("Distances from the tank's centre or the bund's edge (m)")


def half_size(name: str, font: float) -> FloatArray:
    return np.array([width_of(name, font) / 2 + 0.3, 0.6 * font * POINT])


def place_names(tanks: FloatArray, radii: FloatArray, names: list[str], panel: Panel) -> FloatArray:
    """Give the middle of each name, as near to its tank as there is room; NaN for no name, or a tank off the map."""
    low, high = np.array(panel.map[:2]), np.array(panel.map[:2]) + panel.map[2:]
    spots, is_named = np.full(tanks.shape, np.nan), np.array([bool(name) for name in names])
    is_named &= ((tanks > low) & (tanks < high)).all(axis=1)
    taken = [
        (np.add(box[:2], np.divide(box[2:], 2)), np.divide(box[2:], 2)) for box in (panel.scale_bar, panel.north_arrow)
    ]
    leaders, gaps = np.empty((0, 2)), np.repeat(_GAPS, len(_TURNS)) * panel.unit
    turns = np.tile(np.column_stack([np.cos(_TURNS), np.sin(_TURNS)]), (len(_GAPS), 1))
    for tank in np.flatnonzero(is_named):
        half = half_size(names[tank], panel.font)
        rim = tanks[tank] + turns * radii[tank]
        edge = rim + turns * gaps[:, None]
        tried = edge + np.clip(1.5 * turns, -1, 1) * half
        lines = rim[:, None] + (edge - rim)[:, None] * np.linspace(0.1, 1, 14)[:, None]
        middles, halves = (np.array(part) for part in zip(*taken))
        near = np.hypot(*(tanks - tanks[tank]).T) < _NEAR * panel.unit + radii[tank]
        near[tank] = False

        cost = gaps / panel.unit + _OVERLAP * _touching(tried, half + halves, middles).sum(axis=1)
        cost += 10 * _OVERLAP * ((tried - half < low) | (tried + half > high)).any(axis=1)
        hidden = _touching(tried, half + radii[:, None], tanks)
        cost += _HIDDEN_TANK * (hidden.any(axis=1) + 4 * hidden[:, is_named].sum(axis=1))
        cost += _CROSSED_NAME * _touching(tried, half, leaders).any(axis=1)
        cost += _CROSSED_NAME * _touching(lines, halves, middles).any(axis=(1, 2))
        cost += _CROSSED_TANK * _crossing(rim, edge, tanks[near], radii[near] + 0.15 * panel.unit).sum(axis=1)
        # A name right beside two tanks could be either's.
        cost[: len(_TURNS)] += (
            5 * _touching(tried[: len(_TURNS)], half + radii[:, None] + panel.unit, tanks).sum(axis=1) - 5
        )

        best = int(np.argmin(cost))
        spots[tank], leaders = tried[best], np.vstack([leaders, lines[best]])
        taken.append((tried[best], half))
    return spots


def _touching(places: FloatArray, reach: FloatArray, others: FloatArray) -> np.ndarray:
    """For each place and each of the `others`, whether they are within `reach` both across and down."""
    reach = np.broadcast_to(reach, others.shape)
    across, down = (np.abs(places[..., axis, None] - others[:, axis]) < reach[:, axis] for axis in (0, 1))
    return across & down


def _crossing(starts: FloatArray, ends: FloatArray, centres: FloatArray, radii: FloatArray) -> np.ndarray:
    """For each line and each disc, whether they meet."""
    start, end, centre = (xy[:, 0] + 1j * xy[:, 1] for xy in (starts, ends, centres))
    step, offset = (end - start)[:, None], centre - start[:, None]
    return np.abs(offset - np.clip((offset / step).real, 0, 1) * step) < radii


@dataclass(frozen=True)
class Marks:
    """A place for each tank, bund and given scenario, those that reach furthest first."""

    lon: FloatArray
    lat: FloatArray
    numbers: list[str]  # tank_no
    names: list[str]  # no two alike
    status: np.ndarray
    diameter: FloatArray
    order: np.ndarray  # of the scenarios, in the table
    of_scenario: np.ndarray

    @property
    def is_numbered(self) -> bool:
        return len(self.names) > _MOST_NAMES or sum(map(len, self.names)) > _MOST_LETTERS

    def with_places(self, lon: FloatArray, lat: FloatArray, names: list[str]) -> Marks:
        """Add marks for the targets that have a name."""
        return replace(
            self,
            lon=np.append(self.lon, lon),
            lat=np.append(self.lat, lat),
            numbers=self.numbers + [""] * len(names),
            names=self.names + names,
            status=np.append(self.status, texts(len(names), "target")),
            diameter=np.append(self.diameter, np.zeros(len(names))),
        )

    def labels(self, rows: int) -> list[str]:
        """Give the label of each mark, for a table that lists the first `rows` scenarios."""
        if not self.is_numbered:
            return self.names
        listed = set(self.of_scenario[self.order[:rows]].tolist())
        labels = [str(mark + 1) if mark in listed else "" for mark in range(len(self.names))]
        for mark in np.flatnonzero(self.status == "invalid")[:_NAMED_INVALID]:
            labels[mark] = f"? {self.names[mark]}"  # or an id could pass for a number of the table
        return labels


def marks_of(scenarios: Scenarios, tanks: Layer | None) -> Marks:
    order = np.argsort(-scenarios.radii[:, -1], kind="stable")
    keys = scenarios.keys
    leading: dict[tuple[str, str], int] = {}
    for scenario in order.tolist():
        leading.setdefault(keys[scenario], scenario)
    first, listed = np.array(list(leading.values())), list(leading)
    lon, lat = scenarios.lon[first], scenarios.lat[first]
    status = np.where(
        scenarios.is_given[first] | ~scenarios.is_round[first], scenarios.phenomenon[first], texts(1, "ok")
    )
    for mark in np.flatnonzero(~scenarios.is_round[first]):
        lon[mark], lat[mark] = scenarios.origins[first[mark]].anchor
    diameters = {}
    if tanks and tanks.crs and tanks.geometry:
        own_keys = list(zip(stored_texts(tanks, "tank_no", ""), stored_texts(tanks, "tank_id")))
        own_status, paths = stored_texts(tanks, "status"), wkb.read(tanks.geometry)
        paths = paths.take(np.array([key not in leading for key in own_keys])[paths.owner])
        others = (*on_earth(tanks.crs, *paths.xy[paths.start].T), own_status[paths.owner])
        lon, lat, status = (np.concatenate(pair) for pair in zip((lon, lat, status), others))
        listed += [own_keys[row] for row in paths.owner]
        diameters = dict(zip(own_keys, stored_numbers(tanks, "diameter_m")))
    # An invalid tank's diameter may be what is wrong with it.
    diameter = np.where(status == "invalid", 0.0, np.nan_to_num([diameters.get(key, 0.0) for key in listed]))
    place = {key: mark for mark, key in enumerate(leading)}
    of_scenario = np.array([place[key] for key in keys])
    return Marks(lon, lat, [number for number, _ in listed], _names(listed), status, diameter, order, of_scenario)


def _names(keys: list[tuple[str, str]]) -> list[str]:
    """Ids that are equal, or equal once cut, are followed by the tank's place in the inventory."""
    names = [_shortened(shown(name, 200)) for _, name in keys]
    counts = Counter(names)
    return [
        name if counts[name] == 1 and name.strip() else f"{name} #{number or mark + 1}"
        for mark, (name, (number, _)) in enumerate(zip(names, keys))
    ]


def _shortened(name: str) -> str:
    """Shorten a name in the middle, since ids mostly differ at their end."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"


def table_cells(scenarios: Scenarios, tanks: Layer | None, marks: Marks, words: Words) -> list[list[str]]:
    def distances(scenario: int) -> list[str]:
        zones = zip(scenarios.radii[scenario], scenarios.is_unreached[scenario])
        return [words(say("n.r.")) if is_unreached else words.distance(radius) for radius, is_unreached in zones]

    header = [words(label) for label in (say("No."), say("Tank"), say("Product"), say("Phenomenon"))]
    cells = [header + [shown(name, 12) for name in scenarios.thresholds.names]]
    products, methods = words.products_of(scenarios, tanks), scenarios.methods
    for scenario in marks.order:
        mark, product = marks.of_scenario[scenario], shown(products[scenario], 18)
        remarks = [words(say("official"))] * (methods[scenario] == "official")
        remarks += [words(say("slow"))] * (scenarios.kinetics[scenario] == "slow")
        kind = words.kind(scenarios, scenario) + (f" ({', '.join(remarks)})" if remarks else "")
        cells.append([str(mark + 1), marks.names[mark], product, kind, *distances(scenario)])
    return cells if marks.is_numbered else [row[1:] for row in cells]


def table_caption(scenarios: Scenarios, words: Words) -> str:
    return words(_FROM_SHAPES if scenarios.is_given.any() else _FROM_EDGES if scenarios.origins else _FROM_CENTRES)


def table_remark(scenarios: Scenarios, marks: Marks, words: Words) -> str:
    has_twins = any(name.endswith(f" #{number}") for name, number in zip(marks.names, marks.numbers))
    remarks = {
        say("The map shows their numbers."): marks.is_numbered,
        say("#: the tank's place in the inventory."): has_twins,
        say("n.r.: the threshold is not reached."): scenarios.is_unreached.any(),
        say("–: no distance is published."): scenarios.lacks_sels.any(),
    }
    return " ".join(words(remark) for remark, applies in remarks.items() if applies)


def mark_size(marks: Marks, panel: Panel) -> float:
    """Give the least width [mm] of a tank on the page."""
    return (1.0 if marks.is_numbered else 1.5) * panel.unit


def tank_points(marks: Marks, labels: list[str], framing: Framing, panel: Panel, size: float) -> Layer:
    """Give the tanks' points, each label's middle in label_x and label_y, so that both hosts write them all, alike."""
    xy = np.column_stack(framing.crs.from_lonlat(marks.lon, marks.lat))
    west, _, _, north = framing.extent
    step = np.array([1, -1]) * 1000 / framing.scale
    radii = np.maximum(marks.diameter * step[0], size) / 2
    spots = place_names((xy - (west, north)) * step + panel.map[:2], radii, labels, panel)
    label_x, label_y = ((spots - panel.map[:2]) / step + (west, north)).T
    columns = {
        "tank_id": column_of(marks.names),
        "tank_no": column_of(marks.numbers),
        "status": marks.status,
        "diameter_m": marks.diameter,
        "label": column_of([label if np.isfinite(x) else "" for label, x in zip(labels, label_x)]),
        "label_x": label_x,
        "label_y": label_y,
    }
    return Layer("tanks", columns, wkb.points(*xy.T), framing.crs, "Point")
