"""What a change of distances is due to. The old tanks are worked out again, by the old rules and by the new."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..hazards.phenomena.base import Conditions
from ..hazards.rules import Rules
from ..models.base import FloatArray
from ..run.model import Run
from ..run.physics import bund_fires
from ..run.stored_fields import stored_texts
from .pairing import EARLY, Tank

SITE, RULES, VERSION = "site", "rules", "version"
SAME_RADIUS = 0.01  # m

Distances = Callable[[Tank, str], FloatArray]  # of one of a tank's scenarios


class Attribution:
    def __init__(self, old: Run, new: Run) -> None:
        self._old, self._new = old, new
        self._steps: list[Distances] = []
        try:
            before, after = old.workings, new.workings
        except InputError:  # which the run's findings tell
            return
        if before and after:
            like_new = _as_far_as_known(before.rules, after.rules, after.tanks.product)
            self._steps = [_worked_out(old, before.rules), _worked_out(old, like_new), _worked_out(new, after.rules)]

    def _distances(self, old: Tank, new: Tank, name: str) -> list[FloatArray]:
        """As stored; by this version; by the new rules too; of the new tank; and as that is stored."""
        again, by_new_rules, today = self._steps
        steps = again(old, name), by_new_rules(old, name), today(new, name)
        return [np.nan_to_num(each) for each in (_stored(self._old, old, name), *steps, _stored(self._new, new, name))]

    def of(self, old: Tank | None, new: Tank | None, name: str, is_restated: bool) -> list[str]:
        """Give the causes of a change in one scenario. It `is_restated` if its place, class or kinetics differs."""
        if old is None or new is None or old.is_invalid or new.is_invalid:
            return [SITE]
        if not self._steps:
            return [SITE] * is_restated
        phenomenon = name.removesuffix(EARLY)
        if old.lists("phenomena", phenomenon) != new.lists("phenomena", phenomenon):
            return [RULES]
        stored, again, by_new_rules, today, new_stored = self._distances(old, new, name)
        causes = {SITE: is_restated or _differ(by_new_rules, today), RULES: _differ(again, by_new_rules)}
        is_other_version = old.text("version") != new.text("version") or not any(causes.values())
        causes[VERSION] = is_other_version and name in new.scenarios and _differ(again - stored, today - new_stored)
        return [cause for cause, holds in causes.items() if holds] or [SITE]

    def hidden_growth(self, old: Tank, new: Tank, name: str) -> np.ndarray:
        """Tell which zones the tank's own change makes larger, though other rules or another version hide that."""
        if not self._steps or name not in old.scenarios:
            return np.zeros(self._new.scenarios.radii.shape[1], bool)
        stored, _, by_new_rules, today, new_stored = self._distances(old, new, name)
        return (today > by_new_rules + SAME_RADIUS) & (new_stored <= stored + SAME_RADIUS) & (new_stored > 0)


def _differ(first: FloatArray, second: FloatArray) -> bool:
    return bool((np.abs(first - second) > SAME_RADIUS).any())


def _stored(run: Run, tank: Tank, name: str) -> FloatArray:
    radii = run.scenarios.radii
    return radii[tank.scenarios[name]] if name in tank.scenarios else np.full(radii.shape[1], np.nan)


def _as_far_as_known(old: Rules, new: Rules, in_use: np.ndarray) -> Rules:
    """Give the new rules. A run stores only those of its own phenomena and products, so the old ones fill in."""
    products = {**old.products, **{key: new.products[key] for key in set(in_use.tolist()) - {""}}}
    conditions = Conditions.of(old.used_conditions | new.used_conditions)
    return replace(old, products=products, conditions=conditions, method=new.method, round_up=new.round_up)


def _worked_out(run: Run, rules: Rules) -> Distances:
    scenarios, workings = run.scenarios, run.workings
    of_tanks: dict[tuple[int, str], FloatArray] = {}
    if workings is not None and run.tanks is not None:
        batches = rules.assess(workings.tanks, stored_texts(run.tanks, "status") == "ok")
        for batch in batches + rules.early_parts(workings.tanks, batches):
            name = batch.phenomenon.name + EARLY * batch.is_early
            of_tanks |= {(row, name): radii for row, radii in zip(batch.rows.tolist(), batch.radii)}
    fires = bund_fires(scenarios, rules)

    def distances(tank: Tank, name: str) -> FloatArray:
        scenario = tank.scenarios.get(name, -1)
        if scenario in fires and scenarios.method[scenario, -1] != "official":
            return rules.rounded(fires[scenario].radii)
        return of_tanks.get((tank.row, name), _stored(run, tank, name))

    return distances
