"""A file's bytes: the limits on their size, packed or not, the encodings in which they are text, and their damage."""

from __future__ import annotations

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from json import JSONDecodeError
from pathlib import Path
from xml.parsers.expat import ExpatError
from zipfile import ZipFile

from ..core.messages import say, shown
from ..errors import InputError

MAX_BYTES = 2 * 10**9

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


class UnreadableFileError(InputError):
    """A file cannot be opened, or cannot be parsed at all."""


@contextmanager
def refusing_damage(path: Path) -> Iterator[None]:
    """Turn a parser's failure into our own error."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except PermissionError as error:
        raise UnreadableFileError(
            say("{path} cannot be opened. Close it in other programs, and check its permissions.", path=path)
        ) from error
    except (JSONDecodeError, ExpatError) as error:
        raise UnreadableFileError(
            say(
                "{path} cannot be read as a {ending} file: it is damaged or cut short at line {line}.",
                path=path,
                ending=path.suffix,
                line=error.lineno,
            )
        ) from error
    except Exception as error:  # parsers, zipfile and its codecs raise all sorts of things on a damaged file
        raise UnreadableFileError(
            say(
                "{path} cannot be read as a {ending} file. It is damaged, incomplete, protected by a password, or of "
                "another kind. Save or export it again.",
                path=path,
                ending=path.suffix,
            )
        ) from error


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
    """List the files in an archive, and refuse one that is too large once unpacked."""
    members = archive.infolist()
    check_size(name, sum(member.file_size for member in members))
    return [member.filename for member in members if not member.is_dir() and "__MACOSX/" not in member.filename]


def _evident_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:400]
    if start.count(0) <= len(start) / 4:
        return None
    return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"


def decoded(content: bytes) -> str:
    """Decode the text of a file in UTF-8, UTF-16 or UTF-32, or else in Windows-1252."""
    encoding = _evident_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise
        text = content.decode("cp1252")
    return text.lstrip("\ufeff").rstrip("\x1a\x00")
