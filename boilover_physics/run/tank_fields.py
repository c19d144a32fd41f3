"""The fields of the layer `tanks`. They hold all that is needed to redo the sums, so they are read back here too."""

from __future__ import annotations

import json

import numpy as np

from .. import __version__
from ..core.layer import Layer, texts
from ..core.messages import say
from ..errors import InputError
from ..hazards.phenomena import PHENOMENA
from ..hazards.phenomena.base import Conditions, FireConditions, Input
from ..hazards.rules import Batch, Rules
from ..hazards.thresholds import stored_set
from ..inventory.products import built_in, user_product
from ..inventory.tanks import TEXT_FIELDS, Tanks, by_product
from ..tables.remarks import Names
from ..tables.units import UNITS
from .stored_fields import only_value, stored_numbers, stored_texts

_INPUTS = (
    Input("diameter_m", "diameter", say("Diameter"), "m"),
    Input("height_m", "height", say("Height"), "m"),
    Input("level_m", "level", say("Level"), "m"),
    Input("mass_kg", "mass", say("Mass stored"), "kg", "level"),
    Input("temp_c", "temperature", say("Product temperature"), "°C"),
    Input("prob_class", "prob_class", say("Probability class")),
    Input("kinetics", "kinetics", say("Kinetics")),
)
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
_OFFICIAL = ("off_sels", "off_sel", "off_sei")
_CONDITIONS = {"air_c": "air_temperature", "humidity": "humidity", "wave_m_h": "wave_speed"}
_FIRE_CONDITIONS = {
    "wind_m_s": "wind_speed",
    "fire_rate": "burning_rate",
    "set_power": "emissive_power",
    "target_z_m": "target_height",
}


def inputs_of(rules: Rules) -> list[Input]:
    return [*_INPUTS, *(item for phenomenon in rules.phenomena for item in phenomenon.inputs)]


def input_column(tanks: Tanks, item: Input) -> np.ndarray:
    values, unit = getattr(tanks, item.attribute), UNITS[item.unit]
    return values if item.attribute in TEXT_FIELDS else np.round((values - unit.offset) / unit.factor, 9)


def input_fields(tanks: Tanks, rules: Rules) -> dict[str, np.ndarray]:
    """Give the fields of the inputs as understood."""
    inputs = {item.field: input_column(tanks, item) for item in inputs_of(rules)}
    return inputs | dict(zip(_OFFICIAL, tanks.official.T)) | {"other_kg": np.round(tanks.other_mass, 9)}


def result_fields(assessed: list[Batch], rules: Rules, count: int) -> dict[str, np.ndarray]:
    """Give the result fields. All of a tank's phenomena are named and each distance is the largest, so none hides."""
    steps = [step.field for phenomenon in rules.phenomena for step in phenomenon.steps]
    phenomena, methods = Names(count, ","), Names(count, ",")
    numbers = {name: np.full(count, np.nan) for name in (*rules.thresholds.fields, "onset_h", "earliest_h", *steps)}
    for scenarios in assessed:
        rows, drawn = scenarios.rows, scenarios.rows[scenarios.has_zones]
        phenomena.include_at(drawn, texts(len(drawn), scenarios.phenomenon.name))
        methods.include_at(drawn, scenarios.method[scenarios.has_zones])
        values = {
            **dict(zip(rules.thresholds.fields, scenarios.radii.T)),
            "onset_h": scenarios.hours(scenarios.effects.onset),
            "earliest_h": scenarios.hours(scenarios.effects.earliest),
            **scenarios.effects.steps,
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
    used = rules.used_conditions
    conditions = {field: used[name] for field, name in (_CONDITIONS | _FIRE_CONDITIONS).items() if name in used}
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
    def read_input(item: Input) -> np.ndarray:
        if item.attribute in TEXT_FIELDS:
            return stored_texts(layer, item.field)
        return stored_numbers(layer, item.field) * UNITS[item.unit].factor + UNITS[item.unit].offset

    return Tanks.of(
        stored_texts(layer, "product"),
        official=np.column_stack([stored_numbers(layer, field) for field in _OFFICIAL]),
        other_mass=np.full(len(layer), np.nan) if is_format_1(layer) else stored_numbers(layer, "other_kg"),
        **{item.attribute: read_input(item) for item in inputs_of(rules)},
    )


def _stored_fire(layer: Layer) -> FireConditions:
    values = {
        name: float(str(only_value(layer, np.nan_to_num(stored_numbers(layer, field)))))
        for field, name in _FIRE_CONDITIONS.items()
    }
    power = values.pop("emissive_power")
    return FireConditions(**values, emissive_power=power or None)


def stored_rules(layer: Layer) -> Rules:
    def number(name: str) -> float:
        return float(str(only_value(layer, stored_numbers(layer, name))))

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
    fire = _stored_fire(layer) if any(phenomenon.is_steady for phenomenon in phenomena) else FireConditions()
    return Rules(
        products={**built_in(), **users},
        phenomena=phenomena,
        conditions=Conditions(**{name: number(field) for field, name in _CONDITIONS.items()}, fire=fire),
        thresholds=stored_set(text("thresholds")),
        method=text("set_method"),
        round_up=number("round_up"),
    )
