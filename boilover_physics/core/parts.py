"""How a result is divided: into files, and into chunks that bound the memory."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from .feedback import Feedback
from .layer import Layer

_CHUNK = 30_000  # rows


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
