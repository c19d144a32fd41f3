"""A run of the tanks, with the fires of their bunds added."""

from __future__ import annotations

import json
from dataclasses import replace

import numpy as np

from ..core.feedback import Feedback, StepFeedback
from ..core.findings import ASSUMED, METHOD, MISSING, UNASSESSED, Cause, Finding, finding_of, gravest_first, grouped
from ..core.layer import Geometry, Layer, column_of, texts
from ..core.messages import shown
from ..declarations.zone_settings import RunSettings
from ..ground import earth
from ..hazards.phenomena.bund_fire import BUND_FIRE, BundFire, bund_fire, can_spill, fuels_of
from ..hazards.phenomena.fuels import remark_on_fuel
from ..inventory.bunds import Bunds, read_bunds
from ..inventory.stated import for_phenomenon, ruled_out, stated_of
from ..inventory.tanks import Inventory, holding
from ..models.outline import Walls
from ..tables.remarks import Remarks, refuse_bad_scenarios
from .given import NOT_DRAWABLE_THERE, doubt_far_ones, invalid_rows, wrapped_findings
from .ids import with_bunds_id
from .model import Run
from .physics import Physics
from .scenarios import Scenarios

_OWN_OPTIONS = {"crs": "bunds_crs", "ignore": "bunds_ignore"}

INVALID_BUNDS = Cause("bunds_invalid", "The zones of invalid bunds are missing: {names}.", MISSING)
_NOT_ASSESSED = Cause(
    "bund_fires_not_assessed",
    "Bund fires were not assessed. They often decide the hazard levels off site. Give the bunds, or a reason to rule "
    "them out.",
    UNASSESSED,
)
_PART_OF_LAYER = Cause(
    "bunds_part_of_layer",
    "This covers only {count} of {total} bunds. The others were not selected, or are filtered out.",
    MISSING,
)
_OF_ROWS = Cause("bund_rows", "Bunds ({names}): {cause}")
_OF_LAYER = Cause("bund_layer", "In the bunds: {cause}")
BUND_CODES = (INVALID_BUNDS.code, _PART_OF_LAYER.code, _OF_ROWS.code)
_OUTSIDE = Cause(
    "outside_every_bund", "The tank stands in no bund, so the fire of its spill is not assessed.", UNASSESSED
)
_NOTHING_KNOWN = Cause(
    "bund_without_product", "It has no product and no valid tank, so its fire is missing. Give it a product.", MISSING
)
_INVALID_TANK = Cause(
    "bund_invalid_tank", "It holds a tank of unknown product, so its zones may be too small.", MISSING
)
_NOTHING_BURNS = Cause("bund_nothing_burns", "It holds no flammable liquid, so it has no fire.", tier=ASSUMED)
_TOO_WEAK = Cause("bund_too_weak", "No threshold is reached, so there are no zones.", tier=METHOD)
_CLASS_OF_TANKS = Cause("bund_class_of_tanks", "Probability class taken as the likeliest of its tanks'.", ASSUMED)
_ASSUMED_CLASS = Cause("bund_prob_class", "Probability class taken as {value}.", ASSUMED)
_OFFICIAL = Cause("bund_official", "Official distances, drawn as given.", tier=ASSUMED)
_SECOND_HAND = Cause(
    "bund_fire_second_hand", "The bund fire's relations are second-hand, and its wind is assumed.", tier=METHOD
)


def without_bunds(run: Run, inventory: Inventory, physics: Physics) -> Run:
    """Say that bund fires were not assessed, unless no tank could have one or they are ruled out."""
    burns, reasons = _could_spill(physics), stated_of(physics.tanks.stated, BUND_FIRE.name, "excluded")
    findings = _exclusions(burns, reasons, inventory.table.ids)
    return run.with_more_findings(findings + [finding_of(_NOT_ASSESSED())] * bool((burns & (reasons == "")).any()))


def _could_spill(physics: Physics) -> np.ndarray:
    return holding(physics.tanks.product, physics.rules.products, can_spill)


def _exclusions(burns: np.ndarray, reasons: np.ndarray, ids: np.ndarray) -> list[Finding]:
    messages = Remarks(len(ids))
    for reason in dict.fromkeys(reasons[burns & (reasons != "")].tolist()):
        messages.add(burns & (reasons == reason), ruled_out(BUND_FIRE.name, reason))
    return grouped(messages.texts, ids)


class _Fires:
    """The bunds, with the tanks that stand in each, and the fires of those that have one."""

    def __init__(
        self, bunds: Bunds, inventory: Inventory, physics: Physics, before: Scenarios, settings: RunSettings
    ) -> None:
        self.before, self.product_names = before, inventory.table.product_names
        self.bunds, self.settings, self.rules, self.tanks = bunds, settings, physics.rules, physics.tanks
        self.reasons = stated_of(self.tanks.stated, BUND_FIRE.name, "excluded")
        self.burns = _could_spill(physics)
        centres = earth.in_space(inventory.place.lon, inventory.place.lat)
        self.inside: dict[int, np.ndarray] = {}
        for row, origin in bunds.origins.items():
            near = np.flatnonzero(
                np.linalg.norm(centres - earth.in_space(origin.lon, origin.lat), axis=1) <= origin.extent
            )
            east, north = earth.offsets(origin.lon, origin.lat, centres[near])
            self.inside[row] = near[Walls.of(origin.rings).surround(east + 1j * north)]
        valid = [row for row in bunds.origins if not bunds.table.errors.present[row]]
        self.fires = {row: fire for row in valid if (fire := self._fire(row)) is not None}

    def _tell(self, row: int, message: str) -> None:
        self.bunds.table.warnings.include_at(np.array([row]), column_of([message]))

    def _feeding(self, row: int) -> np.ndarray:
        inside = self.inside[row]
        return inside[self.burns[inside] & (self.reasons[inside] == "")]

    def _products(self, row: int) -> list[tuple[str, str]]:
        """Give the bund's own product, or else its tanks', as our keys and the user's names."""
        if self.bunds.product[row]:
            return [(self.bunds.product[row], self.bunds.table.product_names[row])]
        feeding = self._feeding(row)
        return list(dict.fromkeys(zip(self.tanks.product[feeding].tolist(), self.product_names[feeding].tolist())))

    def _fire(self, row: int) -> BundFire | None:
        bunds, rules, inside = self.bunds, self.rules, self.inside[row]
        held = self._products(row)
        reason = bunds.excluded[row] or for_phenomenon(self.settings.exclude, BUND_FIRE.name)
        if reason := reason or (not held and next(filter(None, self.reasons[inside]), "")):
            self._tell(row, ruled_out(BUND_FIRE.name, shown(reason, 300)))
            return None
        products = [(rules.products[key], named) for key, named in held if can_spill(rules.products[key])]
        is_doubtful = not bunds.product[row] and (not len(inside) or (self.tanks.product[inside] == "").any())
        if not products:
            self._tell(row, _NOTHING_KNOWN() if is_doubtful else _NOTHING_BURNS())
            return None
        origin = bunds.origins[row]
        fuels = fuels_of(origin, products, rules.conditions)
        fire = bund_fire(origin, fuels, rules.conditions, rules.thresholds.steady_fluxes)
        self._tell(row, _INVALID_TANK() if is_doubtful else "")
        self._tell(
            row, _OFFICIAL() if self.is_official(row) else remark_on_fuel(rules.products[fuels[fire.worst].product])
        )
        if np.isnan(fire.radii[-1]) and not self.is_official(row):
            self._tell(row, _TOO_WEAK())
            return None
        return fire

    def is_official(self, row: int) -> bool:
        return self.rules.thresholds.is_french and not np.isnan(self.bunds.official[row, -1])

    def radii(self, row: int) -> np.ndarray:
        if self.is_official(row):
            return np.where(self.bunds.official[row] > 0, self.bunds.official[row], np.nan)
        return self.rules.rounded(self.fires[row].radii)

    def prob_class(self, row: int) -> str:
        """Give its own, or else its tanks' for a bund fire, the site's for one, or the likeliest of its tanks' own."""
        settings, feeding = self.settings, self._feeding(row)
        if self.bunds.prob_class[row]:
            return str(self.bunds.prob_class[row])
        of_site = for_phenomenon(settings.class_of, BUND_FIRE.name) or ""
        stated = stated_of(self.tanks.stated[feeding], BUND_FIRE.name, "prob_class")
        classes = [own or of_site or self._likeliest_of(tank) for own, tank in zip(stated, feeding)] or [of_site]
        likeliest = min(name or settings.default_prob_class or "" for name in classes)  # none, if one is unknown
        if likeliest and likeliest != of_site:
            message = _CLASS_OF_TANKS() if likeliest in classes else _ASSUMED_CLASS(value=likeliest)
            self.bunds.table.assumptions.include_at(np.array([row]), column_of([message]))
        return str(likeliest)

    def _likeliest_of(self, tank: int) -> str:
        classes = [self.tanks.prob_class[tank], *self.before.prob_class[self.before.number == tank + 1]]
        return str(min(filter(None, classes), default=""))

    def kinetics(self, row: int) -> str:
        usual = "slow" if BUND_FIRE.name in self.settings.slow else "fast"
        stated = stated_of(self.tanks.stated[self._feeding(row)], BUND_FIRE.name, "kinetics")
        return str(self.bunds.kinetics[row] or min((each or usual for each in stated), default=usual))

    def scenarios(self) -> Scenarios:
        before = self.before
        rows, fires, zones = np.array(list(self.fires), int), list(self.fires.values()), len(before.thresholds.zones)
        radii = np.array([self.radii(row) for row in rows]).reshape(-1, zones)
        methods = column_of(["official" if self.is_official(row) else "solid_flame" for row in rows])
        return Scenarios.of(
            before.crs,
            before.thresholds,
            radii,
            name=self.bunds.table.ids[rows],
            number=before.number.max(initial=len(self.tanks)) + rows + 1,
            phenomenon=texts(len(rows), BUND_FIRE.name),
            product=column_of([fire.fuels[fire.worst].product for fire in fires]),
            prob_class=column_of([self.prob_class(row) for row in rows]),
            kinetics=column_of([self.kinetics(row) for row in rows]),
            warnings=self.bunds.table.warnings.texts[rows],
            lon=np.array([fire.origin.lon for fire in fires]),
            lat=np.array([fire.origin.lat for fire in fires]),
            origin=column_of([fire.origin for fire in fires]),
            fuels=column_of(["json:" + json.dumps(fire.fuels, separators=(",", ":")) for fire in fires]),
            is_unreached=np.isnan(radii),
            method=np.repeat(methods, zones).reshape(-1, zones),
        )

    def findings(self, tank_ids: np.ndarray) -> list[Finding]:
        table, is_outside = self.bunds.table, self.burns & (self.reasons == "")
        for inside in self.inside.values():
            is_outside[inside] = False
        findings = grouped(np.where(is_outside, texts(1, _OUTSIDE()), texts(1)), tank_ids)
        if not for_phenomenon(self.settings.exclude, BUND_FIRE.name):
            findings += _exclusions(self.burns, self.reasons, tank_ids)
        if table.errors.present.any():
            findings.append(invalid_rows(INVALID_BUNDS, table))
        if (table.layer.total_rows or 0) > table.count:
            findings.append(finding_of(_PART_OF_LAYER(count=table.count, total=table.layer.total_rows)))
        findings += [finding_of(_SECOND_HAND())] * bool(self.fires)
        return findings + wrapped_findings(
            table, np.isin(np.arange(table.count), list(self.fires)), _OF_ROWS, _OF_LAYER
        )


def with_bunds(
    run: Run, inventory: Inventory, layer: Layer | None, settings: RunSettings, geometry: Geometry, feedback: Feedback
) -> Run:
    """Add the fires of the bunds to a run that has just been computed."""
    physics, tanks, crs = run.known_physics, run.tanks, run.found.crs
    if physics is None or tanks is None:
        return run
    if layer is None:
        return without_bunds(run, inventory, physics)
    own_options = StepFeedback(feedback, 1.0, 1.0, _OWN_OPTIONS)
    bunds = read_bunds(layer, settings, physics.rules.products, geometry, own_options)
    fires, table = _Fires(bunds, inventory, physics, run.found, settings), bunds.table
    added, rows = fires.scenarios(), np.array(list(fires.fires), int)
    doubt_far_ones(table, rows, added, tanks)
    is_drawable = added.is_drawable
    table.errors.add(np.isin(np.arange(table.count), rows[~is_drawable]), NOT_DRAWABLE_THERE(crs=crs.name))
    if not settings.skip_invalid:
        refuse_bad_scenarios(table.layer, table.ids, table.errors, own_options, table.columns.advice)
    added = replace(added, warnings=table.warnings.texts[rows]).take(is_drawable)
    tanks = replace(tanks, columns=tanks.columns | {"bunds_file": texts(len(tanks), shown(layer.file_name, 255))})
    findings = gravest_first([*run.findings, *fires.findings(inventory.table.ids)])
    return Run(with_bunds_id(run.id, bunds, added), run.found.followed_by(added), tanks, findings, physics)
