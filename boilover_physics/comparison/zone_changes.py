"""The zones that differ between two runs, and the inputs behind each difference."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..core.layer import Geometry, Layer, column_of, texts
from ..core.messages import say, shown, translate
from ..ground.features import reprojected
from ..hazards.phenomena import PHENOMENA
from ..hazards.phenomena.base import conditions_of
from ..inventory.stated import stated_of
from ..inventory.tanks import COLUMNS
from ..run.scenarios import GIVEN, Scenarios
from ..styles.fields import described
from ..styles.layers import area_style, change_swatches
from .attribution import SAME_RADIUS, Attribution
from .pairing import EARLY, SAME_PLACE, Pairs, Tank, displacement, is_newly_unassessed


def _labelled(names: Iterable[str]) -> dict[str, tuple[str, str]]:
    """Give the fields of these columns in the layer `tanks`, with their labels and units."""
    return {COLUMNS[name].fields[0]: (COLUMNS[name].label, COLUMNS[name].unit) for name in names}


_OF_TANK = _labelled(["product", "diameter", "height", "level", "temperature"])
_RARE = _labelled(["min_level", "early_level"])
_MASSES = {"mass_kg": (say("Mass stored"), "kg"), "other_kg": (say("Mass as light crude"), "kg")}
_OF_METHOD = {
    "off_sels": (say("Official SELS"), "m"),
    "off_sel": (say("Official SEL"), "m"),
    "off_sei": (say("Official SEI"), "m"),
    "round_up": (say("Rounding"), "m"),
    "set_method": (say("Method"), ""),
}
_OF_SCENARIO = {"prob_class": say("Probability class"), "kinetics": say("Kinetics")}


class Change(NamedTuple):
    """The change in one zone. A row is that of its scenario in that run, or -1."""

    tank_id: str
    old_id: str
    phenomenon: str
    zone: str
    old_m: float
    new_m: float
    change: str
    inputs: str
    due_to: str
    old_row: int
    new_row: int


class _Scenario(NamedTuple):
    row: int
    radii: np.ndarray
    is_unreached: np.ndarray
    cells: dict[str, str]  # none if the tank lacks this scenario


class _Scenarios:
    """The scenarios of one run."""

    def __init__(self, scenarios: Scenarios, zones: int) -> None:
        self._scenarios = scenarios
        self._columns = {name: getattr(scenarios, name) for name in ("product", *_OF_SCENARIO)}
        self._absent = _Scenario(-1, np.full(zones, np.nan), np.zeros(zones, bool), {})

    def of(self, tank: Tank | None, phenomenon: str) -> _Scenario:
        if tank is None or phenomenon not in tank.scenarios:
            return self._absent
        index = tank.scenarios[phenomenon]
        cells = {name: column[index] for name, column in self._columns.items()}
        return _Scenario(index, self._scenarios.radii[index], self._scenarios.is_unreached[index], cells)


def zone_changes(
    pairs: Pairs, old: Scenarios, new: Scenarios, zones: list[str], attribution: Attribution, language: str
) -> list[Change]:
    olds, news = _Scenarios(old, len(zones)), _Scenarios(new, len(zones))
    changes: list[Change] = []
    for before, after in pairs:
        for name in dict.fromkeys(name for tank in (after, before) if tank for name in tank.scenarios):
            scenarios = olds.of(before, name), news.of(after, name)
            pair = _Pair(before, after, name.removesuffix(EARLY), *scenarios, language, name.endswith(EARLY))
            changes += pair.changes(zones, attribution)
    return changes


class _Pair(NamedTuple):
    """One phenomenon of one tank, in both runs."""

    before: Tank | None
    after: Tank | None
    phenomenon: str
    old: _Scenario
    new: _Scenario
    language: str
    is_early: bool

    def changes(self, zones: list[str], attribution: Attribution) -> Iterator[Change]:
        old_id = self.before.id if self.before else ""
        tank_id = self.after.id if self.after else old_id
        for rank, zone in enumerate(zones):
            radii, rows = (self.old.radii[rank], self.new.radii[rank]), (self.old.row, self.new.row)
            if kind := self._kind(*radii):
                words = "; ".join([*[self._said(say("Early part"))] * self.is_early, *self._words()])
                name, is_restated = self.phenomenon + EARLY * self.is_early, bool(self._moved() or self._classes())
                due_to = ", ".join(attribution.of(self.before, self.after, name, is_restated))
                yield Change(tank_id, old_id, self.phenomenon, zone, *radii, kind, words, due_to, *rows)

    def _kind(self, old_m: float, new_m: float) -> str:
        if np.isnan(old_m):
            return "" if np.isnan(new_m) else "added"
        if np.isnan(new_m):
            return "removed" if self._is_ruled_out() else "missing"
        if abs(new_m - old_m) > SAME_RADIUS:
            return "grown" if new_m > old_m else "shrunk"
        if self._moved():
            return "moved"
        return "reclassed" if self._classes() else ""

    def _moved(self) -> float:
        """How far [m] the tank has moved, or 0 if it is in the same place."""
        distance = displacement(self.before, self.after) if self.before and self.after else 0.0
        return distance if distance > SAME_PLACE else 0.0

    def _is_ruled_out(self) -> bool:
        """Whether the new run assessed the tank for this phenomenon, and its own changed inputs give no zones."""
        if self.before is None or self.after is None:
            return False
        if self.new.is_unreached.any():  # an inner zone that is no longer reached
            return True
        if self.is_early:  # the whole is now fast, or the tank never runs that low, unless no time was given
            return "slow_at_every_level" not in self.after.text("codes") and not self.after.is_invalid
        if self._reason(self.after):
            return True
        if self._why_absent(self.after):
            return False
        if (
            self.phenomenon in PHENOMENA
            and PHENOMENA[self.phenomenon].is_steady
            and "no_threshold_reached" in self.after.text("codes")
        ):
            return True
        return bool(self._own_inputs()) and not is_newly_unassessed(self.before, self.after)

    def _reason(self, tank: Tank) -> str:
        """Why the operator has ruled the phenomenon out at this tank, or ""."""
        return (
            "" if tank.is_invalid else str(stated_of(column_of([tank.text("stated")]), self.phenomenon, "excluded")[0])
        )

    def _why_absent(self, tank: Tank) -> str:
        """What keeps a run from showing the scenario, whatever the tank holds."""
        if tank.is_invalid:
            return say("invalid: {cause}", cause=tank.text("reason"))
        if self.is_early:
            return ""
        if reason := self._reason(tank):
            return say("ruled out: “{reason}”", reason=reason)
        if tank.lists("phenomenon", self.phenomenon):
            return say("zones filtered out")
        if tank.cells and not tank.lists("phenomena", self.phenomenon):
            return say("phenomenon not chosen")
        return ""

    def _words_of_own_shape(self) -> list[str]:
        is_given = self.phenomenon == GIVEN
        if self.before is None:
            return [self._said(say("Given scenario added") if is_given else say("Bund fire added"))]
        if self.after is None:
            gone = (
                say("Given scenario without zones in the new run")
                if is_given
                else say("Bund without zones in the new run")
            )
            return [self._said(gone)]
        words = self._scenario_differences({"product": _OF_TANK["product"][0]})
        if not np.allclose(self.old.radii, self.new.radii, 0, SAME_RADIUS, equal_nan=True):
            words.append(self._said(say("Given distances differ") if is_given else say("The bund's fire differs")))
        if moved := self._moved():
            words.append(self._said(say("Moved or reshaped by up to {distance:.1f} m", distance=moved)))
        return words + self._classes()

    def _words(self) -> list[str]:
        if any(tank and tank.own_kind for tank in (self.before, self.after)):
            return self._words_of_own_shape()
        if self.before is None:
            return [self._said(say("Tank added"))]
        if self.after is None:
            return [self._said(say("Tank absent from the new run"))]
        if not self.new.cells and (reason := self._why_absent(self.after)):
            return [self._said(say("New run, {cause}", cause=reason))]
        if not self.old.cells and (reason := self._why_absent(self.before)):
            return [self._said(say("Old run, {cause}", cause=reason))]
        words = self._own_inputs()
        if moved := self._moved():
            words.append(self._said(say("Moved by {distance:.1f} m", distance=moved)))
        words += [*self._classes(), *self._settings()]
        if not self.before.cells or not self.after.cells:
            return [*words, self._said(say("Other inputs are unknown without the tanks of both runs"))]
        return words or [self._said(say("No input differs: another release, or edited zones"))]

    def _own_inputs(self) -> list[str]:
        if not (self.before and self.after and self.before.cells and self.after.cells):
            return self._scenario_differences({"product": _OF_TANK["product"][0]})
        inputs = PHENOMENA[self.phenomenon].inputs if self.phenomenon in PHENOMENA else ()
        # A mass follows from the others, so it is named only where it alone tells.
        words = self._differences(_OF_TANK) or self._differences(_MASSES)[:1]
        if self.is_early:
            words += [
                self._from_to(label, *_figures(self.before.text(name), self.after.text(name), unit), unit)
                for name, (label, unit) in _RARE.items()
                if _differ(self.before.text(name), self.after.text(name), unit)
            ]
        own = [
            stated_of(column_of([tank.text("stated")]), self.phenomenon, "official")[0]
            for tank in (self.before, self.after)
        ]
        words += [self._said(say("Official distances differ"))] * (own[0] != own[1])
        return words + self._differences(_labelled(inputs))

    def _settings(self) -> list[str]:
        conditions = conditions_of([self.phenomenon])
        del conditions["wave_speed"]  # which gives times, and no distance
        words = self._differences({item.field: (item.label, item.unit) for item in conditions.values()} | _OF_METHOD)
        if not self._differences({"product": _OF_TANK["product"]}) and self._differences({"definition": ("", "")}):
            words.append(self._said(say("The product's properties differ")))
        return words

    def _classes(self) -> list[str]:
        return self._scenario_differences(_OF_SCENARIO)

    def _scenario_differences(self, labels: dict[str, str]) -> list[str]:
        old, new = self.old.cells, self.new.cells
        if not old or not new:
            return []
        return [self._from_to(label, old[name], new[name]) for name, label in labels.items() if old[name] != new[name]]

    def _differences(self, fields: dict[str, tuple[str, str]]) -> list[str]:
        before, after = self.before, self.after
        if before is None or after is None:
            return []
        return [
            self._from_to(label, *_figures(before.text(name), after.text(name), unit), unit)
            for name, (label, unit) in fields.items()
            if name in before.cells and name in after.cells and _differ(before.text(name), after.text(name), unit)
        ]

    def _from_to(self, label: str, old: str, new: str, unit: str = "") -> str:
        return f"{self._said(label)} {shown(old) or '–'} → {shown(new) or '–'} {unit}".strip()

    def _said(self, message: str) -> str:
        return translate(message, self.language)


def _numbers(old: str, new: str, unit: str) -> tuple[float, float] | None:
    try:
        return (float(old), float(new)) if unit else None
    except ValueError:  # an empty cell
        return None


def _differ(old: str, new: str, unit: str) -> bool:
    """A diameter from an outline differs a little with the CRS."""
    numbers = _numbers(old, new, unit)
    return abs(numbers[0] - numbers[1]) > 1e-5 * abs(numbers[0]) if numbers else old != new


def _figures(old: str, new: str, unit: str) -> tuple[str, str]:
    numbers = _numbers(old, new, unit)
    if numbers is None:
        return old, new
    first, second = (np.format_float_positional(number, 6, fractional=False, trim="-") for number in numbers)
    return first, second


def changes_layer(changes: list[Change], old: Scenarios, new: Scenarios, language: str, geometry: Geometry) -> Layer:
    """Make the layer of changes, each with its new shape, or its old one where it is gone."""
    old_m, new_m = np.array([(change.old_m, change.new_m) for change in changes]).reshape(-1, 2).T
    old_row, new_row = np.array([change[-2:] for change in changes], int).reshape(-1, 2).T
    is_gone, shapes = np.isnan(new_m), texts(len(changes))
    shapes[~is_gone] = column_of(new.outlines(new_row[~is_gone], new_m[~is_gone], new.crs, geometry))
    if is_gone.any():
        gone = old.outlines(old_row[is_gone], old_m[is_gone], old.crs, geometry)
        shapes[is_gone] = column_of(reprojected(gone, old.crs, new.crs))
    columns = {name: column_of([getattr(change, name) for change in changes]) for name in Change._fields[:-2]}
    columns |= {"old_m": old_m, "new_m": new_m}
    style = described(area_style("change", change_swatches(language)), "changes", language)
    return Layer("changes", columns, shapes.tolist(), new.crs, "MultiPolygon", style)
