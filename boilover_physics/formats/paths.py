"""How a file's layer is named, and how a result is divided into files and into chunks that bound the memory."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ..core.feedback import Feedback
from ..core.layer import Layer

_CHUNK = 30_000  # rows


class FileSource(NamedTuple):
    path: Path
    layer: str | None = None

    @classmethod
    def parse(cls, text: str | os.PathLike[str]) -> FileSource:
        path, separator, layer = os.fspath(text).rpartition("::")
        if separator and not Path(text).exists():
            return cls(Path(path), layer)
        return cls(Path(text))

    def seen_from(self, folder: Path) -> str:
        """Give the path from `folder`: relative, and the same on every system, so that it holds when both are moved."""
        try:
            path = Path(os.path.relpath(self.path.resolve(), folder.resolve()))
        except ValueError:  # on another drive
            path = self.path.resolve()
        return f"{path.as_posix()}::{self.layer}" if self.layer else path.as_posix()


def file_for(layer: Layer, layers: Sequence[Layer], path: Path) -> Path:
    return path if layer is layers[0] else file_beside(path, layer.name)


def file_beside(path: Path, layer_name: str) -> Path:
    return path.with_name(f"{path.stem}_{layer_name}{path.suffix}")


def chunks(layer: Layer, layers: Sequence[Layer], feedback: Feedback) -> Iterator[slice]:
    """Yield the rows of one of `layers`, in at least one chunk, and report the progress through all of them."""
    sizes = [len(other) for other in layers]
    place = next(place for place, other in enumerate(layers) if other is layer)
    rows_before = sum(sizes[:place])
    for start in range(0, max(len(layer), 1), _CHUNK):
        yield slice(start, start + _CHUNK)
        feedback.progress((rows_before + min(start + _CHUNK, len(layer))) / max(sum(sizes), 1))
