"""Results in format 1, which have no id and no findings, and whose zones could be smaller than today's."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..core.findings import ASSUMED, MISSING, Cause, Finding, errors_in, finding_of, grouped
from ..core.layer import Layer, texts
from ..core.messages import shown
from ..errors import InputError
from ..hazards.rules import Rules
from ..hazards.unassessed import PHENOMENON_NOT_CHOSEN
from ..inventory.table import INVALID_TANKS
from ..inventory.tanks import Tanks
from ..tables.remarks import Remarks
from .stored_fields import stored_numbers, stored_texts
from .tank_fields import INPUT_NAMES, is_format_1, stored_rules, stored_tanks

_ANY_CRUDE = "is read as heavy_crude"  # the warning that is all that format 1 keeps of a crude with no grade
_MOST_LISTED = 12


_OUTGROWN = Cause(
    "zones_now_larger",
    "This result is from an earlier release. Run its tanks again, since zones would now be larger ({count}): {zones}.",
    MISSING,
)
_WITHOUT_TANKS = Cause(
    "earlier_without_tanks",
    "These zones are from an earlier release. Without their tanks, nothing tells if some are missing or too small.",
    MISSING,
)
_ASSUMED_EARLIER = Cause("assumed_earlier", "Assumed: {cause}.", ASSUMED, group_by=("cause",))


def format_1_findings(zones: Layer, tanks: Layer | None) -> list[Finding]:
    """Gather the findings of a run in format 1, which stores none, from the fields of its tanks."""
    if tanks is None:
        return [finding_of(_WITHOUT_TANKS())]
    ids, status = stored_texts(tanks, "tank_id"), stored_texts(tanks, "status")
    remarks = Remarks(len(tanks))
    remarks.add(status == "invalid", INVALID_TANKS())
    not_run, assumed = stored_texts(tanks, "not_run"), stored_texts(tanks, "assumed")
    remarks.add(not_run != "", lambda row: PHENOMENON_NOT_CHOSEN(name=not_run[row]))
    for name, label in INPUT_NAMES.items():
        is_assumed = np.array([name in names.split(", ") for names in assumed])
        remarks.add(is_assumed & (status == "ok"), _ASSUMED_EARLIER(cause=label))
    remarks.include(stored_texts(tanks, "warnings"))
    errors = np.where(status == "invalid", stored_texts(tanks, "reason"), texts(1))
    findings = grouped(remarks.texts, ids) + errors_in(errors, ids)
    with suppress(InputError):  # the run says why its tanks cannot be worked out again
        findings += outgrown_zones(zones, tanks)
    return findings


def outgrown_zones(zones: Layer, tanks: Layer) -> list[Finding]:
    """Give a finding that lists the zones that would now be larger, if there are any."""
    if not is_format_1(tanks):
        return []
    rules = stored_rules(tanks)
    if rules.method == "model":  # its default, so nothing says that it was chosen
        rules = replace(rules, method="larger")
    keys = zip(*(stored_texts(zones, field, "") for field in ("tank_no", "phenomenon", "zone")))
    drawn = dict(zip(keys, stored_numbers(zones, "radius_m")))
    stored_phenomena = stored_texts(tanks, "phenomenon")
    numbers, ids = stored_texts(tanks, "tank_no"), stored_texts(tanks, "tank_id")
    grown = []
    for batch in rules.assess(_as_read_today(tanks, rules), stored_texts(tanks, "status") != "invalid"):
        name = batch.phenomenon.name
        for row, radii in zip(batch.rows, batch.radii):
            # A zone that the user has filtered out is reported elsewhere. One that the run never had counts as 0 m.
            absent = np.nan if name in stored_phenomena[row].split(",") else 0.0
            for zone, radius in zip(rules.thresholds.names, radii):
                before = drawn.get((numbers[row], name, zone), absent)
                if radius > before * (1 + 1e-6):
                    grown.append((radius - before, f"{shown(ids[row], 20)} {zone} {before:.1f} → {radius:.1f} m"))
    if not grown:
        return []
    listed = [text for _, text in sorted(grown, reverse=True)]
    if len(listed) > _MOST_LISTED:
        listed[_MOST_LISTED:] = ["…"]
    return [finding_of(_OUTGROWN(count=len(grown), zones=", ".join(listed)))]


def _as_read_today(layer: Layer, rules: Rules) -> Tanks:
    tanks = stored_tanks(layer, rules)
    is_any_crude = np.array([_ANY_CRUDE in text for text in stored_texts(layer, "warnings")], bool)
    as_light_crude = tanks.level * tanks.area * rules.products["light_crude"].density_at(tanks.temperature)
    return replace(tanks, other_mass=np.where(is_any_crude, as_light_crude, np.nan))
