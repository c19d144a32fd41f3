"""What both hosts do to a GeoPackage beside filling its tables: copy it, and list, drop, style and constrain them.

It is only opened through SQLite: closing a plain handle drops QGIS's locks.
"""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path
from sqlite3 import Connection
from typing import NamedTuple

from ..core.layer import Layer
from ..core.messages import say, shown
from ..errors import InputError

STYLES = "layer_styles"

# Each register that may mention a table, and how the table leaves it.
_DEREGISTER = {
    "gpkg_metadata_reference": "DELETE FROM gpkg_metadata_reference WHERE lower(table_name) = lower(?)",
    "gpkg_data_columns": "DELETE FROM gpkg_data_columns WHERE lower(table_name) = lower(?)",
    "gpkg_extensions": "DELETE FROM gpkg_extensions WHERE lower(table_name) = lower(?)",
    "gpkg_ogr_contents": "DELETE FROM gpkg_ogr_contents WHERE lower(table_name) = lower(?)",
    "gpkg_geometry_columns": "DELETE FROM gpkg_geometry_columns WHERE lower(table_name) = lower(?)",
    "gpkg_contents": "DELETE FROM gpkg_contents WHERE lower(table_name) = lower(?)",
    STYLES: "DELETE FROM layer_styles WHERE lower(f_table_name) = lower(?) AND styleName = f_table_name",
}
_CREATE_STYLES = """CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT, styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30), update_time DATETIME)"""

_PATIENCE = 3.0  # s, for another program to end its transaction
_PAGES = 4096  # copied between two chances to interrupt
_BUSY = (5, 6)  # SQLITE_BUSY and SQLITE_LOCKED


@dataclass
class ConstrainedLayer(Layer):
    """A layer whose columns a standard prescribes."""

    sql_types: Mapping[str, str] = field(default_factory=dict)  # with constraints, for `geom` and every column


class StoredTable(NamedTuple):
    name: str
    description: str
    columns: frozenset[str]
    is_plain: bool  # neither a view nor a raster


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def has_table(database: Connection, name: str) -> bool:
    return database.execute("SELECT 1 FROM sqlite_master WHERE lower(name) = ?", [name]).fetchone() is not None


def has_rows(database: Connection, name: str) -> bool:
    query = " ".join(["SELECT 1 FROM", quoted(name), "LIMIT 1"])
    return database.execute(query).fetchone() is not None


def rows_of(database: Connection, name: str, *columns: str) -> sqlite3.Cursor:
    return database.execute(" ".join(["SELECT", ", ".join(map(quoted, columns)), "FROM", quoted(name)]))


def list_tables(database: Connection) -> list[StoredTable]:
    """List the tables, views and rasters, registered or not, without the format's own."""
    rows = database.execute(
        "SELECT name, type, data_type, description FROM sqlite_master "
        "LEFT JOIN gpkg_contents ON lower(table_name) = lower(name) WHERE type IN ('table', 'view') "
        "ORDER BY gpkg_contents.rowid"
    ).fetchall()
    tables = []
    for name, kind, data_type, description in rows:
        if data_type is None and is_reserved(name):
            continue
        is_plain = kind == "table" and data_type in (None, "features", "attributes", "aspatial")
        columns = columns_of(database, name) if is_plain and data_type else []
        tables.append(StoredTable(name, description or "", frozenset(columns), is_plain))
    return [table for table in tables if table.name != STYLES]


def is_reserved(name: str) -> bool:
    return name.lower().startswith(("gpkg", "rtree_", "sqlite_")) or name.lower() == STYLES


def columns_of(database: Connection, name: str) -> list[str]:
    return [column for (column,) in database.execute("SELECT name FROM pragma_table_info(?)", [name])]


def shape_columns(database: Connection, name: str) -> list[str]:
    if not has_table(database, "gpkg_geometry_columns"):
        return []
    query = "SELECT column_name FROM gpkg_geometry_columns WHERE lower(table_name) = lower(?)"
    return [column for (column,) in database.execute(query, [name])]


def drop_table(database: Connection, name: str) -> None:
    """Drop a table, its index and the style that bears its name. Styles that the user saved under other names stay."""
    for column in shape_columns(database, name):
        database.execute(f"DROP TABLE IF EXISTS {quoted(f'rtree_{name}_{column}')}")
    database.execute(f"DROP TABLE {quoted(name)}")
    for register, statement in _DEREGISTER.items():
        if has_table(database, register):
            database.execute(statement, [name])


def drop_styles_if_empty(database: Connection) -> None:
    if has_table(database, STYLES) and database.execute("SELECT 1 FROM layer_styles").fetchone() is None:
        database.execute("DROP TABLE layer_styles")
        for register in ("gpkg_ogr_contents", "gpkg_contents"):
            if has_table(database, register):
                database.execute(_DEREGISTER[register], [STYLES])


def describe(database: Connection, name: str, description: str) -> None:
    """Describe a table. GDAL registers none without shapes in a file that holds an unregistered one, so do that too."""
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
        "SELECT :name, 'attributes', (SELECT :name EXCEPT SELECT identifier FROM gpkg_contents), 0 "
        "WHERE :name NOT IN (SELECT table_name FROM gpkg_contents)",
        {"name": name},
    )
    database.execute("UPDATE gpkg_contents SET description = ? WHERE table_name = ?", [description, name])


def left_unregistered(database: Connection) -> set[str]:
    """List the tables that GDAL made and did not register."""
    if not has_table(database, "gpkg_ogr_contents"):
        return set()
    query = "SELECT table_name FROM gpkg_ogr_contents EXCEPT SELECT table_name FROM gpkg_contents"
    return {name for (name,) in database.execute(query) if has_table(database, name.lower())}


def copy_rows(database: Connection, name: str, copy: str) -> None:
    """Copy a table's rows, with their keys and without their shapes, to a new table."""
    query = "SELECT name, type, pk FROM pragma_table_info(?)"
    shapes = shape_columns(database, name)
    columns = [column for column in database.execute(query, [name]) if column[0] not in shapes]
    declared = ", ".join(f"{quoted(column)} {kind}{' PRIMARY KEY' * bool(is_key)}" for column, kind, is_key in columns)
    database.execute(f"CREATE TABLE {quoted(copy)} ({declared})")
    listed = ", ".join(quoted(column) for column, _, _ in columns)
    database.execute(" ".join(["INSERT INTO", quoted(copy), "SELECT", listed, "FROM", quoted(name)]))
    describe(database, copy, "")


def style_of(database: Connection, name: str) -> str:
    """Give the style that bears a table's name, or ""."""
    query = "SELECT styleQML FROM layer_styles WHERE f_table_name = ? AND styleName = f_table_name"
    rows = database.execute(query, [name]).fetchall() if has_table(database, STYLES) else []
    return str(rows[0][0]) if rows else ""


def save_default_style(database: Connection, name: str, qml: str) -> None:
    """Save `qml` as the default style of the table `name`, in the table where QGIS looks for it."""
    if not has_table(database, STYLES):
        database.execute(_CREATE_STYLES)
        describe(database, STYLES, "")
    geometry = database.execute("SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?", [name]).fetchone()
    database.execute(_DEREGISTER[STYLES], [name])
    database.execute("UPDATE layer_styles SET useAsDefault = 0 WHERE f_table_name = ?", [name])
    database.execute(
        "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName, "
        "styleQML, styleSLD, useAsDefault, description, owner) VALUES ('', '', ?, ?, ?, ?, '', 1, '', '')",
        [name, geometry[0] if geometry else "", name, qml],
    )


def constrain(database: Connection, name: str, sql_types: Mapping[str, str]) -> None:
    """Give columns their `sql_types` by remaking the table, as SQLite cannot change one. Keys and index are kept."""
    key, *columns = columns_of(database, name)
    declarations = [f"{quoted(key)} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL"]
    declarations += [
        f"{quoted(column)} {sql_types.get(column, _type_of(database, name, column))}" for column in columns
    ]
    triggers = database.execute(
        "SELECT sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?", [name]
    ).fetchall()
    database.execute("PRAGMA legacy_alter_table = ON")  # or the user's views would follow the renamed table
    database.execute(f"ALTER TABLE {quoted(name)} RENAME TO boilover_loose")
    database.execute(f"CREATE TABLE boilover_strict ({', '.join(declarations)})")
    database.execute("INSERT INTO boilover_strict SELECT * FROM boilover_loose")
    database.execute("DROP TABLE boilover_loose")
    database.execute(f"ALTER TABLE boilover_strict RENAME TO {quoted(name)}")
    for (trigger,) in triggers:
        database.execute(trigger)


def _type_of(database: Connection, name: str, column: str) -> str:
    return database.execute("SELECT type FROM pragma_table_info(?) WHERE name = ?", [name, column]).fetchone()[0]


@contextmanager
def connected(path: Path) -> Iterator[sqlite3.Connection]:
    """Open a database for any thread: in QGIS, a study's files are staged on one and committed on another."""
    try:
        with closing(
            sqlite3.connect(str(path), timeout=_PATIENCE, isolation_level=None, check_same_thread=False)
        ) as connection:
            yield connection
    except sqlite3.Error as error:
        if "locked" in str(error) or _is_held(path, error):
            raise _in_use(path) from error
        raise OSError(say("{name} could not be written: {error}", name=path.name, error=shown(error))) from error


def _is_held(path: Path, error: sqlite3.Error) -> bool:
    """Whether Windows keeps us from a file because another program, such as a backup tool, has it open."""
    is_denied = "readonly database" in str(error) or "unable to open" in str(error)
    return os.name == "nt" and is_denied and os.access(path, os.W_OK)


def _in_use(path: Path) -> InputError:
    return InputError(
        say(
            "{path} is in use by another program. Save your edits and close it there, or choose another name.",
            path=path,
        )
    )


def is_database(path: Path) -> bool:
    if not path.is_file() or not path.stat().st_size:
        return False
    with connected(path) as connection:
        try:
            connection.execute("PRAGMA schema_version")
        except sqlite3.DatabaseError as error:
            if "not a database" in str(error):
                return False
            raise
    return True


def check_unlocked(path: Path) -> None:
    with connected(path) as connection:
        connection.execute("BEGIN EXCLUSIVE")
        connection.execute("PRAGMA user_version = 0")  # SQLite says that it may only read when it is asked to write
        connection.execute("ROLLBACK")


def copy_database(source: Path, target: Path) -> None:
    """Copy a database and its write-ahead log in one transaction. Programs that have `target` open see the change."""

    def stop_if_busy(status: int, remaining: int, total: int) -> None:
        if status in _BUSY:  # Python would wait for ever
            raise _in_use(target)

    with connected(source) as reader, connected(target) as writer:
        reader.backup(writer, pages=_PAGES, progress=stop_if_busy)


def contents_of(path: Path) -> set[tuple[str, str, str]]:
    """Give each registered table's name, its description and the time of its last change."""
    with connected(path) as database:
        return set(database.execute("SELECT table_name, description, last_change FROM gpkg_contents"))


def are_equal(first: Path, second: Path) -> bool:
    with connected(first) as one, connected(second) as other:
        return all(ours == theirs for ours, theirs in zip_longest(one.iterdump(), other.iterdump()))


def revision(connection: sqlite3.Connection) -> int:
    """Give a number that changes when another connection saves a change."""
    return connection.execute("PRAGMA data_version").fetchone()[0]
