"""The table of phenomena. Each file here applies one of the `models` to tanks."""

from importlib import import_module

from ...declarations.zone_settings import PHENOMENON_LABELS
from .base import Phenomenon

PHENOMENA: dict[str, Phenomenon] = {
    name: getattr(import_module(f".{name}", __package__), name.upper()) for name in PHENOMENON_LABELS
}
