"""The logo of a title block."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from ..core.messages import say
from ..errors import InputError

_LARGEST_LOGO = 5  # MB; every document embeds it


class Logo(NamedTuple):
    content: bytes
    media_type: str


def read_logo(path: str | None) -> Logo | None:
    if not path:
        return None
    try:
        with Path(path).open("rb") as file:
            content = file.read(_LARGEST_LOGO * 10**6 + 1)
    except (OSError, ValueError):
        raise InputError(say("The logo {path} cannot be read. Check its path.", path=path)) from None
    if len(content) > _LARGEST_LOGO * 10**6:
        raise InputError(say("The logo {path} is over {limit} MB. Use a smaller one.", path=path, limit=_LARGEST_LOGO))
    if content.startswith(b"\x89PNG\r\n\x1a\n") and b"IEND" in content:
        return Logo(content, "image/png")
    if content.startswith(b"\xff\xd8\xff") and b"\xff\xd9" in content:
        return Logo(content, "image/jpeg")
    raise InputError(say("The logo {path} is not a whole PNG or JPEG image.", path=path))


def damaged_logo() -> InputError:
    """Give the error for a host to raise when it cannot decode the logo."""
    return InputError(say("The logo is damaged or too large to draw. Save it again as PNG or JPEG."))
