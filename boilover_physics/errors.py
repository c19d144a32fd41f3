"""The errors that users can act on."""

from __future__ import annotations

from collections.abc import Sequence


class InputError(ValueError):
    """Bad input. `problems` holds one message for each bad row, or is empty when the fault is not in the rows.

    The error's text lists them, or else the lines `by_cause` that sum them up.
    """

    def __init__(self, message: str, problems: Sequence[str] = (), by_cause: Sequence[str] = ()) -> None:
        super().__init__("\n".join([message, *(by_cause or problems)]))
        self.problems = list(problems)


class BoiloverWarning(UserWarning):
    """A result is incomplete: rows were skipped, or a map cannot be made as asked."""
