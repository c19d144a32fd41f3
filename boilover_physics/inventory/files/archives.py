"""Limits on the size of a file, packed or not."""

from __future__ import annotations

from zipfile import ZipFile

from ...core.messages import say, shown
from ...errors import InputError

MAX_BYTES = 2 * 10**9


def check_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            say(
                "{source} holds {size} MB, above the limit of {limit} MB. Split it.",
                source=shown(name),
                size=round(size / 1e6),
                limit=round(MAX_BYTES / 1e6),
            )
        )


def archive_members(name: str, archive: ZipFile) -> list[str]:
    """The files in an archive that is not too large once unpacked."""
    members = archive.infolist()
    check_size(name, sum(member.file_size for member in members))
    return [member.filename for member in members if not member.is_dir() and "__MACOSX/" not in member.filename]
