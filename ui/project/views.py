"""The ways of looking at a study. Their colours would mix, so one is visible at a time."""

from __future__ import annotations

from ...boilover_physics.core.messages import say
from ...boilover_physics.declarations.outputs import OUTPUTS

# The roles of a study's layers, from the top of the map down.
ORDER = (*(output.role for output in OUTPUTS), "dose")
PART = "#"  # before the number of a further layer of one result
VIEWS = {
    "zones": (say("Zones"), ("tanks", "flames", "zones")),
    "bands": (say("Bands"), ("tanks", "flames", "bands")),
    "levels": (say("Hazard levels"), ("tanks", "slow", "levels")),
    "aggregated": (say("Aggregated zones"), ("tanks", "slow", "aggregated")),
    "exposure": (say("Exposure"), ("tanks", "exposed", "exposure")),
    "dose": (say("Dose raster"), ("tanks", "dose")),
    "changes": (say("Changes"), ("tanks", "shrunk", "grown")),
    "projections": (say("Thrown oil and roofs"), ("projections/tanks", "spills", "projections")),
    "domino": (say("Domino effects"), ("domino", "domino_tanks")),
    "limits": (say("Fill limits"), ("limits",)),
    "vents": (say("Vents"), ("vents",)),
    "frequency": (say("BLEVE frequency"), ("frequency",)),
}


def whole_of(role: str) -> str:
    return role.partition(PART)[0]


def place_of(role: str) -> int:
    return ORDER.index(whole_of(role)) if whole_of(role) in ORDER else len(ORDER)
