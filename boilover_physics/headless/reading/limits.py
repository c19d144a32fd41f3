"""Refusals that all readers share."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from zipfile import ZipFile

from ...core.messages import shown
from ...errors import InputError

MAX_BYTES = 2 * 10**9


def check_size(name: str, size: int, limit: int = MAX_BYTES) -> None:
    if size > limit:
        raise InputError(f"{name} holds {size / 1e6:,.0f} MB, above the limit of {limit / 1e6:,.0f} MB. Split it.")


def archive_members(path: Path, limit: int = MAX_BYTES) -> list[str]:
    with ZipFile(path) as archive:
        check_size(f"{path.name}, once unpacked,", sum(member.file_size for member in archive.infolist()), limit)
        return [name for name in archive.namelist() if not name.startswith("__MACOSX/")]


def choose(path: Path, wanted: str | None, names: Sequence[str], likely: Sequence[str]) -> str:
    """The sheet or layer that the user `wanted`, or else the only `likely` one."""
    candidates = list(likely or names)
    if wanted:
        candidates = [name for name in names if name.lower() == wanted.lower()]
    if len(candidates) == 1:
        return candidates[0]
    listed = ", ".join(f'"{shown(name)}"' for name in names) or "none"
    fault = f'has no sheet or layer "{shown(wanted)}"' if wanted else "does not have just one table"
    raise InputError(f"{path.name} {fault}. Choose with --layer (layer=) among: {listed}.")
