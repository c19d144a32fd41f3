"""The record of a run, stored beside its result."""

from __future__ import annotations

import json

from .. import __version__
from ..core.layer import Layer, column_of
from ..core.messages import say, shown
from ..core.settings import Settings
from ..errors import InputError

FORMAT = 2
BOOKKEEPING = ("record", "findings")  # the tables that describe a result


def record(settings: Settings, run_id: str = "") -> Layer:
    """Format version, program version and every setting, each as JSON."""
    entries = {"format_version": FORMAT, "program_version": __version__, **vars(settings)}
    if run_id:
        entries["run"] = run_id
    values = [json.dumps(value, ensure_ascii=False) for value in entries.values()]
    return Layer("record", {"key": column_of(list(entries)), "value": column_of(values)})


def check_format(table: Layer) -> None:
    entries = dict(zip(table.columns.get("key", ()), table.columns.get("value", ())))
    version = str(entries.get("format_version", FORMAT))
    if version not in map(str, range(1, FORMAT + 1)):
        raise InputError(say("This result is in format {number}. Upgrade to open it.", number=shown(version)))
