"""A run: its scenarios, tanks and findings. Computing builds one, reading builds one, and every later job takes one."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.findings import Finding, gravest_first
from ..core.layer import Crs, Layer, texts
from ..core.settings import Settings
from .bookkeeping import findings_table, findings_text, record
from .ids import Understood, study_id
from .physics import Heat, Physics, Workings, heats_of, match_workings, stored_physics, tank_rows
from .scenarios import Scenarios
from .stored_fields import stored_numbers, stored_texts


@dataclass
class Run:
    id: str  # "" for a result in format 1
    found: Scenarios  # in the order in which they were computed or read
    tanks: Layer | None  # a row for every input row, with its inputs as understood and the settings
    findings: list[Finding]
    known_physics: Physics | None = None  # of a run that has just been computed
    study: str = ""  # the id of all that its further figures rest on, once there are any

    @cached_property
    def scenarios(self) -> Scenarios:
        """Give them tank by tank, so that a fresh run and a stored one lead to the same results."""
        found = self.found
        order = np.lexsort((found.is_early, found.phenomenon.astype(str), found.name.astype(str), found.number))
        return replace(found, thresholds=found.thresholds.as_used_by(found.phenomenon)).take(order)

    @cached_property
    def workings(self) -> Workings | None:
        """Give the physics behind each scenario, or None without the tanks."""
        if self.tanks is None:
            return None
        return match_workings(self.scenarios, self.tanks, self.known_physics or stored_physics(self.tanks))

    @cached_property
    def heats(self) -> list[Heat]:
        return heats_of(self.scenarios, self.workings)

    def footprints(self, crs: Crs) -> Layer:
        """Give the ground under each flame that goes well beyond its tank."""
        found = self.found
        chosen = found.take(found.where(lambda phenomenon: phenomenon.has_footprint) & (self.tanks is not None))
        radius, shapes = np.empty(0), []
        if self.tanks is not None and len(chosen):
            radius = stored_numbers(self.tanks, "flame_r_m")[tank_rows(chosen, self.tanks)]
            shapes = chosen.ground(crs).discs(np.arange(len(chosen)), radius)
        columns = {"tank_id": chosen.name, "tank_no": chosen.number, "phenomenon": chosen.phenomenon}
        return Layer("flames", columns | {"radius_m": radius}, shapes, crs, "MultiPolygon")

    def with_findings(self, *severities: str) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity in severities]

    def with_more_findings(self, findings: Sequence[Finding]) -> Run:
        """Give a copy, which shares all that has been worked out."""
        other = copy(self)
        other.findings = gravest_first([*self.findings, *findings])
        return other

    def resting_on(self, settings: Settings, *inputs: Understood | None) -> Run:
        """Give a copy with the id of the figures that follow from it with these further inputs."""
        other = copy(self)
        other.study = study_id(self.id, settings, inputs)
        return other

    def showing(self, *layers: Layer | None) -> Run:
        """Give a copy that also has the study ids of these stored layers, which a document of it shows."""
        other, ids = copy(self), {self.study}
        for layer in filter(None, layers):
            ids |= set(stored_texts(layer, "study", "")[stored_texts(layer, "run", "") == self.id])
        other.study = "+".join(sorted(ids - {""}))
        return other

    def stamp(self, count: int) -> dict[str, np.ndarray]:
        """Give the fields by which any row, however it is filtered or saved, tells its run and what that lacks."""
        return {"run": texts(count, self.id), "findings": texts(count, findings_text(self.findings))}

    def stamped(self, layer: Layer) -> Layer:
        columns = layer.columns | self.stamp(len(layer))
        if self.study and "study" not in map(str.lower, columns):  # a column of the user's keeps its name
            columns["study"] = texts(len(layer), self.study)
        return replace(layer, columns=columns)

    def bookkeeping(self, settings: Settings) -> list[Layer]:
        """Give the tables that go with every result of this run."""
        table = findings_table(self.findings)
        table.columns["run"] = texts(len(table), self.id)
        return [record(settings, run=self.id, study=self.study), table]
