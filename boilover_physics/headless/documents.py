"""Writes what the jobs without output layers give."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..core.feedback import Feedback
from ..core.layer import Layer
from ..jobs.dose import DOSE_GRID


def write_document(document: Any, path: Path, feedback: Feedback, backgrounds: Sequence[Layer] = ()) -> None:
    """The ending of `path` tells the kind of document. Each kind's library is loaded only for it."""
    if path.suffix.lower() == ".html":
        path.write_text(document, encoding="utf-8")
    elif path.suffix.lower() in DOSE_GRID.endings:
        from .raster import write_grid

        write_grid(document, path, feedback)
    else:
        from .sheet import draw_sheet

        draw_sheet(document, backgrounds).savefig(path)
