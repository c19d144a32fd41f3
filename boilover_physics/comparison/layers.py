"""Two runs side by side: the layers changes, grown and shrunk, and what a reader must know of them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..core.feedback import Feedback, StepFeedback
from ..core.findings import ERROR, MISSING, Cause, Finding, few_of, finding_of
from ..core.layer import Geometry, Layer, column_of
from ..core.messages import say, shown
from ..declarations.study_settings import CompareSettings
from ..errors import InputError
from ..hazards.thresholds import ThresholdSet, stored_set
from ..inventory.site import read_site
from ..planning.areas import Planner
from ..planning.off_site import site_findings
from ..planning.pprt import LEVELS, read_matrix
from ..run.model import Run
from ..styles.fields import described
from ..styles.layers import shift_style
from . import verdict
from .ground import Headcount, Plane, Shift, is_counted, read_headcount
from .pairing import SAME_PLACE, Tank, paired, tanks_of
from .zone_changes import changes_layer, zone_changes

OUTSIDE = "outside"  # of every zone or level
_SAME_COUNT = 0.01  # people

_IN_OLD_RUN = Cause("in_old_run", "In the old run: {cause}")
_OLD_FORMAT_1 = Cause("old_format_1", "The old run is in format 1. It has no id, and its release had other defaults.")
_NEW_FORMAT_1 = Cause("new_format_1", "The new run is in format 1. Check that the two runs are in the right order.")
_NO_TANKS = Cause(
    "compared_without_tanks", "A run came without its tanks, so neither its inputs nor its invalid tanks are compared."
)
_NO_LEVELS = Cause("levels_not_compared", "Levels are not compared. {cause}")
_NO_SITE = Cause("compared_without_site", "There is no site boundary, so all ground counts as off site.")
_OLD_SITE = Cause("old_site_used", "The new run has no site boundary, so the old one's is used.")
_SITE_GROWN = Cause("site_grown", "The site has gained {area:.0f} m², which no longer count as off site.")
_OLD_TARGETS = Cause("old_targets_used", "The new run has no targets, so the old one's are used.")
_OTHER_SITE = Cause(
    "counted_with_other_site",
    "The study counted its people with its own site boundary, so those inside that one are left out.",
    MISSING,
)
_TARGETS_CHANGED = Cause("targets_changed", "The targets have changed. People off site, by zone: {counts}.")
_NOT_FREED = Cause("not_freed", "Where zones are missing, the layer shrunk shows ground that may not be freed.")
_RULED_OUT = Cause("zones_ruled_out", "With their new inputs these tanks have no zones. Check those inputs.")


class Side(NamedTuple):
    """One of the two runs, with its surroundings."""

    run: Run
    targets: list[Layer]
    site: Layer | None


@dataclass(frozen=True)
class _Map:
    """The zones or the levels of both runs: an area for each of `names`, the most severe first."""

    kind: str
    names: list[str]
    old: list[Any]
    new: list[Any]
    when_worse: Cause


class Comparison:
    """Both runs are drawn in the new one's CRS and with one matrix, so that only real differences remain."""

    def __init__(self, old: Side, new: Side, settings: CompareSettings, geometry: Geometry, feedback: Feedback) -> None:
        self._old, self._new, self._settings, self._geometry, self._feedback = old, new, settings, geometry, feedback
        self._thresholds = _common_thresholds(old.run, new.run)
        self._plane = Plane(new.run.scenarios.crs, geometry)
        _check_drawable(old.run, self._plane)
        self.findings = _of_the_runs(old.run, new.run)
        self._old_site, self._site = self._sites()
        self._old_people, self._people = self._headcounts()

    def layers(self) -> list[Layer]:
        """Make the layers changes, grown and shrunk, and add to `findings` what they show."""
        changes, zones = self._changes(), self._zones()
        maps = [zones, *self._levels()]
        grown = [(item, shift) for item in maps for shift in self._plane.shifts(item.old, item.new)]
        self._feedback.progress(0.8)
        shrunk = [(item, shift) for item in maps for shift in self._plane.shifts(item.new, item.old)]
        layers = [changes, self._ground("grown", grown), self._ground("shrunk", shrunk)]
        for item in maps:
            self._judge_ground(item, layers[1])
        self._judge_site(zones)
        self._tell_people(zones)
        self._feedback.progress(1.0)
        return layers

    def _note(self, message: str, tanks: Any = ()) -> None:
        self.findings.append(finding_of(message, tanks))

    def _sites(self) -> tuple[Any, Any]:
        """Where only one run has a site, it serves both."""
        old, new = (self._outline(side) for side in (self._old, self._new))
        if new is None:
            self._note(_NO_SITE() if old is None else _OLD_SITE())
            return old, old
        return new if old is None else old, new

    def _outline(self, side: Side) -> Any:
        stated_crs = None if side.site is None or _is_stored(side.site) else self._settings.site_crs
        site = read_site(side.site, stated_crs, self._geometry, self._feedback)
        if side is self._new:
            self.findings += site_findings(side.run.scenarios, site, self._geometry)
        return None if site is None else site.outline(self._plane.crs, self._geometry)

    def _headcounts(self) -> tuple[Headcount | None, Headcount | None]:
        """Where only one run has targets, they serve both."""
        old, old_findings = self._headcount(self._old, self._old_site)
        new, findings = self._headcount(self._new, self._site)
        told = [each.statement for each in self.findings]
        self.findings += [
            *(each for each in findings if each.statement not in told),
            *(_in_old_run(finding) for finding in old_findings if finding not in findings),
        ]
        if old is not None and new is None:
            self._note(_OLD_TARGETS())
        counted = self._new.targets or self._old.targets
        if counted and is_counted(counted[0]) and self._new.site and not _is_stored(self._new.site):
            self._note(_OTHER_SITE())
        return old or new, new or old

    def _headcount(self, side: Side, site: Any) -> tuple[Headcount | None, list[Finding]]:
        if not side.targets:
            return None, []
        crs = self._plane.crs
        return read_headcount(side.run, side.targets, site, crs, self._settings, self._geometry, self._feedback)

    def _changes(self) -> Layer:
        old, new, language = self._old.run, self._new.run, self._settings.language
        pairs = paired(tanks_of(old), tanks_of(new))
        changes = zone_changes(pairs, old.scenarios, new.scenarios, self._thresholds.names, language)
        self.findings += verdict.missing_zones(pairs, changes) + verdict.missing_given(pairs, old, new)
        if any(change.change == "missing" for change in changes):
            self._note(_NOT_FREED())
        removed = {change.tank_id for change in changes if change.change == "removed"}
        if bare := [tank.id for _, tank in pairs if tank and tank.id in removed and not tank.scenarios]:
            self._note(_RULED_OUT(), bare)
        if renamed := _renamed(pairs):
            self._feedback.inform(say("Taken as renamed, since they stand in the same place: {tanks}", tanks=renamed))
        return changes_layer(changes, old.scenarios, new.scenarios, language, self._geometry)

    def _planners(self) -> list[Planner]:
        """A planner for each run. They keep their scraps: tidying could go one way in one and another in the other."""
        runs = (self._old.run, self._new.run)
        return [Planner(run.scenarios, self._plane.crs, self._geometry, "en", smallest=0.0) for run in runs]

    def _zones(self) -> _Map:
        names = self._thresholds.names
        old, new = (self._plane.ranked(planner.bands(), "zone", names) for planner in self._planners())
        return _Map("zone", names, old, new, verdict.WORSE_ZONE)

    def _levels(self) -> list[_Map]:
        """The map of hazard levels, or an empty list unless both runs have levels."""
        planners, matrix = self._planners(), read_matrix(self._settings.matrix)
        old_reason, new_reason = (planner.why_no_levels() for planner in planners)
        if new_reason and not old_reason and not planners[0].is_slow.all():
            self._note(verdict.LEVELS_LOST(cause=new_reason))
        elif new_reason or old_reason:
            self._note(_NO_LEVELS(cause=new_reason or _IN_OLD_RUN(cause=old_reason)))
        if new_reason or old_reason:
            return []
        steps = StepFeedback(self._feedback, 0.1, 0.4), StepFeedback(self._feedback, 0.4, 0.7)
        layers = (planner.levels(matrix, step) for planner, step in zip(planners, steps))
        old, new = (self._plane.ranked(layer, "level", list(LEVELS)) for layer in layers)
        return [_Map("level", list(LEVELS), old, new, verdict.WORSE_LEVEL)]

    def _ground(self, name: str, shifts: list[tuple[_Map, Shift]]) -> Layer:
        plane, shapes = self._plane, [shift.shape for _, shift in shifts]
        severe = column_of([item.names[shift.severe] for item, shift in shifts])
        mild = column_of([[*item.names, OUTSIDE][shift.mild] for item, shift in shifts])
        is_growth = name == "grown"
        columns = {
            "map": column_of([item.kind for item, _ in shifts]),
            "from": mild if is_growth else severe,
            "to": severe if is_growth else mild,
            "area_m2": np.round([plane.size(shape) for shape in shapes], 2),
            "off_m2": np.round([plane.size(self._off_site(shape)) for shape in shapes], 2),
            "people": np.array([self._people.within(shape, plane.crs) if self._people else np.nan for shape in shapes]),
        }
        style = shift_style(is_growth, self._thresholds.names, list(LEVELS), self._settings.language)
        style = described(style, name, self._settings.language)
        return Layer(name, columns, [self._geometry.dump(shape) for shape in shapes], plane.crs, "MultiPolygon", style)

    def _off_site(self, shape: Any) -> Any:
        return shape if self._site is None else self._geometry.difference(shape, self._site)

    def _judge_ground(self, item: _Map, grown: Layer) -> None:
        rows = np.flatnonzero((grown.columns["map"] == item.kind) & (grown.columns["off_m2"] > 0))
        if len(rows):
            area = np.ceil(round(grown.columns["off_m2"][rows].sum() * 10, 6)) / 10
            self._note(item.when_worse(area=area, rank=grown.columns["to"][rows[0]]))

    def _judge_site(self, zones: _Map) -> None:
        if self._site is self._old_site:
            return
        plane, geometry = self._plane, self._geometry
        given_up = plane.within(geometry.difference(self._old_site, self._site), geometry.union(zones.new))
        if area := plane.size(plane.wider_than(given_up, SAME_PLACE)):
            self._note(verdict.SITE_GIVEN_UP(area=area))
        if area := plane.size(plane.wider_than(geometry.difference(self._site, self._old_site), SAME_PLACE)):
            self._note(_SITE_GROWN(area=area))

    def _tell_people(self, zones: _Map) -> None:
        if self._people is None or self._old_people is None:
            return
        # Each run's targets in each run's zones, which tells a change of targets from a change of zones.
        by_old, by_new = (
            np.array([[people.within(area, self._plane.crs) for area in areas] for areas in (zones.old, zones.new)])
            for people in (self._old_people, self._people)
        )
        counts = ", ".join(
            f"{name} {round(old, 1):.10g} → {round(new, 1):.10g}"
            for name, old, new in zip(zones.names, by_old[0], by_new[1])
        )
        if np.abs(by_old - by_new).max() > _SAME_COUNT:
            self._note(_TARGETS_CHANGED(counts=counts))
        else:
            self._feedback.inform(say("People off site, by zone: {counts}.", counts=counts))


def _is_stored(site: Layer) -> bool:
    return {"run", "findings"} <= set(site.columns)


def _common_thresholds(old: Run, new: Run) -> ThresholdSet:
    """The thresholds of both runs, which must agree. Those of a run without zones do not matter."""
    before, after = old.scenarios.thresholds, new.scenarios.thresholds
    if not len(new.scenarios):
        return before
    if len(old.scenarios) and not stored_set(before.spec).agrees_with(stored_set(after.spec)):
        raise InputError(
            say(
                'The old run has the thresholds "{old}" and the new one "{new}", whose zones are defined otherwise. '
                "Run both with the same thresholds.",
                old=shown(before.name),
                new=shown(after.name),
            )
        )
    return after


def _check_drawable(old: Run, plane: Plane) -> None:
    if not len(old.scenarios):
        return
    with np.errstate(invalid="ignore"):
        is_drawable = old.scenarios.ground(plane.crs).is_drawable
    if not is_drawable.all():
        raise InputError(
            say(
                "The old zones of {tanks} cannot be drawn in {crs}. Check that both runs are of one site.",
                tanks=few_of(old.scenarios.name[~is_drawable]),
                crs=plane.crs.name,
            )
        )


def _in_old_run(finding: Finding) -> Finding:
    return replace(finding, statement=_IN_OLD_RUN(cause=finding.statement.text).statements[0])


def _of_the_runs(old: Run, new: Run) -> list[Finding]:
    """The findings about the two runs, beside the new run's own."""
    findings = [_in_old_run(finding) for finding in old.with_findings(MISSING, ERROR)]
    if not old.id and (len(old.found) or old.tanks):
        findings.append(finding_of(_OLD_FORMAT_1()))
    if not new.id and (len(new.found) or new.tanks):
        findings.append(finding_of(_NEW_FORMAT_1()))
    if old.tanks is None or new.tanks is None:
        findings.append(finding_of(_NO_TANKS()))
    return findings


def _renamed(pairs: list[tuple[Tank | None, Tank | None]]) -> str:
    return few_of([f"{old.id} → {new.id}" for old, new in pairs if old and new and old.name != new.name])
