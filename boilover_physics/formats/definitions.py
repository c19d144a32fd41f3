"""The JSON files in which users define products and thresholds."""

from __future__ import annotations

import json
from collections import Counter
from pathlib import Path
from typing import Any

from ..core.messages import say, shown
from ..errors import InputError
from .raw import decoded

FORMAT = 1
BACKSLASH_HINT = say(
    "In JSON, a single backslash starts a special letter. Write paths with /, as in C:/data/tanks.csv."
)
_MAX_BYTES = 1_000_000
_MAX_DIGITS, _MAX_DEPTH = 18, 20


def read_definitions(path: str | Path) -> dict[str, Any]:
    """Read a JSON file's one object, less its format number."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
        if len(content) > _MAX_BYTES:
            raise ValueError("it is larger than 1 MB")
        document = json.loads(decoded(content), object_pairs_hook=_without_repeats, parse_int=_whole_number)
        _check_depth(document)
    except (OSError, ValueError, RecursionError) as error:
        message = say("{path} cannot be read as JSON: {error}", path=path, error=shown(error, 200))
        raise InputError(message, by_cause=[BACKSLASH_HINT] if "escape" in getattr(error, "msg", "") else []) from error
    if not isinstance(document, dict) or document.pop("format", FORMAT) != FORMAT:
        raise InputError(say("{path} is not a JSON object in format {number}.", path=path, number=FORMAT))
    return document


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        raise ValueError(f'"{Counter(name for name, _ in pairs).most_common(1)[0][0]}" appears twice')
    return entries


def _whole_number(digits: str) -> int:
    if len(digits.lstrip("-")) > _MAX_DIGITS:
        raise ValueError(f"the number {digits[:10]}… has more than {_MAX_DIGITS} digits")
    return int(digits)


def _check_depth(value: object, depth: int = 0) -> None:
    if depth > _MAX_DEPTH:
        raise ValueError(f"it is nested more than {_MAX_DEPTH} deep")
    for part in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        _check_depth(part, depth + 1)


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
