"""The physics behind each scenario of a run, and its dose and flux against distance."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.arrays import take
from ..core.layer import Layer
from ..core.messages import say, shown
from ..errors import InputError
from ..hazards.methods import RaisedFlame
from ..hazards.phenomena.base import SteadyFire
from ..hazards.phenomena.bund_fire import BundFire, Fuel, bund_fire
from ..hazards.rules import Batch, Rules
from ..inventory.tanks import Tanks
from ..models.base import FloatArray
from ..models.radiation import EMISSIVE_POWER, Flame, flux_for_dose, thermal_dose
from .scenarios import Scenarios
from .stored_fields import stored_texts
from .tank_fields import stored_rules, stored_tanks

_AGREEMENT = 1e-3  # of a stored radius with the one computed

_INVERSE_SQUARE = -8 / 3  # power of the distance in the dose from a point source
DOSE_REACH = 2  # doses are given out to this many times the outermost zone


class Physics(NamedTuple):
    rules: Rules
    tanks: Tanks
    batches: list[Batch]


@dataclass(frozen=True)
class Workings:
    rules: Rules
    tanks: Tanks
    rows: np.ndarray  # for each scenario of the circles, its row among the tanks, or -1 if it is given
    results: list[tuple[Batch, int] | None]  # likewise, its group and its place there
    differs: np.ndarray  # where the stored radii are not what this version computes
    bunds: dict[int, BundFire]  # by scenario


def tank_rows(scenarios: Scenarios, tanks: Layer) -> np.ndarray:
    """Give each scenario's row in the run's layer `tanks`, or -1 if it has a shape of its own."""
    fields = ("tank_no", "tank_id", "thresholds")
    row_of = {key: row for row, key in enumerate(zip(*(stored_texts(tanks, field) for field in fields)))}
    rows = np.array([row_of.get((*key, scenarios.thresholds.spec), -1) for key in scenarios.keys], int)
    is_stray = (rows < 0) & ~scenarios.is_given & scenarios.is_round
    if is_stray.any():
        name = shown(scenarios.name[is_stray][0])
        raise InputError(say("The zones of tank {tank} are not from the same run as these tanks.", tank=name))
    return rows


def stored_physics(layer: Layer) -> Physics:
    """Work the physics out again from the inputs in the layer `tanks`."""
    rules = stored_rules(layer)
    tanks = stored_tanks(layer, rules)
    batches = rules.assess(tanks, stored_texts(layer, "status") == "ok")
    return Physics(rules, tanks, batches + rules.early_parts(tanks, batches))


def read_fuels(text: str) -> tuple[Fuel, ...]:
    try:
        return tuple(
            Fuel(str(key), float(rate), float(power), *map(str, named))
            for key, rate, power, *named in json.loads(text.removeprefix("json:"))
        )
    except (ValueError, TypeError):
        raise InputError(say('The field "{name}" of {source} is damaged.', name="fuels", source="zones")) from None


def bund_fires(scenarios: Scenarios, rules: Rules) -> dict[int, BundFire]:
    """Work out the fire of each scenario that is a bund's."""
    return {
        scenario: bund_fire(
            origin, read_fuels(scenarios.fuels[scenario]), rules.conditions, rules.thresholds.steady_fluxes
        )
        for scenario, origin in scenarios.origins.items()
        if scenarios.fuels[scenario]
    }


def match_workings(scenarios: Scenarios, layer: Layer, physics: Physics) -> Workings:
    rows = tank_rows(scenarios, layer)
    by_tank = {
        (row, batch.phenomenon.name, batch.is_early): (batch, index)
        for batch in physics.batches
        for index, row in enumerate(batch.rows.tolist())
    }
    results = [by_tank.get(key) for key in zip(rows.tolist(), scenarios.phenomenon, scenarios.is_early.tolist())]
    computed = np.zeros(scenarios.radii.shape)
    for scenario, result in enumerate(results):
        if result:
            computed[scenario] = result[0].radii[result[1]]
    bunds, is_checked = bund_fires(scenarios, physics.rules), rows >= 0
    for scenario, fire in bunds.items():
        computed[scenario] = physics.rules.rounded(fire.radii)
        is_checked[scenario] = scenarios.method[scenario, -1] != "official"
    differs = (np.abs(computed / scenarios.radii - 1) > _AGREEMENT).any(axis=1)
    differs |= (np.isnan(computed) != np.isnan(scenarios.radii)).any(axis=1)
    return Workings(physics.rules, physics.tanks, rows, results, differs & is_checked, bunds)


@dataclass(frozen=True)
class Heat:
    """From the flame that gave the scenario's zones, and otherwise interpolated between the zones."""

    flame: Flame | None
    is_interpolated: bool
    radii: FloatArray  # of the zones that have a dose
    doses: FloatArray
    nearest: float  # m; an interpolated dose stops rising here
    is_capped: bool  # the innermost zone is not published, so the dose is only a lower bound within `nearest`
    has_dose: bool = True  # a tank fire has none, nor has a scenario of the user's: `dose` is then NaN
    steady: SteadyFire | BundFire | None = None

    def dose(self, distance: FloatArray) -> FloatArray:
        if self.flame is not None and not self.is_interpolated:
            return thermal_dose(self.flame.flux(distance), self.flame.duration)
        if not len(self.radii):
            return np.full(distance.shape, np.nan)
        distance = np.maximum(distance, self.nearest)
        within = np.clip(distance, self.radii[0], self.radii[-1])
        between = np.exp(np.interp(np.log(within), np.log(self.radii), np.log(self.doses)))
        dose = between * (distance / within) ** _INVERSE_SQUARE
        if self.flame is None:
            return dose
        in_the_flame = thermal_dose(_emissive_power(self.flame), self.flame.duration)
        return np.minimum(dose, np.maximum(in_the_flame, self.doses[0]))

    def flux(self, distance: FloatArray) -> FloatArray:
        """Give the flux [W/m²], at most the flame's own; NaN if the method has no duration. A tank fire's is steady."""
        if self.steady is not None:
            return self.steady.flux(distance)
        if self.flame is None:
            return np.full(distance.shape, np.nan)
        return np.minimum(flux_for_dose(self.dose(distance), self.flame.duration), _emissive_power(self.flame))

    def is_from_zones(self, distance: FloatArray) -> np.ndarray:
        """Tell where the dose rests on distances, and not on the model's flame alone."""
        if isinstance(self.flame, RaisedFlame) and not self.is_interpolated:
            return self.flame.is_raised_at(distance)
        return np.full(distance.shape, self.is_interpolated)


def _emissive_power(flame: Flame) -> FloatArray:
    """An LPG flame is brighter than a boil-over's, and stands on the ground."""
    return np.maximum(flame.flux(np.array(0.0)), EMISSIVE_POWER)


def heats_of(scenarios: Scenarios, workings: Workings | None) -> list[Heat]:
    doses = np.array([zone.dose for zone in scenarios.thresholds.zones])
    return [
        _heat(scenario, radii, doses, workings) if has_dose else _without_dose(scenario, scenarios, workings)
        for scenario, (has_dose, radii) in enumerate(zip(scenarios.has_dose, scenarios.radii))
    ]


def _without_dose(scenario: int, scenarios: Scenarios, workings: Workings | None) -> Heat:
    steady: SteadyFire | BundFire | None = None
    if workings is not None and not workings.differs[scenario] and scenarios.method[scenario, -1] != "official":
        result = workings.results[scenario]
        steady = take(result[0].effects.steady, result[1]) if result else workings.bunds.get(scenario)
    return Heat(None, False, np.empty(0), np.empty(0), 0.0, False, has_dose=False, steady=steady)


def _heat(scenario: int, radii: FloatArray, doses: FloatArray, workings: Workings | None) -> Heat:
    flame, is_own, shell = None, False, 0.0
    if workings is not None and (result := workings.results[scenario]):
        batch, index = result
        is_current = not workings.differs[scenario]
        is_own = batch.flame is not None and not batch.is_official[index] and is_current
        flames = batch.flame if is_own else batch.effects.flame
        flame = None if flames is None else take(flames, index)
        shell = workings.tanks.diameter[workings.rows[scenario]] / 2
        if is_current:
            radii = batch.unrounded[index]
    known = ~np.isnan(radii + doses)
    is_capped = bool(np.isnan(radii[0]))
    nearest = 0.999 * np.nanmin(radii) if is_capped else float(np.fmax(shell, radii[0] / 4))
    return Heat(flame, not is_own, radii[known], doses[known], nearest, is_capped)
