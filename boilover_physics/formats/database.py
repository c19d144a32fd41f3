"""SQLite files, such as GeoPackages. They are only opened through SQLite: closing a plain handle drops QGIS's locks."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ..core.messages import say, shown
from ..errors import InputError

_PATIENCE = 3.0  # s, for another program to end its transaction
_PAGES = 4096  # copied between two chances to interrupt
_BUSY = (5, 6)  # SQLITE_BUSY and SQLITE_LOCKED


@contextmanager
def connected(path: Path) -> Iterator[sqlite3.Connection]:
    """Open a database for any thread: in QGIS, a study's files are staged on one and committed on another."""
    try:
        with closing(
            sqlite3.connect(str(path), timeout=_PATIENCE, isolation_level=None, check_same_thread=False)
        ) as connection:
            yield connection
    except sqlite3.Error as error:
        if "locked" in str(error):
            raise _in_use(path) from error
        raise OSError(say("{name} could not be written: {error}", name=path.name, error=shown(error))) from error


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
        connection.execute("ROLLBACK")


def copy_database(source: Path, target: Path) -> None:
    """Copy a database and its write-ahead log in one transaction. Programs that have `target` open see the change."""

    def stop_if_busy(status: int, remaining: int, total: int) -> None:
        if status in _BUSY:  # Python would wait for ever
            raise _in_use(target)

    with connected(source) as reader, connected(target) as writer:
        reader.backup(writer, pages=_PAGES, progress=stop_if_busy)


def revision(connection: sqlite3.Connection) -> int:
    """Give a number that changes when another connection saves a change."""
    return connection.execute("PRAGMA data_version").fetchone()[0]
