"""The values that a setting can take, as the words that the user reads."""

from __future__ import annotations

from ...boilover_physics.core.messages import say
from ...boilover_physics.core.settings import Setting
from ...boilover_physics.documents.sheet.words import OTHER_ZONES
from ...boilover_physics.documents.wording import FRENCH_ZONES, Words
from ...boilover_physics.hazards.thresholds import built_in_sets
from ...boilover_physics.inventory.products import built_in
from ..text import language, tr
from .parameters import choice_words

_COUNTRIES = {"fr": say("France"), "es": say("Spain"), "it": say("Italy"), "uk": say("United Kingdom")}
_SOURCES = {
    "fr": say("arrêté of 29 September 2005"),
    "es": "Real Decreto 1196/2003",
    "it": say("decree of 9 May 2001, read second-hand"),
    "uk": say("HSE, not verified"),
}


def product_labels() -> dict[str, str]:
    words = Words(language())
    return {"crude": tr(say("crude, grade unknown"))} | {key: words.product(key) for key in built_in()}


def choice_labels(name: str, setting: Setting) -> dict[str, str]:
    """Label a setting's choices, by value: none if it is no list. A text setting may also take values not listed."""
    if name == "default_product":
        return product_labels()
    if name == "thresholds":
        return {key: f"{tr(_COUNTRIES[key])} ({tr(_SOURCES[key])})" for key in built_in_sets()}
    if name == "zone":
        return _zone_labels()
    return choice_words(setting)


def _zone_labels() -> dict[str, str]:
    labels = {name: f"{name} – {tr(effects)}" for name, effects in FRENCH_ZONES.items()}
    for key, thresholds in built_in_sets().items():
        if not thresholds.is_french:
            labels |= {name: f"{tr(OTHER_ZONES[name])} ({tr(_COUNTRIES[key])})" for name in thresholds.names}
    return labels
