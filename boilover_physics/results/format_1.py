"""Results in format 1, whose zones could be smaller than those that their tanks get now."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.layer import Layer
from ..core.messages import say, shown
from ..hazards.scenarios import Rules
from ..inventory.tanks import Tanks
from .tank_fields import is_format_1, stored_numbers, stored_rules, stored_tanks, stored_texts

_ANY_CRUDE = "is read as heavy_crude"  # the warning that is all that format 1 keeps of a crude with no grade
_MOST_LISTED = 12


def outgrown_zones(zones: Layer, tanks: Layer) -> list[str]:
    """A message that lists the zones that would now be larger, if there are any."""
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
    for scenarios in rules.assess(_as_read_today(tanks, rules), stored_texts(tanks, "status") != "invalid"):
        name = scenarios.phenomenon.name
        for row, radii in zip(scenarios.rows, scenarios.radii):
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
    return [
        say(
            "This result is from an earlier release. Run its tanks again, since zones would now be larger ({count}): "
            "{zones}.",
            count=len(grown),
            zones=", ".join(listed),
        )
    ]


def _as_read_today(layer: Layer, rules: Rules) -> Tanks:
    tanks = stored_tanks(layer, rules)
    is_any_crude = np.array([_ANY_CRUDE in text for text in stored_texts(layer, "warnings")], bool)
    as_light_crude = tanks.level * tanks.area * rules.products["light_crude"].density_at(tanks.temperature)
    return replace(tanks, other_mass=np.where(is_any_crude, as_light_crude, np.nan))
