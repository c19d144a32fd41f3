"""A study as its results hold it: its ids, settings, findings and figures."""

from __future__ import annotations

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from qgis.core import QgsVectorLayer

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.findings import Finding
from ...boilover_physics.core.layer import Layer
from ...boilover_physics.core.settings import Settings
from ...boilover_physics.declarations.outputs import OF_STUDY
from ...boilover_physics.formats.geopackage import connected, has_rows, list_tables
from ...boilover_physics.planning.areas import AGGREGATES
from ...boilover_physics.run.bookkeeping import read_findings
from ...boilover_physics.run.model import Run
from ...boilover_physics.run.reading import read_run
from ...boilover_physics.study.recipe import is_file_setting
from ..inputs.features import Snapshot, read_source
from ..inputs.file_details import FileDetails
from .group import StudyGroup
from .marks import has_fields, table_of

_ALTERED = ("zones_left_out", "scenarios_left_out", "given_left_out", "stale_zones", "zones_unchecked")
_LAST_FINDINGS = {  # each has those of the steps before it
    "domino_tanks": "SELECT findings FROM domino_tanks LIMIT 1",
    "exposed": "SELECT findings FROM exposed LIMIT 1",
    "tanks": "SELECT findings FROM tanks LIMIT 1",
}


@dataclass(frozen=True)
class StoredStudy:
    file: Path
    stamp: tuple[int, ...]  # of that file, when it was read
    run: Run
    record: dict[str, object]
    tables: frozenset[str]  # those that have rows
    exposure: Layer | None
    site: Layer | None

    @property
    def sheets(self) -> set[str]:
        """Give the kinds of sheet that a run of it makes."""
        classes = set(self.run.scenarios.prob_class) if "aggregated" in self.tables else set()
        return {*self.tables, *(f"aggregated {name}" for name, letters in AGGREGATES.items() if classes & set(letters))}

    def changed_settings(self, settings: Settings) -> dict[str, str]:
        """Give what each setting `affects` whose value is another than was run. A file goes by its name alone."""

        def compared(name: str, value: object) -> object:
            is_file = is_file_setting(name, settings.declared()[name], value)
            return PureWindowsPath(str(value)).name if is_file else json.loads(json.dumps(value)) or None

        return {
            name: item.affects
            for name, item in settings.in_use().items()
            if compared(name, getattr(settings, name)) != compared(name, self.record.get(name, item.default))
        }


def stamp_of(file: Path) -> tuple[int, ...]:
    """Give what changes when a file is saved, or the table or the log that goes with it."""
    stamp: list[int] = []
    for path in (file, file.with_name(f"{file.name}-wal"), file.with_suffix(".dbf"), file.with_suffix(".prj")):
        with suppress(OSError):
            status = path.stat()
            stamp += [status.st_mtime_ns, status.st_size] if status.st_size else []
    return tuple(stamp)


def results_file(study: StudyGroup) -> Path | None:
    layers = (layer for output in OF_STUDY for layer in study.layers(output.name))
    return next(filter(None, (table_of(layer)[0] for layer in layers)), None)


def stored_study(study: StudyGroup, known: StoredStudy | None) -> Callable[[Feedback], StoredStudy]:
    """Open a group's results on the main thread, and give what reads them on any. That raises unless they are whole."""
    file, context = results_file(study) or Path(), study.project.transformContext()
    if known is not None and (known.file, known.stamp) == (file, stamp_of(file)):
        return lambda _: known
    stamp, snapshots = stamp_of(file), {}
    for name in ("zones", "tanks", "exposure", "site") if file.is_file() else ():
        layer = QgsVectorLayer(f"{file}|layername={name}", name, "ogr", QgsVectorLayer.LayerOptions(False))
        if layer.isValid() and has_fields(layer, "run"):
            snapshots[name] = Snapshot(layer)

    def read(feedback: Feedback) -> StoredStudy:
        layers = {name: read_source(each, FileDetails(), context, feedback) for name, each in snapshots.items()}
        if not {"zones", "tanks"} <= set(layers):
            raise OSError(f"{file} holds no study")
        record, tables, findings = bookkeeping_of(file)
        run = read_run(layers["zones"], layers["tanks"])
        if any(finding.code in _ALTERED for finding in run.findings) or run.id != record.get("run"):
            raise OSError(f"{file} was altered")
        run.findings, run.study = findings, str(record.get("study", ""))
        return StoredStudy(file, stamp, run, record, tables, layers.get("exposure"), layers.get("site"))

    return read


def bookkeeping_of(file: Path) -> tuple[dict[str, object], frozenset[str], list[Finding]]:
    """Give a study's record, its tables that have rows, and its findings."""
    with connected(file) as database:
        try:
            record = {key: json.loads(value) for key, value in database.execute("SELECT key, value FROM record")}
        except ValueError as error:
            raise OSError(f"the record of {file} was altered") from error
        tables = frozenset(
            table.name for table in list_tables(database) if "run" in table.columns and has_rows(database, table.name)
        )
        query = next((query for name, query in _LAST_FINDINGS.items() if name in tables), "SELECT ''")
        return record, tables, read_findings(str(database.execute(query).fetchone()[0]))
