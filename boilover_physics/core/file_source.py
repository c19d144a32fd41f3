"""A file, or one layer of a file, as users write it: FILE or FILE::LAYER."""

from __future__ import annotations

import os
from pathlib import Path
from typing import NamedTuple


class FileSource(NamedTuple):
    path: Path
    layer: str | None = None

    @classmethod
    def parse(cls, text: str | os.PathLike[str]) -> FileSource:
        path, separator, layer = os.fspath(text).rpartition("::")
        if separator and not Path(text).exists():
            return cls(Path(path), layer)
        return cls(Path(text))

    def seen_from(self, folder: Path) -> str:
        """Relative, and the same on every system, so that it holds when both are moved."""
        try:
            path = Path(os.path.relpath(self.path.resolve(), folder.resolve()))
        except ValueError:  # on another drive
            path = self.path.resolve()
        return f"{path.as_posix()}::{self.layer}" if self.layer else path.as_posix()
