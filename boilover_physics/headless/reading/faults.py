"""A library's failure to read a file, in our words."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from json import JSONDecodeError
from pathlib import Path
from xml.parsers.expat import ExpatError

from ...errors import InputError


@contextmanager
def own_errors(path: Path) -> Iterator[None]:
    """Keeps the libraries' warnings and errors from the user. What matters in a warning shows as a bad row."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except PermissionError as error:
        raise InputError(f"{path} cannot be opened. Close it in other programs, and check its permissions.") from error
    except (JSONDecodeError, ExpatError) as error:
        raise InputError(
            f"{path} cannot be read as a {path.suffix} file: it is damaged or cut short at line {error.lineno}."
        ) from error
    except Exception as error:  # the parsers raise all sorts of things on a damaged file
        raise InputError(
            f"{path} cannot be read as a {path.suffix} file. "
            "It is damaged, incomplete, protected by a password, or of another kind. Save or export it again."
        ) from error
