"""Two runs side by side: the layers changes, grown and shrunk, and what a reader must know of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.feedback import Feedback
from ..core.findings import ERROR, MISSING, Cause, Finding, few_of, finding_of
from ..core.layer import Geometry, Layer, Shape, column_of
from ..core.messages import say, shown
from ..declarations.study_settings import CompareSettings
from ..errors import InputError
from ..hazards.thresholds import ThresholdSet, stored_set
from ..inventory.site import read_site
from ..planning.off_site import site_findings
from ..planning.pprt import LEVELS, WEIGHTS, Matrix, read_matrix
from ..run.model import Run
from ..styles.fields import described
from ..styles.layers import shift_style
from .accidents import Accidents, Neighbourhood
from .attribution import RULES, SITE, VERSION, Attribution
from .gaps import new_gaps
from .ground import Plane, Shift
from .maps import Map, Maps
from .pairing import SAME_PLACE, Pairs, paired, tanks_of
from .people import Headcount, is_counted, read_headcount
from .verdict import reasons_among
from .zone_changes import Change, changes_layer, zone_changes

OUTSIDE = "outside"  # of every zone or level
_SAME_COUNT = 0.01  # people

_SITE_GIVEN_UP = Cause("worse_site", "{area:.1f} m² within the zones were on site, and are now off site.")
_LEVELS_LOST = Cause("worse_levels_lost", "The old run has hazard levels and the new one has none. {cause}", MISSING)
_HIDDEN = Cause(
    "worse_by_same_rules",
    "By the same rules and the same version, these would reach further off site than before: {names}.",
)
_DUE_TO = {
    SITE: Cause("due_to_site", "Due to the site, the zones of these have changed: {names}."),
    RULES: Cause(
        "due_to_rules", "Due to the settings or the products' properties, the zones of these have changed: {names}."
    ),
    VERSION: Cause("due_to_version", "Due to the version of this program, the zones of these have changed: {names}."),
}
_OTHER_MATRIX = Cause("matrix_changed", "The studies have different matrices. Both are judged by the new one's.")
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
_TARGETS_CHANGED = Cause(
    "targets_changed", "The targets have changed. People off site in each zone, less the zones inside it: {counts}."
)
_NOT_FREED = Cause("not_freed", "Where zones are missing, the layer shrunk shows ground that may not be freed.")
_RULED_OUT = Cause("zones_ruled_out", "With their new inputs these tanks have no zones. Check those inputs.")


class Side(NamedTuple):
    """One of the two runs, with its surroundings."""

    run: Run
    targets: list[Layer]
    site: Layer | None


class Comparison:
    """Both runs are drawn in the new one's CRS and with one matrix, so that only real differences remain."""

    def __init__(self, old: Side, new: Side, settings: CompareSettings, geometry: Geometry, feedback: Feedback) -> None:
        self._old, self._new, self._settings, self._geometry, self._feedback = old, new, settings, geometry, feedback
        self._thresholds = _common_thresholds(old.run, new.run)
        self._plane = Plane(new.run.scenarios.crs, geometry)
        _check_drawable(old.run, self._plane)
        self.findings = _of_the_runs(old.run, new.run)
        self._site_doubts: list[Finding] = []
        self._people_doubts: list[Finding] = []
        self._old_site, self._site = self._sites()
        self._old_people, self._people = self._headcounts()
        self._matrix = self._common_matrix()

    def layers(self) -> list[Layer]:
        """Make the layers changes, grown and shrunk, and add to `findings` what they show."""
        old, new, plane = self._old.run, self._new.run, self._plane
        pairs, attribution = paired(tanks_of(old), tanks_of(new)), Attribution(old, new)
        changes = self._changes(pairs, attribution)
        accidents = Accidents(old.scenarios, new.scenarios, pairs, plane)
        drawing = Maps(old.scenarios, new.scenarios, accidents.before, self._thresholds.names, plane)
        maps = [drawing.zones(), *self._levels(drawing), *drawing.partial()]
        grown = [(item, shift) for item in maps for shift in plane.shifts(item.allowed, item.new)]
        self._feedback.progress(0.8)
        shrunk = [(item, shift) for item in maps for shift in plane.shifts(item.new, item.old)]
        layers = [changes, self._ground("grown", grown), self._ground("shrunk", shrunk)]
        for item in maps:
            self._judge_ground(item, layers[1])
        self._judge_site(maps[0])
        self._judge_hidden_growth(pairs, attribution, accidents)
        self._judge_accidents(accidents)
        self._tell_people(maps[0])
        self._feedback.progress(1.0)
        return layers

    def _note(self, message: str, tanks: Sequence[str] = ()) -> None:
        self.findings.append(finding_of(message, tanks))

    def _sites(self) -> tuple[Shape | None, Shape | None]:
        """Where only one run has a site, it serves both."""
        old, new = (self._outline(side) for side in (self._old, self._new))
        if new is None:
            self._note(_NO_SITE() if old is None else _OLD_SITE())
            return old, old
        return new if old is None else old, new

    def _outline(self, side: Side) -> Shape | None:
        stated_crs = None if side.site is None or _is_stored(side.site) else self._settings.site_crs
        site = read_site(side.site, stated_crs, self._geometry, self._feedback)
        if side is self._new or self._new.site is None:
            found = site_findings(self._new.run.scenarios, site, self._geometry)
            self.findings += found
            self._site_doubts += [finding for finding in found if finding.severity == MISSING]
        return None if site is None else site.outline(self._plane.crs, self._geometry)

    def _headcounts(self) -> tuple[Headcount | None, Headcount | None]:
        """Where only one run has targets, they serve both."""
        old, old_findings = self._headcount(self._old, self._old_site)
        new, findings = self._headcount(self._new, self._site)
        self._people_doubts = [each for each in (findings if new else old_findings) if each.severity == MISSING]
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
            self._people_doubts.append(self.findings[-1])
        return old or new, new or old

    def _headcount(self, side: Side, site: Shape | None) -> tuple[Headcount | None, list[Finding]]:
        if not side.targets:
            return None, []
        crs = self._plane.crs
        return read_headcount(side.run, side.targets, site, crs, self._settings, self._geometry, self._feedback)

    def _common_matrix(self) -> Matrix:
        if self._settings.matrix or self._people is None or self._old_people is None:
            return read_matrix(self._settings.matrix)
        old, new = self._old_people.rules.matrix, self._people.rules.matrix
        if not (self._new.targets and is_counted(self._new.targets[0])):
            return old
        if (old.ranks != new.ranks).any() or old.verdicts != new.verdicts:
            self._note(_OTHER_MATRIX())
        return new

    def _changes(self, pairs: Pairs, attribution: Attribution) -> Layer:
        old, new, language = self._old.run, self._new.run, self._settings.language
        changes = zone_changes(pairs, old.scenarios, new.scenarios, self._thresholds.names, attribution, language)
        self.findings += new_gaps(pairs, changes, old, new) + _by_cause(changes)
        if any(change.change == "missing" for change in changes):
            self._note(_NOT_FREED())
        removed = {change.tank_id for change in changes if change.change == "removed"}
        if bare := [tank.id for _, tank in pairs if tank and tank.id in removed and not tank.scenarios]:
            self._note(_RULED_OUT(), bare)
        if renamed := _renamed(pairs):
            self._feedback.inform(say("Taken as renamed, since they stand in the same place: {tanks}", tanks=renamed))
        return changes_layer(changes, old.scenarios, new.scenarios, language, self._geometry)

    def _levels(self, drawing: Maps) -> list[Map]:
        """The map of hazard levels, or an empty list unless both runs have levels."""
        old, new = drawing.planner(drawing.old), drawing.planner(drawing.new)
        old_reason, new_reason = old.why_no_levels(), new.why_no_levels()
        if new_reason and not old_reason and not old.is_slow.all():
            self._note(_LEVELS_LOST(cause=new_reason))
        elif new_reason or old_reason:
            self._note(_NO_LEVELS(cause=new_reason or _IN_OLD_RUN(cause=old_reason)))
        return [] if new_reason or old_reason else [drawing.levels(self._matrix, self._feedback)]

    def _ground(self, name: str, shifts: list[tuple[Map, Shift]]) -> Layer:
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
        others = [rank for rank in dict.fromkeys(severe) if rank not in (*self._thresholds.names, *LEVELS)]
        style = shift_style(is_growth, self._thresholds.names, list(LEVELS), others, self._settings.language)
        style = described(style, name, self._settings.language)
        return Layer(name, columns, [self._geometry.dump(shape) for shape in shapes], plane.crs, "MultiPolygon", style)

    def _off_site(self, shape: Shape) -> Shape:
        return shape if self._site is None else self._geometry.difference(shape, self._site)

    def _judge_ground(self, item: Map, grown: Layer) -> None:
        rows = np.flatnonzero((grown.columns["map"] == item.kind) & (grown.columns["off_m2"] > 0))
        if len(rows):
            area = np.ceil(round(grown.columns["off_m2"][rows].sum() * 10, 6)) / 10
            self._note(item.when_worse(area=area, rank=grown.columns["to"][rows[0]]))

    def _judge_site(self, zones: Map) -> None:
        if self._site is None or self._old_site is None or self._site is self._old_site:
            return
        plane, geometry = self._plane, self._geometry
        given_up = plane.within(geometry.difference(self._old_site, self._site), geometry.union(zones.new))
        if area := plane.size(plane.wider_than(given_up, SAME_PLACE)):
            self._note(_SITE_GIVEN_UP(area=area))
        if area := plane.size(plane.wider_than(geometry.difference(self._site, self._old_site), SAME_PLACE)):
            self._note(_SITE_GROWN(area=area))

    def _judge_hidden_growth(self, pairs: Pairs, attribution: Attribution, accidents: Accidents) -> None:
        hidden = {
            scenario: zones
            for old, new in pairs
            if old and new
            for name, scenario in new.scenarios.items()
            if (zones := attribution.hidden_growth(old, new, name)).any()
        }
        scenarios = self._new.run.scenarios.take(list(hidden))
        if hidden and (is_off := (accidents.leaves(scenarios, self._site) & list(hidden.values())).any(axis=1)).any():
            self._note(_HIDDEN(names=scenarios.named(is_off)))

    def _judge_accidents(self, accidents: Accidents) -> None:
        if self._people and self._old_people and self._thresholds.is_french:
            old = Neighbourhood(self._old_people, self._old_site, self._old_people.rules)
            new = Neighbourhood(self._people, self._site, self._people.rules._replace(matrix=self._matrix))
            if self._settings.matrix:
                old = old._replace(rules=old.rules._replace(matrix=self._matrix))
            self.findings += accidents.graver(old, new) + accidents.graver_by_others(old, new)
        if not reasons_among(self.findings) and (why := self._why_not_all_is_compared()):
            self.findings += accidents.not_shown_harmless(why, None if self._site_doubts else self._site)

    def _why_not_all_is_compared(self) -> str:
        if self._site_doubts:
            return say("The site boundary is in doubt, so all ground counts as off site.")
        if not self._thresholds.is_french:  # which alone have levels and gravity
            return ""
        if not {*self._old.run.scenarios.prob_class, *self._new.run.scenarios.prob_class} <= set(WEIGHTS):
            return say("Give every scenario its probability class in both runs, so that levels and verdicts compare.")
        if self._people is None or self._people_doubts:
            return say("Give all the people around, so that gravity compares.")
        return ""

    def _tell_people(self, zones: Map) -> None:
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
            self._feedback.inform(
                say("People off site in each zone, less the zones inside it: {counts}.", counts=counts)
            )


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


def _by_cause(changes: list[Change]) -> list[Finding]:
    """Say apart what has changed the zones, unless that is the site alone."""
    names = {due: list(dict.fromkeys(each.tank_id for each in changes if due in each.due_to)) for due in _DUE_TO}
    if not names[RULES] and not names[VERSION]:
        return []
    return [finding_of(cause(names=few_of(names[due]))) for due, cause in _DUE_TO.items() if names[due]]


def _renamed(pairs: Pairs) -> str:
    return few_of([f"{old.id} → {new.id}" for old, new in pairs if old and new and old.name != new.name])
