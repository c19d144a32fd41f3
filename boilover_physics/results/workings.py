"""The physics behind each scenario of a run."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..core.layer import Layer
from ..hazards.scenarios import Rules, Scenarios
from ..inventory.tanks import Tanks
from .stored import Circles, tank_rows
from .tank_fields import stored_rules, stored_tanks, stored_texts

_AGREEMENT = 1e-3  # of a stored radius with the one computed


class Physics(NamedTuple):
    rules: Rules
    tanks: Tanks
    scenarios: list[Scenarios]


@dataclass(frozen=True)
class Workings:
    rules: Rules
    tanks: Tanks
    rows: np.ndarray  # for each scenario of the circles, its row among the tanks, or -1 if it is given
    results: list[tuple[Scenarios, int] | None]  # likewise, its group and its place there
    differs: np.ndarray  # where the stored radii are not what this version computes


def stored_physics(layer: Layer) -> Physics:
    """Worked out again from the inputs in the layer `tanks`."""
    rules = stored_rules(layer)
    tanks = stored_tanks(layer, rules)
    return Physics(rules, tanks, rules.assess(tanks, stored_texts(layer, "status") == "ok"))


def match_workings(circles: Circles, layer: Layer, physics: Physics) -> Workings:
    rows = tank_rows(circles, layer)
    by_tank = {
        (row, scenarios.phenomenon.name): (scenarios, index)
        for scenarios in physics.scenarios
        for index, row in enumerate(scenarios.rows.tolist())
    }
    results = [by_tank.get(key) for key in zip(rows.tolist(), circles.texts("phenomenon"))]
    computed = np.zeros(circles.radii.shape)
    for scenario, result in enumerate(results):
        if result:
            computed[scenario] = result[0].radii[result[1]]
    differs: Any = (np.abs(computed / circles.radii - 1) > _AGREEMENT).any(axis=1)
    differs |= (np.isnan(computed) != np.isnan(circles.radii)).any(axis=1)
    return Workings(physics.rules, physics.tanks, rows, results, differs & ~circles.is_given)
