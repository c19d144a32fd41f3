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
ZONES = Port("zones", say("Hazard zones"), say("The zones from a run of the hazard zones."), is_run=True)
TANKS = Port(
    "tanks",
    say("Tank results"),
    say("Every input row of that run, with its status, inputs and results. If not given, they are looked for."),
    kind="Point",
    stored_with=ZONES.name,
    table="tanks",
)
OPTIONAL_TANKS = replace(TANKS, optional=True)
TARGETS = Port(
    "targets", say("Targets"), say("Homes, roads or any points, lines or polygons, in any CRS."), positional=True
)
SITE = Port("site", say("Site boundary"), say("What lies inside it is left out."), optional=True)
SCENARIOS = Port(
    "scenarios",
    say("Given scenarios"),
    say(
        "Your own, from other tools: points, lines or polygons with the columns name, sels, sel and sei (m from the "
        "shape, or not reached), prob_class and kinetics."
    ),
    optional=True,
)
