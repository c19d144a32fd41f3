"""Writing files whole or not at all."""

from __future__ import annotations

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError
from .messages import say

_STALE = {".shp": (".qix", ".sbn", ".sbx"), ".tif": (".tif.aux.xml", ".tif.ovr")}  # would describe the old file


def check_output(path: Path, overwrite: bool, inputs: Iterable[str | Path] = ()) -> None:
    """Refuse to write where something would be lost."""
    if not path.parent.is_dir() or path.is_dir():
        raise InputError(say("{path} is not a file in an existing folder.", path=path))
    if not path.exists():
        return
    if any(Path(source).exists() and path.samefile(source) for source in inputs):
        raise InputError(say("{path} is an input. Choose another name for the output.", path=path))
    if not overwrite:
        raise InputError(f"{path} exists. Choose another name, or replace it with --overwrite (overwrite=True).")
    journal = path.with_name(path.name + "-wal")
    if journal.exists() and journal.stat().st_size:
        raise InputError(say("{path} has changes pending in another program. Close it there first.", path=path))


def check_ending(path: Path, endings: Sequence[str]) -> None:
    if path.suffix.lower() not in endings:
        raise InputError(say("{path} must end in one of: {endings}.", path=path, endings=", ".join(endings)))


@contextmanager
def staged(path: Path, overwrite: bool, inputs: Iterable[str | Path] = ()) -> Iterator[Path]:
    """A stand-in for `path`. It, and all that is written beside it, moves into place if the block ends well."""
    inputs = list(inputs)
    check_output(path, overwrite, inputs)
    with tempfile.TemporaryDirectory(prefix=".boilover-", dir=path.parent) as folder:
        new, old = Path(folder, "new"), Path(folder, "old")
        new.mkdir()
        old.mkdir()
        yield new / path.name
        targets = [path.with_name(file.name) for file in new.iterdir()]
        for target in targets:
            check_output(target, overwrite, inputs)
        stale = [target.with_suffix(suffix) for target in targets for suffix in _STALE.get(target.suffix, ())]
        if targets == [path] and not any(file.exists() for file in stale):
            (new / path.name).replace(path)
        else:
            _swap(targets, stale, new, old)


def _swap(targets: list[Path], stale: list[Path], new: Path, old: Path) -> None:
    """Several files cannot be replaced in one step, so the old ones are kept until the last is in place."""
    try:
        for file in targets + stale:
            if file.exists():
                file.replace(old / file.name)
        for file in targets:
            (new / file.name).replace(file)
    except BaseException:
        for file in targets + stale:
            if (old / file.name).exists():
                (old / file.name).replace(file)
            elif file in targets and not (new / file.name).exists():
                file.unlink(missing_ok=True)
        raise
