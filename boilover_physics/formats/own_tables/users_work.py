"""What the user has built on our tables in a GeoPackage, and what a new result does to it."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from sqlite3 import Connection
from typing import NamedTuple

from ...core.messages import say, shown
from .. import geopackage
from ..geopackage import StoredTable, columns_of, has_table, rows_of

# The columns that say what a row is about. The first few that tell a table's rows apart name them.
_NAMING = (
    *("tank_id", "source", "target", "phenomenon", "event", "kinetics"),
    *("classes", "zone", "level", "layer", "kind", "key", "code"),
)
_NUMBERING = {"fid", "tank_no"}
_OF_THE_RUN = {"run", "study", "findings"}
_NAMES_IN_SQL = re.compile(r'"([^"]+)"|`([^`]+)`|\[([^\]]+)\]|(\w+)')
# The columns on both sides of "=" or "IN", or after "USING".
_COMPARED = re.compile(r"(\w+)[\"`\]]?\s*(?:=+|\bIN\b|(?<=USING)|(?<=USING ))[\s(]*(?:\S+?\.)?[\"`\[]?(\w+)", re.I)
_OF_GDAL = re.compile(r"rtree_|trigger_(insert|delete)_feature_count_")


class Link(NamedTuple):
    """A relation or a join that finds the rows of a table by one of its columns."""

    name: str
    file: Path
    table: str
    column: str
    values: frozenset[object] | None = None  # those that it seeks, where they are known


@dataclass
class _Earlier:
    """A table of ours that is about to go."""

    name: str
    added: list[str]  # the user's columns
    attached: list[str]  # their triggers and indexes
    views: dict[str, set[str]]  # the columns that each one reads
    links: list[tuple[Link, dict[object, set[int]]]]  # each with the rows that a value finds
    naming: list[str]
    copy: str = ""


class UsersWork:
    """Takes note of each table before it goes, and then tells the harm. What could be lost is copied first."""

    def __init__(self, path: Path, links: Sequence[Link] = ()) -> None:
        self._path, self._links = path, [link for link in links if link.file.resolve() == path.resolve()]
        self._earlier: list[_Earlier] = []

    def take_note(self, database: Connection, name: str, added: list[str], theirs: Sequence[StoredTable]) -> None:
        columns = {column.lower(): column for column in columns_of(database, name)}
        texts = dict(database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'view'"))
        views = {view: words for view, text in texts.items() if name.lower() in (words := _words(text))}
        links = [link for link in self._links if (link.table or _first_table(database)).lower() == name.lower()]
        links += _relations(database, self._path, name, theirs)
        for view, words in views.items():
            if words & {table.name.lower() for table in theirs if table.is_plain}:  # a join
                keys = {word.lower() for pair in _COMPARED.findall(texts[view]) for word in pair}
                links += [Link(view, self._path, name, key) for key in sorted(keys & {*_NUMBERING, "tank_id"})]
        links = [
            link._replace(table=name, column=columns[key]) for link in links if (key := link.column.lower()) in columns
        ]
        naming = _naming(database, name, added) if links else []
        query = "SELECT name FROM sqlite_master WHERE type IN ('trigger', 'index') AND tbl_name = ? AND sql NOT NULL"
        earlier = _Earlier(
            name,
            added,
            [each for (each,) in database.execute(query, [name]) if not _OF_GDAL.match(each)],
            {view: words & set(columns) for view, words in views.items()},
            [(link, _found(database, link, naming)) for link in links],
            naming,
        )
        if added or links:
            copies = (f"{name}_earlier_{number}" for number in count(1))
            earlier.copy = next(copy for copy in copies if not has_table(database, copy.lower()))
            geopackage.copy_rows(database, name, earlier.copy)
        self._earlier.append(earlier)

    def harms(self, database: Connection) -> list[str]:
        """Tell what the new tables break, and drop the copies that nothing calls for."""
        return [message for table in self._earlier for message in self._harms(database, table)]

    def _harms(self, database: Connection, earlier: _Earlier) -> Iterator[str]:
        columns = {column.lower() for column in columns_of(database, earlier.name)}
        where, copy = {"path": self._path, "table": shown(earlier.name)}, shown(earlier.copy)
        moved = [link.name for link, found in earlier.links if _has_moved(database, link, found, earlier.naming)]
        if earlier.added:
            yield say(
                'This result lacks your columns of "{table}" in {path}: {names}. They are kept in the table "{copy}".',
                **where,
                names=_listed(earlier.added),
                copy=copy,
            )
        if moved:
            yield say(
                'These relations or joins now find other rows of "{table}" in {path}, or none: {names}. The earlier '
                'rows are kept in the table "{copy}". Relate by a name, such as tank_id: row numbers change.',
                **where,
                names=_listed(moved),
                copy=copy,
            )
        if earlier.copy and not (earlier.added or moved):
            geopackage.drop_table(database, earlier.copy)
        if broken := [view for view, read in earlier.views.items() if not columns or not read <= columns]:
            yield say(
                'These views no longer work, since "{table}" in {path} is gone or lacks a column: {names}.',
                **where,
                names=_listed(broken),
            )
        if earlier.attached:
            yield say(
                'Your triggers and indexes on "{table}" in {path} are removed: {names}.',
                **where,
                names=_listed(earlier.attached),
            )


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(shown, dict.fromkeys(names)))


def _first_table(database: Connection) -> str:
    """The table that a layer shows if it names only the file."""
    return database.execute("SELECT table_name FROM gpkg_contents ORDER BY rowid").fetchone()[0]


def _words(statement: str) -> set[str]:
    """The names in a view. SQLite cannot be asked, since it lacks the spatial functions that a view may call."""
    return {"".join(groups).lower() for groups in _NAMES_IN_SQL.findall(statement)}


def _relations(database: Connection, path: Path, name: str, theirs: Sequence[StoredTable]) -> Iterator[Link]:
    """Foreign keys, and the format's own related tables, which QGIS and ArcGIS make."""
    query = 'SELECT "from", "to" FROM pragma_foreign_key_list(?) WHERE lower("table") = lower(?)'
    for table in theirs:
        for source, target in database.execute(query, [table.name, name]).fetchall() if table.is_plain else ():
            values = frozenset(value for (value,) in rows_of(database, table.name, source))
            yield Link(f"{table.name}.{source}", path, name, target or "fid", values)
    for side in ("base", "related") if has_table(database, "gpkgext_relations") else ():
        wanted = ("mapping_table_name", f"{side}_table_name", f"{side}_primary_column")
        for mapping, related, column in rows_of(database, "gpkgext_relations", *wanted).fetchall():
            if related.lower() == name.lower() and has_table(database, mapping.lower()):
                values = frozenset(value for (value,) in rows_of(database, mapping, f"{side}_id"))
                yield Link(mapping, path, name, column, values)


def _naming(database: Connection, name: str, added: Sequence[str]) -> list[str]:
    """The columns that tell a table's rows apart. Failing those, all of them."""
    columns = columns_of(database, name)
    naming = [column for column in _NAMING if column in columns]
    for end in range(1, len(naming) + 1):
        rows = rows_of(database, name, *naming[:end]).fetchall()
        if len(set(rows)) == len(rows):
            is_unnamed = any(str(row[0]).startswith("#") for row in rows)  # "#2" is only a row's number
            return naming[:end] + geopackage.shape_columns(database, name) * is_unnamed
    return [column for column in columns if column not in {*_NUMBERING, *_OF_THE_RUN, *added}]


def _found(database: Connection, link: Link, naming: Sequence[str]) -> dict[object, set[int]]:
    """For each value that a link seeks, a digest of each row that it finds."""
    found = defaultdict(set)
    sought = None if link.values is None else set(map(str, link.values))  # SQLite joins 1 with "1"
    for value, *row in rows_of(database, link.table, link.column, *naming):
        if sought is None or str(value) in sought:
            found[value].add(hash(tuple(row)))
    return dict(found)


def _has_moved(database: Connection, link: Link, earlier: dict[object, set[int]], naming: Sequence[str]) -> bool:
    """Whether a link finds other rows than it did. By a name, it can only lose them."""
    if not {link.column, *naming} <= set(columns_of(database, link.table)):
        return bool(earlier)
    now = _found(database, link, naming)
    if link.column not in _NUMBERING:
        return not set(earlier) <= set(now)
    return any(not rows & now.get(value, set()) for value, rows in earlier.items())
