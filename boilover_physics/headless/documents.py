"""Writes what the jobs without output layers give."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..core.feedback import Feedback
from ..core.layer import Layer
from ..formats.staging import Staging
from ..inventory.surroundings import background_shapes
from ..jobs.table import DOSE_GRID
from .geometry import ShapelyGeometry


def as_backgrounds(layers: Sequence[Layer], crs: str | None, crs_option: str, feedback: Feedback) -> list[Layer]:
    """Give the layers' shapes as backgrounds. `crs` serves those that state none; the user gives it as `crs_option`."""
    for layer in layers:
        for notice in layer.notices:
            feedback.warn(notice)
    return [background_shapes(layer, ShapelyGeometry(), crs, crs_option) for layer in layers]


def write_document(
    document: Any, path: Path, staging: Staging, feedback: Feedback, backgrounds: Sequence[Layer] = ()
) -> None:
    """Stage a document of the kind that the ending of `path` tells. Each kind's library is loaded only for it."""
    if path.suffix.lower() == ".html":
        document.stage(path, staging)
    elif path.suffix.lower() in DOSE_GRID.endings:
        from .raster import write_grid

        write_grid(document, staging.file(path), feedback)
    else:
        from .sheet import save_sheets

        save_sheets(document, staging.file(path), backgrounds, feedback)
