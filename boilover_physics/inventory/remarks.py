"""What there is to say about each row: errors, warnings, and values that were assumed."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..messages import SEPARATOR, say, shown
from .layer import Layer, texts


class Remarks:
    """A text for each row, to which messages are added."""

    def __init__(self, count: int, separator: str = SEPARATOR) -> None:
        self.texts = texts(count)
        self.present = np.zeros(count, bool)
        self._separator = separator

    def add(self, where: np.ndarray | np.bool_, message: str | Callable[[int], str]) -> None:
        """Add a message, or one made from each row's index, to the rows where `where` is true."""
        rows = np.flatnonzero(where)
        if not isinstance(message, str):
            added = np.array([message(row) for row in rows.tolist()], dtype=object)
            self.texts[rows] = np.where(self.present[rows], self.texts[rows] + self._separator + added, added)
        else:
            # Rows with the same text share one string, which counts for a million tanks.
            before = self.texts[rows].tolist()
            after = {text: text + self._separator + message if text else message for text in set(before)}
            self.texts[rows] = np.array([after[text] for text in before], dtype=object)
        self.present[rows] = True

    def clear(self, where: np.ndarray) -> None:
        self.texts[where], self.present[where] = "", False

    def include(self, messages: np.ndarray, where: np.ndarray | bool = True) -> None:
        """Add each row's own message, if it has one."""
        self.add((messages != "") & where, messages.__getitem__)


def refuse_bad_rows(layer: Layer, ids: np.ndarray, errors: Remarks, skip: bool, feedback: Feedback) -> None:
    """Stop with a list of all bad rows or, with `skip`, warn of them."""
    numbers = layer.row_numbers
    problems = [
        say(
            "{source}, row {row} (tank {tank}): {cause}",
            source=shown(layer.name),
            row=numbers[row],
            tank=shown(ids[row]),
            cause=errors.texts[row],
        )
        for row in np.flatnonzero(errors.present)
    ]
    if problems and not skip:
        summary = say(
            "Bad rows: {count} of {total}. Mend them, or choose to skip invalid rows.",
            count=len(problems),
            total=len(layer),
        )
        raise InputError(summary, problems)
    if problems:
        summary = say(
            "Skipped as invalid: {count} of {total} rows. Their hazards are missing from the result.",
            count=len(problems),
            total=len(layer),
        )
        feedback.warn("\n".join([summary, *problems[:20], *["…"] * (len(problems) > 20)]))
