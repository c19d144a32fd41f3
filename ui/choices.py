"""The values that a setting can take, as the words that the user reads."""

from __future__ import annotations

from ..boilover_physics.core.messages import say
from ..boilover_physics.core.settings import Setting
from ..boilover_physics.documents.wording import METHODS, Words
from ..boilover_physics.hazards.phenomena import PHENOMENA
from ..boilover_physics.inventory.products import built_in
from .text import language, tr


def product_labels() -> dict[str, str]:
    words = Words(language())
    return {"crude": tr(say("crude, grade unknown"))} | {key: words.product(key) for key in built_in()}


def choice_labels(name: str, setting: Setting) -> dict[str, str]:
    """By value. Empty for a setting that is no list. A text setting may also take values that are not listed."""
    if name == "default_product":
        return product_labels()
    known = {key: phenomenon.label for key, phenomenon in PHENOMENA.items()} | METHODS
    return {choice: tr(known.get(choice, choice)) for choice in setting.choices}
