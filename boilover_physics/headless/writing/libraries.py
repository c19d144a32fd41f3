"""Keeps the warnings and errors of the libraries that write from reaching the user as they are."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...core.feedback import Feedback
from ...core.messages import shown
from ...errors import BoiloverWarning, InputError

_HARMLESS = re.compile(
    "You are attempting to write an empty"
    "|too larger? number with respect to field width"  # a shapefile drops the last of 15 decimals
)
_NO_ROOM = re.compile(
    "No space left|File too large|disk is full|disk I/O error|quota|may be full|[Ww]rite.*(fail|error)"
)


@contextmanager
def in_our_words(path: Path, feedback: Feedback) -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # each library has its own errors
            raise OSError(f"{path} was not written, and earlier files are as they were. {_cause(error)}") from error
    for category, text in dict.fromkeys((warning.category, str(warning.message)) for warning in caught):
        if category is BoiloverWarning:
            feedback.warn(text)
        elif issubclass(category, (UserWarning, RuntimeWarning)) and not _HARMLESS.search(text):
            feedback.warn(f"Check {path.name}. It was written with this remark: {shown(text, 200)}")


def _cause(error: Exception) -> str:
    if _NO_ROOM.search(f"{error} {error.__cause__}"):
        return "The disk may be full."
    return f"The cause: {shown(error, 200)}"
