"""Writing files whole or not at all, alone or several together."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from uuid import uuid4

from ..core.messages import say
from ..errors import InputError
from .geopackage import check_unlocked, connected, copy_database, is_database, revision

# What would go on describing the old file. "{stem}" and "{name}" are the file's.
_RASTER_SIDECARS = ("{name}.aux.xml", "{name}.ovr", "{name}.msk")
_SIDECARS = {
    ".shp": ("{stem}.qix", "{stem}.sbn", "{stem}.sbx"),
    ".gpkg": ("{name}-wal", "{name}-shm", "{name}-journal"),
    ".tif": _RASTER_SIDECARS,
    ".tiff": _RASTER_SIDECARS,
}


def check_ending(path: Path, endings: Sequence[str]) -> None:
    if path.suffix.lower() not in endings:
        raise InputError(say("{path} must end in one of: {endings}.", path=path, endings=", ".join(endings)))


def check_output(path: Path, overwrite: bool, inputs: Iterable[str | Path] = ()) -> None:
    """Refuse to write where something would be lost, or where writing would fail. Quick, so call it before the work."""
    if not path.parent.is_dir() or path.is_dir():
        raise InputError(say("{path} is not a file in an existing folder.", path=path))
    _private_folder(path.parent).rmdir()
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


def _private_folder(parent: Path) -> Path:
    """Make a folder, not with tempfile: on Windows, a file made in one of its folders is closed to colleagues."""
    folder = parent / f".boilover-{uuid4().hex[:8]}"
    try:
        folder.mkdir()
    except PermissionError:
        raise InputError(
            say("You may not write in the folder {path}. Choose another.", path=parent.resolve())
        ) from None
    return folder


class Staging:
    """Hands out stand-ins for files. All that is written beside a stand-in moves into place with it."""

    def __init__(self, overwrite: bool, inputs: Iterable[str | Path], cleanup: ExitStack) -> None:
        self.overwrite, self.inputs = overwrite, list(inputs)
        self._cleanup = cleanup
        self._folders: dict[Path, Path] = {}  # a private one in each folder of the user's
        self._revisions: dict[Path, tuple[Callable[[], int], int]] = {}  # of each database: now, and when copied
        self._unwanted: list[Path] = []
        self._undo_steps: list[Callable[[], object]] = []
        self._may_discard_old = True
        cleanup.callback(self._remove_folders)

    def file(self, path: Path) -> Path:
        """Give the path at which to write what is to replace `path`."""
        check_output(path, self.overwrite, self.inputs)
        return self._new(path)

    def database(self, path: Path) -> Path:
        """Give a copy of the existing database to change. The caller answers for what it removes from it.

        It goes back in one transaction, not by renaming: a program that has the file open would lose its later edits.
        """
        stand_in, path = self._new(path), _absolute(path)
        watcher = self._cleanup.enter_context(connected(path))
        self._revisions[path] = partial(revision, watcher), revision(watcher)
        copy_database(path, self._old(path))
        shutil.copyfile(self._old(path), stand_in)
        return stand_in

    def remove(self, path: Path) -> None:
        """Remove an earlier output that this run does not write, once the new files come."""
        if path.exists():
            self.file(path)
            self._unwanted.append(_absolute(path))

    def _new(self, path: Path) -> Path:
        parent = path.parent.resolve()
        if parent not in self._folders:
            self._folders[parent] = _private_folder(parent)
            (self._folders[parent] / "new").mkdir()
            (self._folders[parent] / "old").mkdir()
        return self._folders[parent] / "new" / path.name

    def _old(self, path: Path) -> Path:
        return self._folders[path.parent] / "old" / path.name

    def _commit(self) -> None:
        files = self._checked_files()
        sidecars = [sidecar for path in files for sidecar in _sidecars(path)]
        obsolete = [path for path in [*self._unwanted, *sidecars] if path.is_file()]
        for path in files:
            _keep_permissions(path, self._new(path))
        if len(files) == 1 and not obsolete and not self._revisions:
            self._new(files[0]).replace(files[0])
            return
        try:
            for path in [*files, *obsolete]:
                self._set_aside(path)
            for path in files:
                self._undo_steps.append(partial(path.unlink, missing_ok=True))
                self._new(path).replace(path)
            for path in self._revisions:
                self._write_back(path)
        except BaseException:
            self._undo()
            raise

    def _checked_files(self) -> list[Path]:
        """The files to move into place. Things may have changed since the work began."""
        for path, (current_revision, copied_revision) in self._revisions.items():
            if current_revision() != copied_revision:
                raise InputError(say("{path} was changed by another program meanwhile. Run again.", path=path))
        paths = [parent / file.name for parent, folder in self._folders.items() for file in (folder / "new").iterdir()]
        files = sorted(path for path in paths if path not in self._revisions)
        for path in files:
            check_output(path, self.overwrite, self.inputs)
        return files

    def _set_aside(self, path: Path) -> None:
        if path.exists():
            self._undo_steps.append(partial(_put_back, self._old(path), path))
            path.replace(self._old(path))

    def _write_back(self, path: Path) -> None:
        self._undo_steps.append(partial(copy_database, self._old(path), path))
        try:
            copy_database(self._new(path), path)
        except (OSError, InputError):
            self._undo_steps.pop()  # SQLite has undone it
            raise

    def _undo(self) -> None:
        self._may_discard_old = False
        try:
            for step in reversed(self._undo_steps):
                step()
        except (OSError, InputError) as error:
            folders = ", ".join(str(folder / "old") for folder in self._folders.values())
            raise OSError(
                say("Writing failed, and not all earlier files could be put back. They are in {path}.", path=folders)
            ) from error
        self._may_discard_old = True

    def _remove_folders(self) -> None:
        for folder in self._folders.values():
            shutil.rmtree(folder if self._may_discard_old else folder / "new", ignore_errors=True)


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


def _put_back(old: Path, path: Path) -> None:
    if old.exists():
        old.replace(path)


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
