"""The job that tells what changed between two runs."""

from __future__ import annotations

import json
from dataclasses import replace

from ..core.causes import ERROR, MISSING
from ..core.feedback import Feedback
from ..core.findings import gravest_first
from ..core.job import Job, Port
from ..core.layer import Geometry, Layer, column_of, texts
from ..core.messages import say
from ..planning.comparison import CompareSettings, Comparison, Side
from ..planning.verdict import reasons_among
from ..results.run import read_run
from .ports import OPTIONAL_TANKS

_GROUND = "map from to area_m2 off_m2 people"


def compare(
    old_zones: Layer,
    new_zones: Layer,
    old_tanks: Layer | None,
    new_tanks: Layer | None,
    targets: Layer | None,
    site: Layer | None,
    old_targets: Layer | None,
    old_site: Layer | None,
    settings: CompareSettings,
    geometry: Geometry,
    feedback: Feedback,
) -> list[Layer]:
    old, new = read_run(old_zones, old_tanks), read_run(new_zones, new_tanks)
    comparison = Comparison(Side(old, old_targets, old_site), Side(new, targets, site), settings, geometry, feedback)
    layers = comparison.layers()
    feedback.report(gravest_first([*new.with_findings(MISSING, ERROR), *comparison.findings]))
    if reasons_among(comparison.findings):
        feedback.warn(say("The new run is worse than the old one."))
    else:
        feedback.inform(say("No place off site is in a more severe zone or level, and no zones have gone missing."))

    compared = new.with_more_findings(comparison.findings)
    for layer in layers:
        layer.columns["old_run"] = texts(len(layer), old.id)
    record, findings = compared.bookkeeping(settings)
    return [*map(compared.stamped, layers), _with_old_run(record, old.id), findings]


def _with_old_run(record: Layer, run_id: str) -> Layer:
    """Equal runs give layers without rows, so the record names both runs too."""
    entry = {"key": "old_run", "value": json.dumps(run_id)}
    return replace(record, columns={name: column_of([*record.columns[name], cell]) for name, cell in entry.items()})


def _found_with(run: str, table: str, name: str, label: str, help_text: str) -> Port:
    return Port(name, label, help_text, optional=True, stored_with=run, table=table, advanced=run == "old")


COMPARE = Job(
    command="compare",
    algorithm="compare",
    label=say("What changed"),
    help=say(
        "Compares two runs or studies: the zones that changed and the inputs behind each change, the ground that is "
        "newly in a more severe zone or level, and the ground that is freed. It says whether the new one is worse."
    ),
    settings=CompareSettings,
    inputs=(
        Port("old", say("Old zones"), say("The zones of the earlier run or study."), is_run=True),
        Port("new", say("New zones"), say("The zones of the later run or study."), positional=True, is_run=True),
        replace(OPTIONAL_TANKS, name="old_tanks", label=say("Old tank results"), stored_with="old"),
        replace(OPTIONAL_TANKS, name="new_tanks", label=say("New tank results"), stored_with="new"),
        _found_with("new", "exposed", "targets", say("Targets"), say("If not given, those of the new study.")),
        _found_with("new", "site", "site", say("Site boundary"), say("If not given, that of the new study.")),
        _found_with("old", "exposed", "old_targets", say("Old targets"), say("If not given, those of the old study.")),
        _found_with("old", "site", "old_site", say("Old site boundary"), say("If not given, that of the old study.")),
    ),
    outputs=(
        Port("changes", say("Changed zones"), say("Each with the inputs that differ."), kind="MultiPolygon"),
        Port("grown", say("Grown"), say("The ground in a more severe zone or level than before."), kind="MultiPolygon"),
        Port("shrunk", say("Shrunk"), say("The ground in a milder zone or level, or in none."), kind="MultiPolygon"),
    ),
    run=compare,
    summary={"changes": "tank_id phenomenon zone old_m new_m change inputs", "grown": _GROUND, "shrunk": _GROUND},
    columns_of="targets",
)
