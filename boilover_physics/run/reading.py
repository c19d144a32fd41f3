"""A run, read back from its stored layers and checked."""

from __future__ import annotations

import numpy as np

from ..core.findings import ASSUMED, MISSING, Cause, Finding, few_of, finding_of, gravest_first
from ..core.layer import Layer
from ..core.messages import say, shown
from ..errors import InputError
from .bookkeeping import read_findings
from .format_1 import format_1_findings
from .model import Run
from .physics import tank_rows
from .stored_fields import stored_texts
from .zones_layer import read_scenarios

ZONES_LEFT_OUT = Cause("zones_left_out", "The zones of these tanks were left out after the run.", MISSING)
_SOME_LEFT_OUT = Cause(
    "scenarios_left_out", "This holds the zones of only {count} of the run's {total} scenarios.", MISSING
)
GIVEN_SCENARIOS = Cause(
    "given_scenarios", "Scenarios whose distances are given, and neither computed nor checked here: {count}.", ASSUMED
)
_GIVEN_LEFT_OUT = Cause(
    "given_left_out", "This holds the zones of only {count} of the run's {total} given scenarios.", MISSING
)
_STALE = Cause("stale_zones", "The stored zones differ from what this version computes. Run them again.", MISSING)
INPUTS_EDITED = Cause(
    "inputs_edited", "OUT OF DATE: the tanks, the given scenarios or the settings have changed since this run.", MISSING
)
SURROUNDINGS_EDITED = Cause(
    "surroundings_edited", "OUT OF DATE: the targets, the site or the rules have changed since this study.", MISSING
)
# Stored by 1.1.0.
Cause("given_edited", "OUT OF DATE: the given scenarios have been edited since this run.", MISSING)
_UNCHECKED = Cause("zones_unchecked", "The zones could not be checked against their tanks: {cause}")


def read_run(zones: Layer, tanks: Layer | None) -> Run:
    """Read and check a stored run, and add to its findings what has gone wrong since it was stored."""
    if tanks is not None:
        _check_pair(zones, tanks)
    described = zones if len(zones) or tanks is None else tanks
    findings_by_run = dict(zip(stored_texts(described, "run", ""), stored_texts(described, "findings", "")))
    run = Run("+".join(sorted(filter(None, findings_by_run))), read_scenarios(zones, tanks), tanks, [])
    findings = [finding for run_id, text in findings_by_run.items() if run_id for finding in read_findings(text)]
    if "" in findings_by_run:
        findings += format_1_findings(zones, tanks)
    findings += map(finding_of, zones.notices)
    run.findings = gravest_first([*findings, *_left_out(run, zones), *_given_left_out(run, findings), *_stale(run)])
    return run


def _check_pair(zones: Layer, tanks: Layer) -> None:
    if not len(tanks):
        raise InputError(
            say(
                "{source} is empty, so it cannot be the tanks of these zones. A temporary layer is not saved with "
                "its project. Run the hazard zones again.",
                source=shown(tanks.name),
            )
        )
    zones_runs, tanks_runs = (set(stored_texts(layer, "run", "")) for layer in (zones, tanks))
    if not zones_runs <= tanks_runs:
        raise InputError(
            say(
                "{zones} is from the run {zones_run}, but {tanks} is from the run {tanks_run}. Use both of one run.",
                zones=shown(zones.name),
                zones_run=few_of(sorted(name or "?" for name in zones_runs)),
                tanks=shown(tanks.name),
                tanks_run=few_of(sorted(name or "?" for name in tanks_runs)),
            )
        )


def _left_out(run: Run, zones: Layer) -> list[Finding]:
    """Scenarios that a filter, a selection or an edit has taken from the zones."""
    scenarios, tanks = run.scenarios, run.tanks
    if tanks is not None:
        tank_rows(scenarios, tanks)  # refuses zones that these tanks lack
        drawn = {(number, name) for (number, _), name in zip(scenarios.keys, scenarios.phenomenon)}
        listed = zip(stored_texts(tanks, "tank_no"), stored_texts(tanks, "phenomenon"))
        is_whole = [all((number, name) in drawn for name in names.split(",") if name) for number, names in listed]
        left_out = stored_texts(tanks, "tank_id")[~np.array(is_whole) & (stored_texts(tanks, "status") == "ok")]
        if len(left_out):
            return [finding_of(ZONES_LEFT_OUT(), left_out)]
    if "scenarios" not in zones.columns:
        return []
    by_run = dict(zip(stored_texts(zones, "run", ""), stored_texts(zones, "scenarios")))
    total = sum(int(count) for count in by_run.values() if count.isdigit())
    return [finding_of(_SOME_LEFT_OUT(count=len(scenarios), total=total))] if len(scenarios) < total else []


def _given_left_out(run: Run, findings: list[Finding]) -> list[Finding]:
    counts = [str(item.statement.values["count"]) for item in findings if item.code == GIVEN_SCENARIOS.code]
    count, total = run.scenarios.is_given.sum(), sum(int(text) for text in counts if text.isdigit())
    return [finding_of(_GIVEN_LEFT_OUT(count=count, total=total))] if count < total else []


def _stale(run: Run) -> list[Finding]:
    try:
        workings = run.workings
    except InputError as error:  # a step that needs the physics will raise it again
        return [finding_of(_UNCHECKED(cause=error))]
    if workings is None or not workings.differs.any():
        return []
    return [finding_of(_STALE(), run.scenarios.name[workings.differs])]
