"""The hidden folder in which a run prepares its files, and what becomes of it if that run is killed.

The earlier files all leave, then the databases change, then the new files come. So the files in sight are never of two
runs, and the hidden folder always tells which way to go on.
"""

from __future__ import annotations

import re
import shutil
import sqlite3
import time
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from ...core.messages import say
from ...errors import BoiloverWarning, InputError
from ..geopackage import are_equal, contents_of, copy_database

_NAME = re.compile(r"\.boilover-[0-9a-f]{8}")
_YOUNG = 60.0  # s, within which a folder may still be being set up
_PATIENCE = 30.0  # s, for another run to move its files
_PAUSE = 0.05  # s


def hidden_folder(parent: Path) -> Path:
    """Make a folder, not with tempfile: on Windows, a file made in one of its folders is closed to colleagues."""
    folder = parent / f".boilover-{uuid4().hex[:8]}"
    try:
        folder.mkdir()
    except PermissionError:
        raise InputError(
            say("You may not write in the folder {path}. Choose another.", path=parent.resolve())
        ) from None
    return folder


class Workspace:
    """One run's hidden folder, beside the files that it writes."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.parent = folder, folder.parent
        self.new, self.old = folder / "new", folder / "old"
        self.databases = folder / "databases"  # as they were, since the originals stay in place
        self.moving = folder / "moving"  # exists while the user's files may be changing
        self.cleared = folder / "cleared"  # exists while all the earlier files are out of the way
        self._owner = folder / "owner"
        self._lock: sqlite3.Connection | None = None

    def create(self) -> None:
        with suppress(sqlite3.Error):  # a drive without locks, on which no other run can take the folder either
            self._take()
        for folder in (self.new, self.old, self.databases):
            folder.mkdir()

    def _take(self) -> None:
        """Lock the folder until this process ends, however it ends. SQLite's locks also hold between threads."""
        self._lock = sqlite3.connect(str(self._owner), timeout=0, isolation_level=None, check_same_thread=False)
        self._lock.execute("PRAGMA journal_mode = OFF")
        self._lock.execute("BEGIN EXCLUSIVE")

    def release(self) -> None:
        if self._lock is not None:
            self._lock.close()

    def remove(self) -> None:
        self.moving.unlink(missing_ok=True)  # first, since what follows destroys the means to go on
        for folder in (self.new, self.old, self.databases):
            shutil.rmtree(folder, ignore_errors=True)
        self.release()
        shutil.rmtree(self.folder, ignore_errors=True)

    def others_moving(self) -> list[Workspace]:
        return [other for other in _workspaces(self.parent) if other.folder != self.folder and other.moving.exists()]

    def wait_for_others(self, to_move: bool = False) -> None:
        """Wait until no other run moves files here. With `to_move`, keep the others waiting from then on."""
        deadline = time.monotonic() + _PATIENCE
        while True:
            if to_move:
                self.moving.touch()
            others = self.others_moving()
            if not others:
                return
            is_late = time.monotonic() > deadline
            if is_late or any(other.folder < self.folder for other in others):  # of two that wait, one gives way
                self.moving.unlink(missing_ok=True)
            if is_late:
                raise InputError(
                    say("Another run is writing to {path}. Run again when it has ended.", path=self.parent)
                )
            time.sleep(_PAUSE)
            settle([self.parent])

    def settle(self) -> str:
        """If its run is gone, leave the user's files all of one run, and remove it. Give what the user must know."""
        try:
            if not self.new.is_dir() and time.time() - self.folder.stat().st_mtime < _YOUNG:
                return ""
            if not self._owner.exists() and any(path.suffix != ".gpkg" for path in self.old.glob("*")):
                return self._hand_over()
            self._take()
            message = self._go_on() if self.moving.exists() else ""
            self.remove()
        except (OSError, InputError, sqlite3.Error) as error:
            is_running = isinstance(error, sqlite3.Error) and "locked" in str(error)
            return "" if is_running or not self.moving.exists() else self._unsettled(self.folder)
        finally:
            self.release()
        return message

    def _hand_over(self) -> str:
        """Show the files that release 1.1.0 had set aside. It left nothing that tells how far it got."""
        return self._unsettled(self.folder.rename(self.parent / self.folder.name.lstrip(".")))

    def _unsettled(self, folder: Path) -> str:
        return say(
            "A run was cut short as it wrote to {path}, so the files there may be incomplete or of two runs. "
            "Run it again. What it had set aside is in {folder}.",
            path=self.parent,
            folder=folder,
        )

    def _go_on(self) -> str:
        """Go the way that the databases went. None is taken back, since the user may have edited it since."""
        names = [path.name for path in self.databases.iterdir()]
        behind = [name for name in names if not self._has_arrived(name)] if self.cleared.exists() else names
        if not self.cleared.exists() or (names and behind == names):
            self.cleared.unlink(missing_ok=True)
            self._bring_out(self.old.iterdir())
            return say("A run was cut short as it wrote to {path}. The earlier files are back.", path=self.parent)
        for name in behind:
            if not (self.parent / name).is_file() or not are_equal(self.parent / name, self.databases / name):
                self.moving.unlink()
                self.release()
                return self._hand_over()
            copy_database(self.new / name, self.parent / name)
        self._bring_out(path for path in self.new.iterdir() if path.name not in names)
        return say("A run was cut short as it wrote to {path}. Its files are now all in place.", path=self.parent)

    def _has_arrived(self, name: str) -> bool:
        written = contents_of(self.new / name) - contents_of(self.databases / name)
        return (self.parent / name).is_file() and bool(written & contents_of(self.parent / name))

    def _bring_out(self, files: Iterable[Path]) -> None:
        for file in list(files):
            if not (self.parent / file.name).exists():  # or the user has put it there since
                file.replace(self.parent / file.name)


def _workspaces(parent: Path) -> list[Workspace]:
    folders = (path for path in sorted(parent.glob(".boilover-*")) if _NAME.fullmatch(path.name))
    return [Workspace(folder) for folder in folders if folder.is_dir() and not folder.is_symlink()]


def _warn(message: str) -> None:
    warnings.warn(message, BoiloverWarning, stacklevel=3)


def settle(paths: Iterable[Path], warn: Callable[[str], None] = _warn) -> None:
    """Clear up after runs that were killed, in these folders and in those of these files."""
    for folder in dict.fromkeys((path if path.is_dir() else path.parent).resolve() for path in paths):
        for workspace in _workspaces(folder):
            if message := workspace.settle():
                warn(message)
