"""The layer with a row for every input row, which each job on tanks gives so that none vanishes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..core.findings import Cause
from ..core.layer import Layer, Style, plain_texts
from ..core.messages import say
from ..ground import wkb
from ..ground.circles import Ground
from ..inventory.table import UserTable, with_user_columns
from ..tables.positions import Positions
from ..tables.remarks import Remarks

_MOST_ANSWERS = 50
NOT_DRAWABLE = Cause(
    "not_drawable", "Zones cannot be drawn here in {crs}. Use a CRS made for this place.", option="crs"
)


def identity(table: UserTable, rows: np.ndarray | slice = slice(None)) -> dict[str, np.ndarray]:
    return {"tank_id": table.ids[rows], "tank_no": np.arange(1, table.count + 1)[rows]}


def every_row(
    name: str,
    table: UserTable,
    place: Positions | None,
    product: np.ndarray,
    status: np.ndarray,
    reasons: Remarks,
    results: dict[str, np.ndarray],
    style: Style,
) -> Layer:
    """Make a layer of every row. A bad one is `invalid`, whatever `status` says, and has its errors as the reason."""
    status = status.copy()
    status[table.errors.present] = "invalid"
    fields = {
        **identity(table),
        "product": product,
        "status": status,
        "reason": plain_texts(np.where(table.errors.present, table.errors.texts, reasons.texts)),
        "warnings": plain_texts(table.warnings.texts),
        "assumed": table.assumed.texts,
        **results,
    }
    columns = with_user_columns(fields, table.layer)
    if place is None:
        return Layer(name, columns)
    return Layer(name, columns, wkb.points(place.x, place.y), place.crs, "Point", style)


def answer_lines(
    layer: Layer, has_answer: np.ndarray, is_urgent: np.ndarray, sentence: Callable[[dict[str, Any]], str]
) -> list[str]:
    """Write a sentence for each tank that has an answer, the urgent ones first. The findings tell of the others."""
    rows = [*np.flatnonzero(has_answer & is_urgent), *np.flatnonzero(has_answer & ~is_urgent)]
    lines = [sentence({name: cells[row] for name, cells in layer.columns.items()}) for row in rows[:_MOST_ANSWERS]]
    if len(rows) > len(lines):
        lines.append(say("Further tanks, whose answers are in the layer: {count}.", count=len(rows) - len(lines)))
    return lines


def ground_around(place: Positions, reach: np.ndarray, errors: Remarks) -> Ground:
    """Give the ground around every tank. One whose `reach` [m] cannot be drawn gets an error."""
    x, y, lon, lat = (np.nan_to_num(values) for values in (place.x, place.y, place.lon, place.lat))
    ground = Ground(place.crs, x, y, lon, lat, np.maximum(reach, 10.0))
    errors.add((reach > 0) & ~ground.is_drawable, NOT_DRAWABLE(crs=place.crs.name))
    return ground
