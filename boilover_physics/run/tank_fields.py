"""The fields of the layer `tanks`. They hold all that is needed to redo the sums, so they are read back here too."""

from __future__ import annotations

import json
from itertools import takewhile

import numpy as np

from .. import __version__
from ..core.layer import Layer, texts
from ..core.messages import say
from ..errors import InputError
from ..hazards.phenomena import PHENOMENA
from ..hazards.phenomena.base import Conditions, conditions_of
from ..hazards.rules import Batch, Rules
from ..hazards.thresholds import stored_set
from ..inventory.products import built_in, user_product
from ..inventory.tanks import COLUMNS, Column, Tanks, by_product
from ..tables.remarks import Names
from ..tables.units import UNITS
from .stored_fields import only_value, stored_numbers, stored_texts

INPUT_NAMES = {
    "product": say("product"),
    "diameter": say("diameter (from the outline)"),
    "height": say("height"),
    "level": say("level"),
    "temperature": say("temperature"),
    "prob_class": say("probability class"),
    "kinetics": say("kinetics"),
    "humidity": say("humidity"),
    "air_temperature": say("air temperature"),
    "misfit": say("the model's misfit"),
    "roof": say("roof"),
    "design_pressure": say("design pressure"),
    "discharge_coefficient": say("discharge coefficient"),
    "failure_pressure": say("failure pressure"),
}


def inputs_of(rules: Rules) -> dict[str, Column]:
    """Give the columns that a run stores, but for the product: those of every tank, and its phenomena's own."""
    unused = {name for each in PHENOMENA.values() for name in each.inputs}
    unused -= {name for each in rules.phenomena for name in each.inputs}
    used = [name for name in COLUMNS if name not in (*unused, "product")]
    return {
        name: COLUMNS[name]
        for name in sorted(used, key=lambda name: (not COLUMNS[name].is_listed, -len(COLUMNS[name].roles)))
    }


def input_column(tanks: Tanks, name: str) -> np.ndarray:
    values, unit = getattr(tanks, name), UNITS[COLUMNS[name].unit]
    return np.round((values - unit.offset) / unit.factor, 9) if COLUMNS[name].step else values


def input_fields(tanks: Tanks, rules: Rules) -> dict[str, np.ndarray]:
    """Give the inputs as understood."""
    present = tanks.present
    return {
        field: values
        for name, column in inputs_of(rules).items()
        if name in present
        for field, values in zip(column.fields, input_column(tanks, name).reshape(len(tanks), -1).T)
    }


def result_fields(assessed: list[Batch], rules: Rules, count: int) -> dict[str, np.ndarray]:
    """Give the result fields. All of a tank's phenomena are named and each distance is the largest, so none hides."""
    steps = [step.field for phenomenon in rules.phenomena for step in phenomenon.steps]
    phenomena, methods = Names(count, ","), Names(count, ",")
    numbers = {name: np.full(count, np.nan) for name in (*rules.thresholds.fields, "onset_h", "earliest_h", *steps)}
    for batch in assessed:
        rows, drawn = batch.rows, batch.rows[batch.has_zones]
        phenomena.include_at(drawn, texts(len(drawn), batch.phenomenon.name))
        methods.include_at(drawn, batch.method[batch.has_zones])
        values = {
            **dict(zip(rules.thresholds.fields, batch.radii.T)),
            "onset_h": batch.hours(batch.effects.onset),
            "earliest_h": batch.hours(batch.effects.earliest),
            **batch.effects.steps,
        }
        for name, value in values.items():
            numbers[name][rows] = np.fmax(numbers[name][rows], value)
    return {"phenomenon": phenomena.texts, "method": methods.texts, **numbers}


def rule_fields(rules: Rules, tanks: Tanks) -> dict[str, np.ndarray]:
    """Give the settings as fields on every row, since a temporary layer has nowhere else to keep them."""
    count = len(tanks)
    definitions = texts(count)
    for product, where in by_product(tanks.product, rules.products):
        definitions[where] = product.definition
    conditions = {Conditions.declared()[name].field: value for name, value in rules.used_conditions.items()}
    return {
        **{field: np.full(count, np.nan if value is None else value) for field, value in conditions.items()},
        "round_up": np.full(count, rules.round_up),
        "set_method": texts(count, rules.method),
        "phenomena": texts(count, ",".join(phenomenon.name for phenomenon in rules.phenomena)),
        "thresholds": texts(count, rules.thresholds.spec),
        "definition": definitions,
        "version": texts(count, __version__),
    }


def is_format_1(tanks: Layer) -> bool:
    return len(tanks) > 0 and "run" not in tanks.columns


def stored_tanks(layer: Layer, rules: Rules) -> Tanks:
    def read(column: Column) -> np.ndarray:
        if not column.step:
            return stored_texts(layer, column.fields[0])
        values = np.column_stack([stored_numbers(layer, field) for field in column.fields])
        values = values * UNITS[column.unit].factor + UNITS[column.unit].offset
        return values if len(column.fields) > 1 else values[:, 0]

    ours = list(takewhile(lambda field: field != "round_up", layer.columns))  # the user's own come later
    absent = [name for name, column in COLUMNS.items() if column.is_rare and column.fields[0] not in ours]
    absent += ["other_mass"] * is_format_1(layer)
    known = {name: read(column) for name, column in inputs_of(rules).items() if name not in absent}
    return Tanks.of(stored_texts(layer, "product"), **known)


def stored_rules(layer: Layer) -> Rules:
    def number(name: str) -> float:
        """An empty cell is infinite here, since no two NaN are equal."""
        return float(str(only_value(layer, np.nan_to_num(stored_numbers(layer, name), nan=np.inf))))

    def text(name: str) -> str:
        return str(only_value(layer, stored_texts(layer, name)))

    defined = set(zip(stored_texts(layer, "product"), stored_texts(layer, "definition")))
    try:
        users = {key: user_product(key, json.loads(definition)) for key, definition in defined if definition}
    except ValueError:
        raise InputError(
            say("The field definition is damaged. A shapefile may have cut it; use a GeoPackage.")
        ) from None
    phenomena = tuple(phenomenon for name, phenomenon in PHENOMENA.items() if name in text("phenomena").split(","))
    conditions = {name: number(item.field) for name, item in conditions_of(each.name for each in phenomena).items()}
    return Rules(
        products={**built_in(), **users},
        phenomena=phenomena,
        conditions=Conditions.of({name: value for name, value in conditions.items() if value != np.inf}),
        thresholds=stored_set(text("thresholds")),
        method=text("set_method"),
        round_up=number("round_up"),
    )
