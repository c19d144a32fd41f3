"""Which of a file's tables is meant."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ...core.messages import shown
from ...errors import InputError


def choose(path: Path, wanted: str | None, names: Sequence[str], likely: Sequence[str]) -> str:
    """The sheet or layer that the user `wanted`, or else the only `likely` one."""
    candidates = list(likely or names)
    if wanted:
        candidates = [wanted] if wanted in names else [name for name in names if name.lower() == wanted.lower()]
    if len(candidates) == 1:
        return candidates[0]
    listed = ", ".join(f'"{shown(name)}"' for name in names) or "none"
    fault = f'has no sheet or layer "{shown(wanted)}"' if wanted else "does not have just one table"
    raise InputError(f"{path.name} {fault}. Choose with --layer (layer=) among: {listed}.")
