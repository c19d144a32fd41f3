"""Which tables of a GeoPackage are ours, and how a result takes their place while all others stay.

A table is ours if its description says so and names it. One that the user renames is therefore theirs.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from sqlite3 import Connection

from ...core.feedback import Feedback
from ...core.layer import Layer
from ...core.messages import say, shown
from ...declarations.outputs import OUTPUTS
from ...errors import InputError
from .. import geopackage
from ..geopackage import ConstrainedLayer, StoredTable, connected, is_database
from ..staging import Staging, check_output
from .users_work import Link, UsersWork

_PART = "Boilover result {name} of run "  # goes when any later result comes
_NAMED = "Boilover table {name} of run "  # the user chose its name, so it stays until that name is written again

_LAST_COLUMN = ", up to the column "  # those after it are the user's

_NO_RUN = "?"

# Format 1 has no descriptions. Its tables are known by these columns, and by having no `run`.
_FORMAT_1 = {
    "zones": {"tank_no", "zone", "radius_m", "thresholds"},
    "tanks": {"tank_no", "status", "reason", "assumed"},
    "flames": {"tank_no", "phenomenon", "radius_m"},
    "bands": {"zone", "dose", "area_m2"},
    "levels": {"level", "zoning", "principle", "standing"},
    "slow": {"zone", "area_m2"},
    "exposure": {"tank_no", "in_band", "gravity"},
    "exposed": {"tank_id", "dose_from", "distance_m"},
    "limits": {"tank_no", "max_level", "max_pct"},
    "vents": {"tank_no", "wetted_m2", "suffices"},
    "projections": {"tank_no", "event", "reach_m"},
    "spills": {"tank_no", "event", "azimuth"},
    "tubes": {"tank_no", "event", "landing_m"},
    "frequency": {"tank_no", "freq_year", "prob_class"},
    "times": {"tank_no", "route_row", "dry_min"},
    "record": {"key", "value"},
}


@dataclass(frozen=True)
class Request:
    """The tables to write to a GeoPackage."""

    path: Path
    names: Collection[str]
    chosen_names: Collection[str] = ()  # those of `names` that the user chose
    may_replace_users: bool = False
    links: Sequence[Link] = ()  # to any file, as the host knows them

    @property
    def is_result(self) -> bool:
        """Tell whether the request takes the place of the earlier result, and does not just add tables."""
        return any(name not in self.chosen_names for name in self.names)


@dataclass
class _Replacement:
    """What becomes of the tables that a file holds."""

    outdated: list[StoredTable] = field(default_factory=list)
    in_the_way: list[StoredTable] = field(default_factory=list)  # the user's
    kept: list[StoredTable] = field(default_factory=list)


def check_tables(request: Request, overwrite: bool, inputs: Sequence[str | Path]) -> None:
    """Refuse a request that would lose something, or fail. Quick, so call it before the work."""
    path = request.path
    for name in request.names:
        if geopackage.is_reserved(name):
            raise InputError(say('A GeoPackage cannot have a table named "{name}".', name=shown(name)))
    # Adding to an input's file loses nothing, but replacing its result may.
    check_output(path, True, inputs if request.is_result else ())
    if not is_database(path):
        check_output(path, overwrite)
        return
    with connected(path) as database:
        fates = _fates(database, request)
    for table in fates.in_the_way:
        if not (request.may_replace_users and table.is_plain):
            raise InputError(
                say(
                    '{path} has a table "{name}" of your own, which this result would replace. '
                    "Rename that table, or choose another file.",
                    path=path,
                    name=shown(table.name),
                )
            )
    if fates.outdated and not overwrite:
        raise InputError(
            f"{path} exists, and holds an earlier result. Choose another name, or replace that result with "
            "--overwrite (overwrite=True). Your own tables are kept."
        )


@contextmanager
def staged_tables(request: Request, layers: Sequence[Layer], staging: Staging, feedback: Feedback) -> Iterator[Path]:
    """Stage the file to which the host adds `layers`. If it exists already, it holds the user's tables."""
    check_tables(request, staging.overwrite, staging.inputs)
    if is_database(request.path):
        stand_in = staging.database(request.path)
        fates, work = _clear(stand_in, request, layers)
    else:
        stand_in, fates, work = staging.file(request.path), _Replacement(), UsersWork(request.path)
    yield stand_in
    _finish(stand_in, request, layers, fates.kept)
    with connected(stand_in) as database:
        for harm in work.harms(database):
            feedback.warn(harm)
    _report(request.path, fates, layers, feedback)


def opens_first(path: Path, name: str) -> bool:
    """Tell whether a program that is given the file alone is sure to open this table of the result."""
    with connected(path) as database:
        tables = geopackage.list_tables(database)
    return tables[0].name == name and all(_is_marked(table, _PART) for table in tables)


def _fates(database: Connection, request: Request) -> _Replacement:
    if not geopackage.has_table(database, "gpkg_contents"):
        raise InputError(say("{path} is a database, but no GeoPackage. Choose another name.", path=request.path))
    tables, fates = geopackage.list_tables(database), _Replacement()
    wanted = {name.lower() for name in request.names}
    is_format_1 = _has_format_1_record(database, tables)
    unmarked = _left_unmarked(database, request)
    for table in tables:
        is_part = _is_marked(table, _PART) or table.name in unmarked
        is_part = is_part or (is_format_1 and _is_format_1(table, table.name))
        if is_part and request.is_result:
            fates.outdated.append(table)
        elif table.name.lower() not in wanted:
            fates.kept.append(table)
        elif is_part or _is_marked(table, _NAMED) or _is_lone_format_1(table):
            fates.outdated.append(table)
        else:
            fates.in_the_way.append(table)
    return fates


def _left_unmarked(database: Connection, request: Request) -> set[str]:
    """Our tables without shapes that release 1.1.0 left unregistered, beside a plain table or view of the user's."""
    names = {"record", "findings", *(output.name for output in OUTPUTS), *request.names}
    columns = {name: geopackage.columns_of(database, name) for name in geopackage.left_unregistered(database) & names}
    records = {
        name
        for name in columns
        if columns[name] == ["fid", "key", "value"]
        and ("program_version",) in geopackage.rows_of(database, name, "key").fetchall()
    }
    signs = [{"run"}, {"tank_no"}, {"code", "severity", "message"}]
    return records | {name for name in columns if records and any(sign <= set(columns[name]) for sign in signs)}


def _is_marked(table: StoredTable, mark: str) -> bool:
    return table.description.startswith(mark.format(name=table.name))


def _is_format_1(table: StoredTable, name: str) -> bool:
    return name in _FORMAT_1 and _FORMAT_1[name] <= table.columns and "run" not in table.columns


def _is_lone_format_1(table: StoredTable) -> bool:
    """Whether a table is in format 1 as QGIS wrote a single output: under any name and with no record."""
    if table.columns == {"fid", "geom", *_FORMAT_1["slow"]}:
        return True
    return any(_is_format_1(table, name) for name in _FORMAT_1 if name not in ("slow", "record"))


def _has_format_1_record(database: Connection, tables: Sequence[StoredTable]) -> bool:
    if not any(table.name == "record" and _is_format_1(table, "record") for table in tables):
        return False
    entries = dict(database.execute("SELECT key, value FROM record"))
    return entries.get("format_version") == "1" and "program_version" in entries


def _clear(stand_in: Path, request: Request, layers: Sequence[Layer]) -> tuple[_Replacement, UsersWork]:
    with connected(stand_in) as database:
        database.execute("PRAGMA journal_mode = DELETE")
        fates = _fates(database, request)
        database.execute("BEGIN")
        work = UsersWork(request.path, request.links)
        coming = {layer.name: set(layer.columns) for layer in layers}
        for table in fates.outdated:
            added = _added_columns(database, table, coming.get(table.name, set()))
            work.take_note(database, table.name, added, fates.kept)
        for table in [*fates.outdated, *fates.in_the_way]:
            geopackage.drop_table(database, table.name)
        geopackage.drop_styles_if_empty(database)
        database.execute("COMMIT")
        if not fates.kept:  # it may renumber the rows of a table without a key
            database.execute("VACUUM")
    return fates, work


def _added_columns(database: Connection, table: StoredTable, coming: set[str]) -> list[str]:
    """The columns that the user has added to a table of ours. SQLite puts them last."""
    columns = geopackage.columns_of(database, table.name)
    last = table.description.partition(_LAST_COLUMN)[2]
    ours = {last}
    if last not in columns:  # as from release 1.1.0. The style labels ours, but not those copied from an input.
        labelled = re.findall('<alias field="([^"]*)"', geopackage.style_of(database, table.name))
        ours = {*coming, *labelled, "run", "findings", "study"}
    start = max((place + 1 for place, name in enumerate(columns) if name in ours), default=len(columns))
    return [name for name in columns[start:] if name not in coming]


def _finish(stand_in: Path, request: Request, layers: Sequence[Layer], kept: Sequence[StoredTable]) -> None:
    with connected(stand_in) as database:
        database.execute("PRAGMA journal_mode = DELETE")
        # A writer that cannot open a file may start it afresh without a word.
        present = {table.name for table in geopackage.list_tables(database)}
        if not present >= {table.name for table in kept} | {layer.name for layer in layers}:
            raise OSError(say("{name} could not be written: {error}", name=request.path, error=say("rows are missing")))
        database.execute("BEGIN")
        for layer in layers:
            mark = _NAMED if layer.name in request.chosen_names else _PART
            end = _LAST_COLUMN + geopackage.columns_of(database, layer.name)[-1]
            geopackage.describe(database, layer.name, mark.format(name=layer.name) + _run_of(layer) + end)
            if layer.style:
                geopackage.save_default_style(database, layer.name, layer.style.qml)
            if isinstance(layer, ConstrainedLayer):
                geopackage.constrain(database, layer.name, layer.sql_types)
        database.execute("COMMIT")


def _run_of(layer: Layer) -> str:
    if not len(layer) or "run" not in layer.columns:
        return _NO_RUN
    return str(layer.columns["run"][0])


def _run_described(table: StoredTable) -> str:
    return table.description.partition(_LAST_COLUMN)[0].rpartition(" ")[2]


def _report(path: Path, fates: _Replacement, layers: Sequence[Layer], feedback: Feedback) -> None:
    for table in fates.in_the_way:
        feedback.warn(f'Your table "{shown(table.name)}" in {path} is replaced.')
    written = {layer.name for layer in layers}
    if removed := [table for table in fates.outdated if table.name not in written]:
        feedback.inform(
            say("These earlier results are removed from {path}: {names}.", path=path, names=_names(removed))
        )
    runs = {_NO_RUN, *map(_run_of, layers)}
    ours = [table for table in fates.kept if _is_marked(table, _PART) or _is_marked(table, _NAMED)]
    if others := [table for table in ours if _run_described(table) not in runs]:
        feedback.warn(say("{path} also holds tables of another run: {names}.", path=path, names=_names(others)))


def _names(tables: Sequence[StoredTable]) -> str:
    return ", ".join(shown(table.name) for table in tables)
