"""Writing files whole or not at all, alone or several together."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from pathlib import Path

from ...core.messages import say
from ...errors import InputError
from ..geopackage import check_unlocked, connected, copy_database, is_database, revision
from .workspace import Workspace, hidden_folder, settle

# What would go on describing the old file. "{stem}" and "{name}" are the file's.
_RASTER_SIDECARS = ("{name}.aux.xml", "{name}.ovr", "{name}.msk")
_SIDECARS = {
    ".shp": ("{stem}.qix", "{stem}.sbn", "{stem}.sbx"),
    ".gpkg": ("{name}-wal", "{name}-shm", "{name}-journal"),
    ".tif": _RASTER_SIDECARS,
    ".tiff": _RASTER_SIDECARS,
}
_ARRIVED: ContextVar[list[Path]] = ContextVar("arrived")


def check_ending(path: Path, endings: Sequence[str]) -> None:
    if path.suffix.lower() not in endings:
        raise InputError(say("{path} must end in one of: {endings}.", path=path, endings=", ".join(endings)))


def check_output(path: Path, overwrite: bool, inputs: Iterable[str | Path] = ()) -> None:
    """Refuse to write where something would be lost, or where writing would fail. Quick, so call it before the work."""
    if not path.parent.is_dir() or path.is_dir():
        raise InputError(say("{path} is not a file in an existing folder.", path=path))
    hidden_folder(path.parent).rmdir()
    if not path.exists():
        return
    if any(Path(source).exists() and path.samefile(source) for source in inputs):
        raise InputError(say("{path} is an input. Choose another name for the output.", path=path))
    if not overwrite:
        raise InputError(f"{path} exists. Choose another name, or replace it with --overwrite (overwrite=True).")
    if not os.access(path, os.W_OK):
        raise InputError(say("{path} is read-only. Choose another name for the output.", path=path))
    if path.suffix.lower() == ".gpkg" and is_database(path):
        check_unlocked(path)
    else:
        _check_closed(path)


def _check_closed(path: Path) -> None:
    """Windows cannot replace a file that a program has open, nor even rename it to its own name."""
    try:
        path.rename(path)
    except PermissionError:
        raise InputError(
            say(
                "{path} is open in another program. Close it there (in QGIS, remove its layer from the project), "
                "or choose another name.",
                path=path,
            )
        ) from None


class Staging:
    """Hands out stand-ins for files. All that is written beside a stand-in moves into place with it."""

    def __init__(self, overwrite: bool, inputs: Iterable[str | Path], cleanup: ExitStack) -> None:
        self.overwrite, self.inputs = overwrite, list(inputs)
        self._cleanup = cleanup
        self._workspaces: dict[Path, Workspace] = {}  # one in each folder of the user's
        self._stamps: dict[Path, tuple[int, ...]] = {}  # of each file, when first looked at
        self._revisions: dict[Path, tuple[Callable[[], int], int]] = {}  # of each database: now, and when copied
        self._unwanted: list[Path] = []
        self._undo_steps: list[Callable[[], object]] = []
        self._is_halfway = False
        cleanup.callback(self._remove_workspaces)

    def watch(self, paths: Sequence[Path]) -> None:
        """Write nothing if one of these files comes, goes or changes from now on, as when another run ends first."""
        workspaces = {self._workspace(path) for path in paths}
        for path in paths:
            self._stamps.setdefault(_absolute(path), _stamp(path))
        for workspace in workspaces:
            workspace.wait_for_others()

    def file(self, path: Path) -> Path:
        """Give the path at which to write what is to replace `path`."""
        check_output(path, self.overwrite, self.inputs)
        self.watch([path])
        return self._new(path)

    def database(self, path: Path) -> Path:
        """Give a copy of the existing database to change. The caller answers for what it removes from it.

        It goes back in one transaction, not by renaming: a program that has the file open would lose its later edits.
        """
        stand_in, path = self._new(path), _absolute(path)
        watcher = self._cleanup.enter_context(connected(path))
        self._revisions[path] = partial(revision, watcher), revision(watcher)
        copy_database(path, self._as_it_was(path))
        shutil.copyfile(self._as_it_was(path), stand_in)
        return stand_in

    def remove(self, path: Path) -> None:
        """Remove an earlier output that this run does not write, once the new files come."""
        if path.exists():
            self.file(path)
            self._unwanted.append(_absolute(path))

    def _workspace(self, path: Path) -> Workspace:
        parent = path.parent.resolve()
        if parent not in self._workspaces:
            settle([parent])
            self._workspaces[parent] = Workspace(hidden_folder(parent))
            self._workspaces[parent].create()
        return self._workspaces[parent]

    def _new(self, path: Path) -> Path:
        return self._workspace(path).new / path.name

    def _as_it_was(self, database: Path) -> Path:
        return self._workspace(database).databases / database.name

    def _commit(self) -> None:
        for _, workspace in sorted(self._workspaces.items()):
            workspace.wait_for_others(to_move=True)
        files = self._checked_files()
        sidecars = [sidecar for path in files for sidecar in _sidecars(path)]
        obsolete = [path for path in [*self._unwanted, *sidecars] if path.is_file()]
        for path in files:
            _keep_permissions(path, self._new(path))
        arrived = _ARRIVED.get([])
        if len(files) == 1 and not obsolete and not self._revisions:
            self._replace_alone(files[0], arrived)
            return
        earlier = len(arrived)
        try:
            self._is_halfway = True
            self._move(files, obsolete)
            arrived += [*self._revisions, *files]
            self._is_halfway = False
        except BaseException:
            del arrived[earlier:]
            self._undo()
            raise

    def _replace_alone(self, path: Path, arrived: list[Path]) -> None:
        """One file takes one step, which leaves nothing to settle."""
        self._workspace(path).moving.unlink()
        try:
            self._new(path).replace(path)
        finally:
            if not self._new(path).exists():
                arrived.append(path)

    def _move(self, files: list[Path], obsolete: list[Path]) -> None:
        """Keep to the order on which `Workspace` relies."""
        for path in [*files, *obsolete]:
            self._set_aside(path)
        for workspace in self._workspaces.values():
            self._undo_steps.append(partial(workspace.cleared.unlink, missing_ok=True))
            workspace.cleared.touch()
        for path in self._revisions:
            self._write_back(path)
        for path in files:
            self._undo_steps.append(partial(_take_back, path, self._new(path)))
            self._new(path).replace(path)

    def _checked_files(self) -> list[Path]:
        """The files to move into place. Things may have changed since the work began."""
        changed = [path for path, (current, copied) in self._revisions.items() if current() != copied]
        changed += [path for path, stamp in self._stamps.items() if _stamp(path) != stamp]
        if changed:
            raise InputError(say("{path} was changed by another program meanwhile. Run again.", path=changed[0]))
        paths = [parent / file.name for parent, each in self._workspaces.items() for file in each.new.iterdir()]
        files = sorted(path for path in paths if path not in self._revisions)
        for path in files:
            check_output(path, self.overwrite, self.inputs)
        return files

    def _set_aside(self, path: Path) -> None:
        if path.exists():
            aside = self._workspace(path).old / path.name
            self._undo_steps.append(partial(_take_back, aside, path))
            path.replace(aside)

    def _write_back(self, path: Path) -> None:
        self._undo_steps.append(partial(copy_database, self._as_it_was(path), path))
        try:
            copy_database(self._new(path), path)
        except (OSError, InputError):
            self._undo_steps.pop()  # SQLite has undone it
            raise

    def _undo(self) -> None:
        self._is_halfway = True
        try:
            for step in reversed(self._undo_steps):
                step()
        except (OSError, InputError) as error:
            folders = ", ".join(str(workspace.old) for workspace in self._workspaces.values())
            raise OSError(
                say("Writing failed, and not all earlier files could be put back. They are in {path}.", path=folders)
            ) from error
        self._is_halfway = False

    def _remove_workspaces(self) -> None:
        with ExitStack() as steps:
            for workspace in self._workspaces.values():
                if self._is_halfway:  # the next run settles it
                    steps.callback(workspace.release)
                else:
                    steps.callback(_despite_ctrl_c, workspace.remove)


def _despite_ctrl_c(step: Callable[[], None]) -> None:
    try:
        step()
    except KeyboardInterrupt:
        step()
        raise


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except FileNotFoundError:
        return ()
    return status.st_size, status.st_mtime_ns


def _absolute(path: Path) -> Path:
    return path.parent.resolve() / path.name


def _sidecars(path: Path) -> list[Path]:
    patterns = _SIDECARS.get(path.suffix.lower(), ())
    return [path.with_name(pattern.format(stem=path.stem, name=path.name)) for pattern in patterns]


def _keep_permissions(old: Path, new: Path) -> None:
    if not old.exists():
        return
    if hasattr(os, "chown"):
        with suppress(OSError):  # only a member of the group may
            os.chown(new, -1, old.stat().st_gid)
    with suppress(OSError):  # some shared drives have no modes
        shutil.copymode(old, new)


def _take_back(moved: Path, origin: Path) -> None:
    """Undo a move, if it took place."""
    if moved.exists() and not origin.exists():
        moved.replace(origin)


@contextmanager
def noting_arrivals() -> Iterator[list[Path]]:
    """Give a list to which files are added as they come into place for good."""
    token = _ARRIVED.set([])
    try:
        yield _ARRIVED.get()
    finally:
        _ARRIVED.reset(token)


@contextmanager
def staged_together(overwrite: bool, inputs: Iterable[str | Path] = ()) -> Iterator[Staging]:
    """Move the block's files into place if it ends well. If one cannot move, all are put back. No other is touched."""
    with ExitStack() as cleanup:
        staging = Staging(overwrite, inputs, cleanup)
        yield staging
        staging._commit()


@contextmanager
def staged(path: Path, overwrite: bool, inputs: Iterable[str | Path] = ()) -> Iterator[Path]:
    """Give a stand-in for one file, which moves into place if the block ends well."""
    with staged_together(overwrite, inputs) as staging:
        yield staging.file(path)
