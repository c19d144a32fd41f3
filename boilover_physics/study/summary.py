"""A study in a few lines."""

from __future__ import annotations

import numpy as np

from ..core.causes import MISSING
from ..core.findings import few_of
from ..core.layer import Layer
from ..core.messages import say, shown
from ..planning.pprt import CLASSES
from ..run.model import Run
from ..run.stored_fields import stored_texts


def summary(run: Run, exposure: Layer | None) -> list[str]:
    with_zones = int((stored_texts(run.tanks, "status") == "ok").sum()) if run.tanks else 0
    count = say(
        "Run {id}, study {study}. Tanks with zones: {count} of {total}.",
        id=run.id,
        study=run.study,
        count=with_zones,
        total=len(run.tanks or ()),
    )
    return [count, *_gaps(run), *_furthest(run), *_worst_gravity(exposure)]


def _gaps(run: Run) -> list[str]:
    """The lines on what is missing. They go before the figures, which hold only for what was computed."""
    return [say("INCOMPLETE: {cause}", cause=finding.statement.text) for finding in run.with_findings(MISSING)]


def _furthest(run: Run) -> list[str]:
    scenarios, lines = run.scenarios, []
    for zone, radii in zip(scenarios.thresholds.names, scenarios.radii.T):
        if np.isfinite(radii).any():
            scenario = np.nanargmax(radii)
            radius, tank = np.ceil(np.round(radii[scenario], 6)), shown(scenarios.name[scenario], 40)
            lines.append(say("Furthest {zone}: {radius:.0f} m, from {tank}.", zone=zone, radius=radius, tank=tank))
    return lines


def _worst_gravity(exposure: Layer | None) -> list[str]:
    if exposure is None:
        return [say("No targets were given, so nobody is counted.")]
    gravities = stored_texts(exposure, "gravity")
    doubts = [text for text in dict.fromkeys(stored_texts(exposure, "warnings")) if text]
    for gravity in CLASSES:
        if (gravities == gravity).any():
            tanks = list(dict.fromkeys(stored_texts(exposure, "tank_id")[gravities == gravity]))
            return [say("Worst gravity: {gravity} ({tanks}).", gravity=gravity, tanks=few_of(tanks)), *doubts]
    return []
