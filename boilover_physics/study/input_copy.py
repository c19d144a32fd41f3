"""The copy of an input that no file holds. Read back, it must give the same run."""

from __future__ import annotations

import json
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.findings import Message, Statement, statements_in
from ..core.layer import Layer, column_of, is_empty, typed_cells
from ..core.messages import SEPARATOR, say, shown
from ..errors import InputError
from ..ground import wkb
from ..inventory.table import with_user_columns

# Holds, as JSON, what a GeoPackage would lose of each row. It is there only if something would be lost.
_AS_READ = "as_read"


def copy_of(name: str, layer: Layer) -> Layer:
    columns = with_user_columns({}, layer)
    names = {stored: own for stored, own in zip(columns, layer.columns) if stored != own}
    mixed = [stored for stored, cells in columns.items() if typed_cells(cells)[0] is str]
    remarks = []
    for row in range(len(layer)):
        remark = {
            "names": names,
            "numbers": [stored for stored in mixed if _is_number(columns[stored][row])],
            "fault": () if layer.faults is None else statements_in(layer.faults[row]),
            "notices": [statement for notice in layer.notices for statement in statements_in(notice)],
            "zeros": layer.stores_empty_as_zero,
        }
        kept = {key: value for key, value in remark.items() if value}
        remarks.append(json.dumps(kept) if kept else None)
    if any(remarks):
        columns[_AS_READ] = column_of(remarks)
    shapes = layer.geometry if any(layer.geometry or ()) else None
    return Layer(name, columns, shapes, layer.crs, wkb.common_kind(shapes or []))


def _is_number(cell: Any) -> bool:
    """Among texts, the number 1.234 would become a text that can be read in two ways."""
    return isinstance(cell, float) and not is_empty(cell)


def as_first_read(layer: Layer) -> Layer:
    """Undo `copy_of`. Any other layer stays as it is."""
    if _AS_READ not in layer.columns:
        return layer
    try:
        return _restored(layer, [{} if is_empty(cell) else json.loads(cell) for cell in layer.columns[_AS_READ]])
    except (ValueError, TypeError, LookupError, AttributeError):
        raise InputError(
            say(
                'The column "{column}" of {source} is not as a study wrote it. Rename or remove it.',
                column=_AS_READ,
                source=shown(layer.name),
            )
        ) from None


def _restored(layer: Layer, remarks: list[dict[str, Any]]) -> Layer:
    names = {stored: str(own) for remark in remarks for stored, own in remark.get("names", {}).items()}
    replaced = {_AS_READ, *names.values()}  # a host may add the file's own fid
    columns = {
        names.get(stored, stored): _with_numbers(cells, [stored in remark.get("numbers", ()) for remark in remarks])
        for stored, cells in layer.columns.items()
        if stored in names or stored not in replaced
    }
    notices = dict.fromkeys(_message([notice]) for remark in remarks for notice in remark.get("notices", ()))
    faults = [_message(remark.get("fault", [])) for remark in remarks]
    if layer.faults is not None:
        faults = [earlier or later for earlier, later in zip(faults, layer.faults)]
    return replace(
        layer,
        columns=columns,
        faults=column_of(faults),
        notices=(*layer.notices, *notices),
        stores_empty_as_zero=any(remark.get("zeros") for remark in remarks),
    )


def _with_numbers(cells: np.ndarray, was_number: list[bool]) -> np.ndarray:
    cells = cells.copy()
    for row in np.flatnonzero(was_number):
        with suppress(ValueError, TypeError):  # the user has edited it since
            cells[row] = float(cells[row])
    return cells


def _message(stored: list[Any]) -> str:
    statements = [Statement(code, values) for code, values in stored]
    return Message.of(SEPARATOR.join(each.cause.template.format(**each.values) for each in statements), statements)
