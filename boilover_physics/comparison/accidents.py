"""Each scenario against the old one that it stands for: its gravity, its verdict, and its reach off site."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.findings import METHOD, MISSING, Cause, Finding, finding_of
from ..core.layer import Shape
from ..ground.features import Features
from ..models.base import FloatArray
from ..planning.off_site import clearances, people_on
from ..planning.pprt import CLASSES, VERDICTS, WEIGHTS, gravity
from ..planning.study_rules import StudyRules
from ..run.scenarios import Scenarios
from .attribution import SAME_RADIUS
from .ground import Plane
from .pairing import SAME_PLACE, Pairs, forerunners
from .people import Headcount

_GRAVITY = Cause("worse_gravity", "With the same people, these accidents are graver, up to {rank}: {names}.")
_VERDICT = Cause("worse_verdict", "With the same people, these accidents have a worse verdict, up to {rank}: {names}.")
_RECALLED = Cause("verdicts_recalled", "The verdicts are recalled, and not verified against the circular.", tier=METHOD)
_NOT_SHOWN = Cause(
    "worse_not_shown",
    "These scenarios are new, likelier, faster or larger off site, which is not shown to be harmless: {names}. {cause}",
    MISSING,
)
_BY_NEIGHBOURS = Cause("due_to_neighbours", "Due to the neighbours, these accidents rank worse: {names}.")
_BY_COUNTING = Cause(
    "due_to_counting", "Due to the neighbours or the counting rules, these accidents rank worse: {names}."
)
_BY_RULES = Cause(
    "due_to_study_rules", "Due to the matrix or the open ground's density, these accidents rank worse: {names}."
)

_NO_ACCIDENT = (len(CLASSES), VERDICTS.index(""))


class Neighbourhood(NamedTuple):
    people: Headcount
    site: Shape | None
    rules: StudyRules


class _Counted(NamedTuple):
    """Some scenarios in one neighbourhood."""

    prob_class: np.ndarray
    people: FloatArray
    ground: FloatArray
    leaves: np.ndarray  # (scenarios, zones)

    def ranks(self, rules: StudyRules) -> np.ndarray:
        """Give each one's place among CLASSES and among VERDICTS. The lower is the worse."""
        classes = gravity(self.people + people_on(self.ground, rules.land_density), self.leaves[:, 1])
        verdicts = rules.matrix.verdicts_of(classes, self.prob_class)
        ranks = np.array([(CLASSES.index(name), VERDICTS.index(verdict)) for name, verdict in zip(classes, verdicts)])
        return np.where(self.leaves[:, -1:], ranks.reshape(-1, 2), _NO_ACCIDENT)


class Accidents:
    def __init__(self, old: Scenarios, new: Scenarios, pairs: Pairs, plane: Plane) -> None:
        self._old, self._new, self._plane = old, new, plane
        self.before, self._has_moved = forerunners(pairs, len(new))
        known = np.flatnonzero(self.before >= 0)
        was, now = old.take(self.before[known]), new.take(known)
        self._old_radii = np.zeros(new.radii.shape)
        self._old_radii[known] = np.nan_to_num(was.radii) if len(known) else 0.0
        self._has_grown = new.radii > self._old_radii + SAME_RADIUS
        # Where a class is unknown in one run, it may have been the least likely, or may be the likeliest.
        is_likelier = (_weights(now, max(WEIGHTS.values())) > _weights(was, 1)) & (now.prob_class != was.prob_class)
        self._is_worse_everywhere = np.ones(len(new), bool)
        self._is_worse_everywhere[known] = is_likelier | ((was.kinetics == "slow") & (now.kinetics != "slow"))
        self._suspects = np.flatnonzero(self._is_worse_everywhere | self._has_moved | self._has_grown.any(axis=1))

    def leaves(self, scenarios: Scenarios, site: Shape | None) -> np.ndarray:
        """Tell, as (scenarios, zones), which zones reach off site."""
        if site is None:
            return ~np.isnan(scenarios.radii)
        geometry = self._plane.geometry
        return (
            clearances(scenarios, Features([geometry.dump(site)], self._plane.crs), geometry)[:, None] < scenarios.radii
        )

    def _counted(self, scenarios: Scenarios, around: Neighbourhood) -> _Counted:
        counts = around.people.in_zones(scenarios, around.site, self._plane.crs)
        return _Counted(scenarios.prob_class, *counts, self.leaves(scenarios, around.site))

    def _suspects_in(self, around: Neighbourhood, rules: StudyRules) -> tuple[np.ndarray, np.ndarray]:
        """The ranks of the suspects as they were, and as they are."""
        before = self.before[self._suspects]
        was = np.tile(_NO_ACCIDENT, (len(before), 1))
        was[before >= 0] = self._counted(self._old.take(before[before >= 0]), around).ranks(rules)
        return was, self._counted(self._new.take(self._suspects), around).ranks(rules)

    def graver(self, old: Neighbourhood, new: Neighbourhood) -> list[Finding]:
        """Find those that rank worse by their own change, whether among the new neighbours or among the old."""
        was, now = self._suspects_in(new, new.rules)
        is_worse = now < was
        if not new.people.is_like(old.people):
            was, without_newcomers = self._suspects_in(old, new.rules)
            is_worse |= (without_newcomers < was) & (now < was)
        findings = [
            finding_of(cause(rank=names[now[rows, column].min()], names=self._new.named(self._suspects[rows])))
            for column, (cause, names) in enumerate(((_GRAVITY, CLASSES), (_VERDICT, VERDICTS)))
            if (rows := is_worse[:, column]).any()
        ]
        return findings + [finding_of(_RECALLED())] * bool(is_worse[:, 1].any() and new.rules.matrix.has_our_verdicts)

    def graver_by_others(self, old: Neighbourhood, new: Neighbourhood) -> list[Finding]:
        """Find the old scenarios that other rules, or other neighbours, would rank worse."""
        if new.people.is_like(old.people) and new.rules.text == old.rules.text:
            return []
        scenarios = self._old.take(np.unique(self.before[self.before >= 0]))
        counted, recounted = self._counted(scenarios, old), self._counted(scenarios, new._replace(site=old.site))
        steps = counted.ranks(old.rules), counted.ranks(new.rules), recounted.ranks(new.rules)
        by_people = _BY_NEIGHBOURS if old.rules.counting == new.rules.counting else _BY_COUNTING
        return [
            finding_of(cause(names=scenarios.named(rows)))
            for cause, earlier, later in zip((_BY_RULES, by_people), steps, steps[1:])
            if len(rows := np.flatnonzero((later < earlier).any(axis=1)))
        ]

    def not_shown_harmless(self, why: str, site: Shape | None) -> list[Finding]:
        """Where levels or gravity cannot be compared, only a scenario that is nowhere worse off site is harmless."""
        leaves = self.leaves(self._new.take(self._suspects), site)
        rows = [row for row, zones in zip(self._suspects.tolist(), leaves) if self._is_worse_off_site(row, zones, site)]
        return [finding_of(_NOT_SHOWN(names=self._new.named(rows), cause=why))] if rows else []

    def _is_worse_off_site(self, scenario: int, leaves: np.ndarray, site: Shape | None) -> bool:
        if self._is_worse_everywhere[scenario]:
            return bool(leaves[-1])
        plane, geometry = self._plane, self._plane.geometry

        def drawn(scenarios: Scenarios, row: int, radius: float) -> Shape:
            outlines = scenarios.outlines(np.array([row]), np.array([radius]), plane.crs, geometry) if radius else []
            return geometry.union([geometry.load(outline) for outline in outlines])

        for zone in np.flatnonzero(leaves & (self._has_grown[scenario] | self._has_moved[scenario])):
            was = drawn(self._old, self.before[scenario], self._old_radii[scenario, zone])
            now = drawn(self._new, scenario, np.nan_to_num(self._new.radii[scenario, zone]))
            gain = geometry.difference(now, geometry.union([was] if site is None else [was, site]))
            if geometry.area(plane.wider_than(gain, SAME_PLACE)):
                return True
        return False


def _weights(scenarios: Scenarios, if_unknown: int) -> np.ndarray:
    return np.array([WEIGHTS.get(name, if_unknown) for name in scenarios.prob_class], int)
