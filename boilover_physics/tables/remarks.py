"""What there is to say about each row: errors, warnings, and values that were assumed."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy

import numpy as np

from ..core.causes import joined_message
from ..core.layer import column_of, texts
from ..core.messages import SEPARATOR


class Remarks:
    """A text for each row, to which messages are added."""

    def __init__(self, count: int) -> None:
        self.texts = texts(count)
        self.present = np.zeros(count, bool)

    def copy(self) -> Remarks:
        other = copy(self)
        other.texts, other.present = self.texts.copy(), self.present.copy()
        return other

    def add(self, where: np.ndarray | np.bool_, message: str | Callable[[int], str]) -> None:
        """Add a message, or one made from each row's index, to the rows where `where` is true."""
        rows = np.flatnonzero(where)
        if isinstance(message, str):
            self._append(rows, texts(len(rows), message))
        else:
            self._append(rows, column_of([message(row) for row in rows.tolist()]))

    def add_to_all(self, message: str) -> None:
        self.add(np.ones(len(self.texts), bool), message)

    def clear(self, where: np.ndarray) -> None:
        self.texts[where], self.present[where] = "", False

    def include(self, messages: np.ndarray) -> None:
        """Add each row's own message, if it has one."""
        self.include_at(np.arange(len(messages)), messages)

    def include_at(self, rows: np.ndarray, messages: np.ndarray) -> None:
        """Add a message to each of `rows` only, if it has one in `messages`."""
        given = messages.astype(bool)
        self._append(rows[given], messages[given])

    def _append(self, rows: np.ndarray, messages: np.ndarray) -> None:
        follows = self.present[rows]
        # Rows with the same text share one string, which counts for a million tanks.
        pairs = list(zip(self.texts[rows[follows]].tolist(), messages[follows].tolist()))
        joined = {pair: self._joined(*pair) for pair in set(pairs)}
        self.texts[rows] = messages
        self.texts[rows[follows]] = column_of([joined[pair] for pair in pairs])
        self.present[rows] = True

    def _joined(self, first: str, second: str) -> str:
        if second in first.split(SEPARATOR):  # several cells of a row may have one fault
            return first
        return joined_message(first, second)


class Names(Remarks):
    """A list of names for each row."""

    def __init__(self, count: int, separator: str) -> None:
        super().__init__(count)
        self._separator = separator

    def _joined(self, first: str, second: str) -> str:
        return first + self._separator + second
