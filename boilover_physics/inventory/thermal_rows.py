"""The thermal part of a study's table of scenarios. Blast and toxic effects are set aside, and named."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.feedback import Feedback
from ..core.findings import Cause
from ..core.layer import Layer, column_of, texts
from ..core.messages import shown
from ..declarations.zone_settings import ScenarioSettings
from ..tables.cells import is_blank, text_of
from ..tables.columns import Columns
from ..tables.effects import THERMAL, distance_header, effects_in, is_header_of_distances
from ..tables.roles import EFFECT, SCENARIO_COMMENT, SCENARIO_NAME, SCENARIO_NUMBER

_UNKNOWN_EFFECT = Cause("given_effect", 'The effect "{value}" is not one of thermal, blast or toxic.')


class ThermalRows(NamedTuple):
    layer: Layer
    name_column: str | None
    other_columns: list[str]  # the distances of other effects
    set_aside: list[str]  # the names of the rows of other effects


def thermal_rows(layer: Layer, settings: ScenarioSettings, feedback: Feedback) -> ThermalRows:
    """Find each row's effect: in its own cell, or else above it, in a title, or in the columns that it fills."""
    columns = Columns(layer, feedback, settings.scenarios_ignore)
    distances = [name for name in columns.headers if distance_header(name)]
    others = [name for name in distances if set(effects_in(name)) - {THERMAL}]
    named = {settings.scenarios_sels, settings.scenarios_sel, settings.scenarios_sei}
    others = [name for name in others if name not in named]
    first = effects_in(layer.name) if not any(map(effects_in, distances)) else []
    if others == distances:  # later blocks of rows may share them
        first, others = effects_in(" ".join(others)), []
    name_column = _name_column(columns, settings.scenarios_name)
    effect_column = columns.find(EFFECT, settings.scenarios_effect)
    effect, is_heading, faults = _row_effects(columns, effect_column, first[0] if len(first) == 1 else THERMAL)
    is_filled = {name: np.array([not is_blank(text_of(cell)) for cell in layer.columns[name]]) for name in distances}
    has_other = np.any([is_filled[name] for name in others], axis=0)
    has_thermal = np.any([is_filled[name] for name in distances if name not in others], axis=0)
    is_other = ~is_heading & ((effect != THERMAL) | (has_other & ~has_thermal))
    names = [text_of(cell) for cell in layer.columns.get(name_column or "", texts(len(layer)))]
    named_rows = [name or f"#{number}" for name, number in zip(names, layer.row_numbers)]
    kept = _taken(replace(layer, faults=faults), np.flatnonzero(~is_other & ~is_heading))
    return ThermalRows(kept, name_column, others, column_of(named_rows)[is_other].tolist())


def _name_column(columns: Columns, named: str | None) -> str | None:
    """A French study numbers its rows, and names each in its comment."""
    if named:
        return columns.find(SCENARIO_NAME, named)
    names = columns.candidates(SCENARIO_NAME)
    if names and names == columns.candidates(SCENARIO_NUMBER):
        comments = columns.candidates(SCENARIO_COMMENT)
        if comments and all(map(text_of, columns.layer.columns[comments[0]])):
            return comments[0]
    return names[0] if len(names) == 1 else None


def _row_effects(columns: Columns, name: str | None, effect: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each row's effect; whether it is only a title or a header of a block; and its faults."""
    layer, effects, is_heading = columns.layer, [], []
    faults = texts(len(layer)) if layer.faults is None else layer.faults.copy()
    for row, cells in enumerate(zip(*layer.columns.values())):
        filled = [text for text in map(text_of, cells) if text]
        has_shape = layer.geometry is not None and bool(layer.geometry[row])
        is_title = len(filled) == 1 and len(effects_in(filled[0])) == 1
        is_heading.append(not has_shape and (is_title or is_header_of_distances(cells)))
        stated = " ".join(filled) if is_heading[-1] else text_of(layer.columns[name][row]) if name else ""
        if len(found := effects_in(stated)) == 1:
            effect = found[0]
        is_unknown = len(found) != 1 and not is_blank(stated) and not is_heading[-1]
        if is_unknown:
            faults[row] = _UNKNOWN_EFFECT(value=shown(stated))
        effects.append(THERMAL if is_unknown else effect)  # so that its fault is told
    if not layer.columns:
        return texts(len(layer), effect), np.zeros(len(layer), bool), faults
    return column_of(effects), np.array(is_heading, bool), faults


def _taken(layer: Layer, rows: np.ndarray) -> Layer:
    left_out = len(layer) - len(rows)
    return replace(
        layer,
        columns={name: cells[rows] for name, cells in layer.columns.items()},
        geometry=None if layer.geometry is None else [layer.geometry[row] for row in rows],
        file_rows=layer.row_numbers[rows],
        faults=None if layer.faults is None else layer.faults[rows],
        total_rows=layer.total_rows and layer.total_rows - left_out,
    )
