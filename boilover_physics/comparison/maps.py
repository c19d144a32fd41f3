"""The maps that are compared: zones, hazard levels, the two aggregated maps and the slow envelope."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.feedback import Feedback, StepFeedback
from ..core.findings import Cause
from ..core.layer import Shape
from ..planning.areas import AGGREGATES, Planner
from ..planning.pprt import LEVELS, Matrix
from ..run.scenarios import Scenarios
from .ground import Plane

_WORSE_ZONE = Cause("worse_zone", "{area:.1f} m² off site are in a more severe zone, up to {rank}.")
_WORSE_LEVEL = Cause("worse_level", "{area:.1f} m² off site are at a more severe level, up to {rank}.")
_WORSE_AGGREGATE = Cause(
    "worse_aggregated", "{area:.1f} m² off site are in a more severe zone of an aggregated map, up to {rank}."
)
_WORSE_SLOW = Cause("worse_slow", "{area:.1f} m² off site are newly within the envelope of the slow phenomena.")


class Map(NamedTuple):
    """An area for each of `names`, the most severe first."""

    kind: str
    names: list[str]
    when_worse: Cause
    old: list[Shape]
    new: list[Shape]
    allowed: list[Shape]  # the old map, with the scenarios that have come into it by becoming less likely or slow


@dataclass(frozen=True)
class Maps:
    old: Scenarios
    new: Scenarios
    before: np.ndarray  # for each new scenario, the old one that it stands for, or -1
    names: list[str]  # of the zones
    plane: Plane

    def planner(self, scenarios: Scenarios) -> Planner:
        """Give one that keeps its scraps: tidying could go one way in one run and another in the other."""
        return Planner(scenarios, self.plane.crs, self.plane.geometry, "en", smallest=0.0)

    def _bands(self, scenarios: Scenarios) -> list[Shape]:
        return self.plane.ranked(self.planner(scenarios).bands(), "zone", self.names)

    def _envelope(self, scenarios: Scenarios) -> list[Shape]:
        return [self.plane.geometry.union(self._bands(scenarios))]

    def zones(self) -> Map:
        old = self._bands(self.old)
        return Map("zone", self.names, _WORSE_ZONE, old, self._bands(self.new), old)

    def levels(self, matrix: Matrix, feedback: Feedback) -> Map:
        steps = StepFeedback(feedback, 0.1, 0.4), StepFeedback(feedback, 0.4, 0.7)
        layers = (self.planner(each).levels(matrix, step) for each, step in zip((self.old, self.new), steps))
        old, new = (self.plane.ranked(layer, "level", list(LEVELS)) for layer in layers)
        return Map("level", list(LEVELS), _WORSE_LEVEL, old, new, old)

    def partial(self) -> list[Map]:
        """Give the maps that hold only some of the scenarios. One that holds them all is the map of zones."""
        runs, maps = (self.old, self.new), []
        members = {name: [np.isin(run.prob_class, list(own)) for run in runs] for name, own in AGGREGATES.items()}
        members = members if self.new.thresholds.is_french else {}
        for kind, (was, now) in (members | {"slow": [run.kinetics == "slow" for run in runs]}).items():
            if (was.all() and now.all()) or not (was.any() or now.any()):
                continue
            is_allowed = was.copy()
            if kind != "A-D":
                is_allowed[self.before[now & (self.before >= 0)]] = True
            draw, zones = (self._envelope, self.names[-1:]) if kind == "slow" else (self._bands, self.names)
            old, new = draw(self.old.take(was)), draw(self.new.take(now))
            allowed = old if (is_allowed == was).all() else draw(self.old.take(is_allowed))
            cause = _WORSE_SLOW if kind == "slow" else _WORSE_AGGREGATE
            maps.append(Map(kind, [f"{kind} {zone}" for zone in zones], cause, old, new, allowed))
        return maps
