"""The sheets of an xlsx or ods file."""

from __future__ import annotations

from pathlib import Path
from zipfile import ZipFile

from ..raw import archive_members, refusing_damage
from .ods import ods_sheets
from .sheets import Sheet
from .xlsx import xlsx_sheets


def workbook_sheets(path: Path) -> list[Sheet]:
    with refusing_damage(path), ZipFile(path) as archive:
        is_ods = "content.xml" in archive_members(path.name, archive)
        return ods_sheets(archive) if is_ods else xlsx_sheets(archive)
