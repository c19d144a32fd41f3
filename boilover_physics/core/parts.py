"""How a result is divided: into files, and into chunks that bound the memory."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from .feedback import Feedback
from .layer import Layer

_CHUNK = 30_000  # rows
_SHAPES = 2048  # changed at a time
_Change = Callable[[Sequence[Any]], Sequence[Any]]


def file_for(layer: Layer, layers: Sequence[Layer], path: Path) -> Path:
    return path if layer is layers[0] else file_beside(path, layer.name)


def file_beside(path: Path, layer_name: str) -> Path:
    return path.with_name(f"{path.stem}_{layer_name}{path.suffix}")


def chunks(layer: Layer, layers: Sequence[Layer], feedback: Feedback) -> Iterator[slice]:
    """The rows of one of `layers`, in at least one chunk, with the progress through all of them."""
    sizes = [len(other) for other in layers]
    place = next(place for place, other in enumerate(layers) if other is layer)
    rows_before = sum(sizes[:place])
    for start in range(0, max(len(layer), 1), _CHUNK):
        yield slice(start, start + _CHUNK)
        feedback.progress((rows_before + min(start + _CHUNK, len(layer))) / max(sum(sizes), 1))


class _ChangedShapes(Sequence):
    """Worked out when asked for, since a large result's shapes are never all in memory."""

    def __init__(self, shapes: Sequence[bytes | None], change: _Change) -> None:
        self._shapes, self._change = shapes, change

    def __len__(self) -> int:
        return len(self._shapes)

    def __getitem__(self, rows: Any) -> Any:
        if isinstance(rows, slice):
            return self._change(self._shapes[rows])
        return self._change([self._shapes[rows]])[0]

    def __iter__(self) -> Iterator[bytes | None]:
        for start in range(0, len(self), _SHAPES):
            yield from self[start : start + _SHAPES]


def with_changed_shapes(layer: Layer, change: _Change) -> Layer:
    """`change` takes some shapes as WKB, and gives as many."""
    return layer if layer.geometry is None else replace(layer, geometry=_ChangedShapes(layer.geometry, change))
