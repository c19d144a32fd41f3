"""What the user has said of each layer of targets: for all of them, or for one with LAYER:option=value."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

from ..core.layer import Layer, unique_name
from ..core.messages import say, shown
from ..core.settings import Setting
from ..declarations.study_settings import CountSettings, ExposureSettings
from ..errors import InputError
from ..tables.units import words
from .counting import CHOICES
from .grids import cell_column
from .people import Counting
from .surroundings import has_own_crs

_KIND = Setting("choice", "kind", "", choices=tuple(CHOICES))
_OPTION = replace(_KIND, label="per_layer", choices=("kind", *CountSettings.declared()))


def layer_names(layers: Sequence[Layer]) -> list[str]:
    """Name each layer as its user would: by its table in a file of several, or else by its file."""
    taken: set[str] = set()

    def short(layer: Layer) -> str:
        if table := re.fullmatch(r".+\.\w+ \[(.+)\]", layer.name):
            return table[1]
        name = PurePath(layer.name).stem if layer.name == layer.file_name else layer.name
        return re.sub(r"^input_(?=targets)", "", name)  # a study's copy

    return [unique_name(short(layer), taken) for layer in layers]


def by_place(per_layer: Mapping[str, str] | None, layers: Sequence[Layer]) -> dict[str, str]:
    """Write each option with the place of its layer, which every host and every copy of the layer keeps."""
    names, pairs = layer_names(layers), []
    for key, value in (per_layer or {}).items():
        called, _, option = key.rpartition(":")
        places = [
            place
            for place, (name, layer) in enumerate(zip(names, layers), 1)
            if called.casefold() in (str(place), name.casefold(), layer.name.casefold(), layer.file_name.casefold())
        ]
        if not called or len(places) != 1:
            raise InputError(
                say(
                    '"{key}" does not name one layer of targets. Write LAYER:option=value, with one of: {layers}.',
                    key=shown(key),
                    layers=", ".join(f"{place} ({shown(name, 30)})" for place, name in enumerate(names, 1)),
                )
            )
        pairs.append((f"{places[0]}:{_OPTION.checked(option)}", value))
    return ExposureSettings.declared()["per_layer"].one_each(pairs)


def countings(layers: Sequence[Layer], settings: ExposureSettings) -> list[Counting]:
    options = by_place(settings.per_layer, layers)
    plain = vars(settings.part(CountSettings))
    shared = [_fitting(plain, layer) for layer in layers] if len(layers) > 1 else [plain]
    for name in ("count", "x", "y"):
        if plain[name] and not any(each[name] for each in shared):
            raise InputError(say('No layer of targets has a column "{name}".', name=shown(plain[name])))
    result = []
    for place, given in enumerate(shared, 1):
        own = {key.partition(":")[2]: value for key, value in options.items() if key.startswith(f"{place}:")}
        kind, chosen = str(_KIND.checked(own.pop("kind", None)) or ""), CountSettings.of(given | own)
        if kind not in ("", "people") and "default_count" not in own:  # that of all layers is in people
            chosen = chosen.part(CountSettings, default_count=None)
        is_by_hand = len(layers) == 1 and (settings.default_count, settings.count_factor) != (None, None)
        result.append(
            Counting(chosen, kind, place, chosen.default_count if "default_count" in own else None, is_by_hand)
        )
    return result


def _fitting(plain: Mapping[str, object], layer: Layer) -> dict[str, object]:
    """Keep, of what was said for all layers, what can be meant for this one."""
    own = [words(name) for name in layer.columns]
    fitting = dict(plain)
    for name in ("count", "x", "y"):
        fitting[name] = plain[name] if words(str(plain[name])) in own else None
    ignored = CountSettings.of(plain).ignore
    parts = [part for item in ignored for part in ([item] if words(item) in own else item.split(","))]
    fitting["ignore"] = [part for part in parts if words(part) in own]
    return fitting | ({"crs": None} if has_own_crs(layer) or cell_column(layer) else {})
