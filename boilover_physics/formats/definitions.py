"""The JSON files in which users define products and thresholds."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from ..core.messages import say, shown
from ..errors import InputError

FORMAT = 1
_MAX_BYTES = 1_000_000


def read_definitions(path: str | Path) -> dict[str, Any]:
    """Read a JSON file's one object, less its format number."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(_MAX_BYTES)
        try:
            document = json.loads(content, object_pairs_hook=_without_repeats)
        except UnicodeDecodeError:
            document = json.loads(content.decode("cp1252"), object_pairs_hook=_without_repeats)
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(say("{path} cannot be read as JSON: {error}", path=path, error=shown(error, 200))) from error
    if not isinstance(document, dict) or document.pop("format", FORMAT) != FORMAT:
        raise InputError(say("{path} is not a JSON object in format {number}.", path=path, number=FORMAT))
    return document


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        names = [name for name, _ in pairs]
        raise ValueError(f'"{max(names, key=names.count)}" appears twice')
    return entries


def check_keys(entry: object, allowed: set[str]) -> None:
    """Refuse all but an object whose keys are `allowed`: a misspelt key must not pass as an absent one."""
    if not isinstance(entry, dict):
        raise InputError(say("An object in braces is expected."))
    if unknown := sorted(set(entry) - allowed):
        raise InputError(
            say('The key "{key}" is not one of {allowed}.', key=shown(unknown[0]), allowed=", ".join(sorted(allowed)))
        )


def number_in(entry: dict[str, object], key: str, low: float, high: float, unit: str) -> float:
    value = entry.get(key)
    if isinstance(value, bool) or not isinstance(value, (int, float)) or not low <= value <= high:
        raise InputError(
            say('"{key}" needs a number from {low:g} to {high:g}, in {unit}.', key=key, low=low, high=high, unit=unit)
        )
    return float(value)
