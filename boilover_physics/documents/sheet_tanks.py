"""The tanks of a sheet: its table, and the marks by which each row is found on the map."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..core.layer import Layer, column_of, texts
from ..core.messages import say, shown
from ..ground import wkb
from ..ground.earth import on_earth
from ..hazards.phenomena import PHENOMENA
from ..models.base import FloatArray
from ..results.stored import GIVEN, Circles
from ..results.tank_fields import stored_numbers, stored_texts
from .framing import Framing
from .given_pages import GIVEN_LABEL
from .panel import Panel
from .sheet_names import place_names
from .wording import METHODS, Words

# Past either, only the tanks in the table are labelled, by a number.
_MOST_NAMES, _MOST_LETTERS = 60, 240
_LONGEST_NAME, _NAMED_INVALID = 24, 10
_FROM_CENTRES = say("Distances from the tank's centre (m)")
_FROM_SHAPES = say("Distances from the tank's centre or the given shape (m)")


@dataclass(frozen=True)
class Marks:
    """A place for each tank and each given scenario, those that reach furthest first."""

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

    def labels(self, rows: int) -> list[str]:
        """For a table that lists the first `rows` scenarios."""
        if not self.is_numbered:
            return self.names
        listed = set(self.of_scenario[self.order[:rows]].tolist())
        labels = [str(mark + 1) if mark in listed else "" for mark in range(len(self.names))]
        for mark in np.flatnonzero(self.status == "invalid")[:_NAMED_INVALID]:
            labels[mark] = f"? {self.names[mark]}"  # or an id could pass for a number of the table
        return labels


def marks_of(circles: Circles, tanks: Layer | None) -> Marks:
    order = np.argsort(-circles.radii[:, -1], kind="stable")
    keys = list(zip(circles.texts("tank_no", ""), circles.texts("tank_id", "")))
    leading: dict[tuple[str, str], int] = {}
    for scenario in order.tolist():
        leading.setdefault(keys[scenario], scenario)
    first, listed = np.array(list(leading.values())), list(leading)
    lon, lat = circles.lon[first], circles.lat[first]
    status = np.where(circles.is_given[first], texts(1, GIVEN), texts(1, "ok"))
    for mark in np.flatnonzero(~circles.is_round[first]):
        lon[mark], lat[mark] = circles.origins[first[mark]].anchor
    diameters = {}
    if tanks and tanks.crs and tanks.geometry:
        own_keys = list(zip(stored_texts(tanks, "tank_no", ""), stored_texts(tanks, "tank_id")))
        own_status, paths = stored_texts(tanks, "status"), wkb.read(tanks.geometry)
        paths = paths.take(own_status[paths.owner] != "ok")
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
    """In the middle, since ids mostly differ at their end."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"


def _phenomenon_name(phenomenon: str, method: str, words: Words) -> str:
    if phenomenon == GIVEN:
        return words(GIVEN_LABEL)
    if method == "official":
        return words(METHODS[method])
    return words(PHENOMENA[phenomenon].short_label) if phenomenon in PHENOMENA else ""


def table_cells(circles: Circles, marks: Marks, words: Words) -> list[list[str]]:
    def distances(scenario: int) -> list[str]:
        zones = zip(circles.radii[scenario], circles.is_unreached[scenario])
        return [words(say("n.r.")) if is_unreached else words.distance(radius) for radius, is_unreached in zones]

    header = [words(label) for label in (say("No."), say("Tank"), say("Product"), say("Phenomenon"))]
    cells = [header + [shown(name, 12) for name in circles.thresholds.names]]
    products, phenomena, methods = circles.texts("product", ""), circles.texts("phenomenon", ""), circles.methods
    for scenario in marks.order:
        mark, product = marks.of_scenario[scenario], shown(words.product(products[scenario]), 18)
        kind = _phenomenon_name(phenomena[scenario], methods[scenario], words)
        cells.append([str(mark + 1), marks.names[mark], product, kind, *distances(scenario)])
    return cells if marks.is_numbered else [row[1:] for row in cells]


def table_caption(circles: Circles, words: Words) -> str:
    return words(_FROM_SHAPES if circles.is_given.any() else _FROM_CENTRES)


def table_remark(circles: Circles, marks: Marks, words: Words) -> str:
    has_twins = any(name.endswith(f" #{number}") for name, number in zip(marks.names, marks.numbers))
    remarks = {
        say("The map shows their numbers."): marks.is_numbered,
        say("#: the tank's place in the inventory."): has_twins,
        say("n.r.: the threshold is not reached."): circles.is_unreached.any(),
        say("–: no distance is published."): circles.lacks_sels.any(),
    }
    return " ".join(words(remark) for remark, applies in remarks.items() if applies)


def mark_size(marks: Marks, panel: Panel) -> float:
    """The least width [mm] of a tank on the page."""
    return (1.0 if marks.is_numbered else 1.5) * panel.unit


def tank_points(marks: Marks, labels: list[str], framing: Framing, panel: Panel) -> Layer:
    """With the middle of each label in label_x and label_y, so that both hosts write them all, and alike."""
    xy = np.column_stack(framing.crs.from_lonlat(marks.lon, marks.lat))
    west, _, _, north = framing.extent
    step = np.array([1, -1]) * 1000 / framing.scale
    radii = np.maximum(marks.diameter * step[0], mark_size(marks, panel)) / 2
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
