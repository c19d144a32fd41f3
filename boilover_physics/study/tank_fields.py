"""The fields of the layer `tanks`. They hold all that is needed to redo the sums, so they are read back here too."""

from __future__ import annotations

import json

import numpy as np

from .. import __version__
from ..errors import InputError
from ..inventory.cells import text_of
from ..inventory.layer import Layer, column_of, texts
from ..inventory.products import built_in, user_product
from ..inventory.tanks import Tanks, by_product
from ..messages import say, shown
from ..models.base import ZERO_CELSIUS, FloatArray
from .phenomena import PHENOMENA
from .phenomena.base import Conditions
from .scenarios import Rules, Scenarios
from .thresholds import stored_set

# Field: attribute of `Tanks`, and the SI value as field × factor + offset.
_NUMBERS = {
    "diameter_m": ("diameter", 1.0, 0.0),
    "height_m": ("height", 1.0, 0.0),
    "level_m": ("level", 1.0, 0.0),
    "mass_kg": ("mass", 1.0, 0.0),
    "temp_c": ("temperature", 1.0, ZERO_CELSIUS),
}
_TEXTS = ("prob_class", "kinetics")
_OFFICIAL = ("off_sels", "off_sel", "off_sei")
_CONDITIONS = {"air_c": "air_temperature", "humidity": "humidity", "wave_m_h": "wave_speed"}


def input_fields(tanks: Tanks) -> dict[str, np.ndarray]:
    """The inputs as understood."""
    return {
        **{
            field: np.round((getattr(tanks, name) - offset) / factor, 9)
            for field, (name, factor, offset) in _NUMBERS.items()
        },
        **{name: getattr(tanks, name) for name in _TEXTS},
        **dict(zip(_OFFICIAL, tanks.official.T)),
    }


def result_fields(found: list[Scenarios], rules: Rules, count: int) -> dict[str, np.ndarray]:
    """Distances and times of each tank's first scenario, and the intermediate results of all."""
    steps = [step.field for phenomenon in rules.phenomena for step in phenomenon.steps]
    fields = {"phenomenon": texts(count), "method": texts(count)}
    fields |= {name: np.full(count, np.nan) for name in (*rules.thresholds.fields, "onset_h", "earliest_h", *steps)}
    for scenarios in reversed(found):
        values = {
            "phenomenon": scenarios.phenomenon.name,
            "method": scenarios.method,
            **dict(zip(rules.thresholds.fields, scenarios.radii.T)),
            "onset_h": scenarios.hours(scenarios.effects.onset),
            "earliest_h": scenarios.hours(scenarios.effects.earliest),
            **scenarios.effects.steps,
        }
        for name, value in values.items():
            fields[name][scenarios.rows] = value
    return fields


def rule_fields(rules: Rules, tanks: Tanks) -> dict[str, np.ndarray]:
    """The settings, on every row, since a temporary layer has nowhere else to keep them."""
    count = len(tanks)
    definitions = texts(count)
    for product, where in by_product(tanks.product, rules.products):
        definitions[where] = product.definition
    return {
        **{field: np.full(count, getattr(rules.conditions, name)) for field, name in _CONDITIONS.items()},
        "round_up": np.full(count, rules.round_up),
        "set_method": texts(count, rules.method),
        "phenomena": texts(count, ",".join(phenomenon.name for phenomenon in rules.phenomena)),
        "thresholds": texts(count, rules.thresholds.spec),
        "definition": definitions,
        "version": texts(count, __version__),
    }


def _column(layer: Layer, name: str) -> np.ndarray:
    if name not in layer.columns:
        raise InputError(
            say(
                '{source} has no field "{name}". It must be a result of the hazard zones.',
                source=shown(layer.name),
                name=name,
            )
        )
    return layer.columns[name]


def stored_numbers(layer: Layer, name: str) -> FloatArray:
    column = _column(layer, name)
    try:
        return column.astype(float)
    except (TypeError, ValueError):
        raise InputError(
            say('The field "{name}" of {source} is damaged.', name=name, source=shown(layer.name))
        ) from None


def stored_texts(layer: Layer, name: str, default: str | None = None) -> np.ndarray:
    if default is not None and name not in layer.columns:
        return texts(len(layer), default)
    return column_of([text_of(cell) for cell in _column(layer, name).tolist()])


def only_value(layer: Layer, values: np.ndarray) -> object:
    if len(set(values.tolist())) > 1:
        raise InputError(
            say("{source} mixes runs with different settings. Run all tanks together.", source=shown(layer.name))
        )
    return values[0]


def stored_tanks(layer: Layer) -> Tanks:
    return Tanks(
        **{name: stored_numbers(layer, field) * factor + offset for field, (name, factor, offset) in _NUMBERS.items()},
        **{name: stored_texts(layer, name) for name in ("product", *_TEXTS)},
        official=np.column_stack([stored_numbers(layer, field) for field in _OFFICIAL]),
    )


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
    return Rules(
        products={**built_in(), **users},
        phenomena=tuple(phenomenon for name, phenomenon in PHENOMENA.items() if name in text("phenomena").split(",")),
        conditions=Conditions(**{name: number(field) for field, name in _CONDITIONS.items()}),
        thresholds=stored_set(text("thresholds")),
        method=text("set_method"),
        round_up=number("round_up"),
    )
