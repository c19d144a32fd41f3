"""The layers that several jobs read."""

from __future__ import annotations

from dataclasses import replace

from ..core.job import Port
from ..core.messages import say

INVENTORY = Port(
    "inventory",
    say("Tanks"),
    say("Points or outlines, or a table with coordinates. Columns that are not chosen are found by their names."),
)
ZONES = Port("zones", say("Hazard zones"), say("The zones from a run of the hazard zones."))
TANKS = Port(
    "tanks", say("Tank results"), say("Every input row of that run, with its status, inputs and results."), kind="Point"
)
OPTIONAL_TANKS = replace(TANKS, optional=True)
