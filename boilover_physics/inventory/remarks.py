"""What there is to say about each row: errors, warnings, and values that were assumed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

import numpy as np

from ..core.feedback import Feedback
from ..core.layer import Layer, column_of, texts
from ..core.messages import SEPARATOR, say, shown
from ..errors import InputError

_MOST_LISTED = 8


class Remarks:
    """A text for each row, to which messages are added."""

    def __init__(self, count: int, separator: str = SEPARATOR) -> None:
        self.texts = texts(count)
        self.present = np.zeros(count, bool)
        self._separator = separator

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
        """Likewise, with a message for each of `rows` only."""
        given = messages.astype(bool)
        self._append(rows[given], messages[given])

    def _append(self, rows: np.ndarray, messages: np.ndarray) -> None:
        follows = self.present[rows]
        # Rows with the same text share one string, which counts for a million tanks.
        pairs = list(zip(self.texts[rows[follows]].tolist(), messages[follows].tolist()))
        joined = {pair: self._separator.join(pair) for pair in set(pairs)}
        self.texts[rows] = messages
        self.texts[rows[follows]] = column_of([joined[pair] for pair in pairs])
        self.present[rows] = True


def report_remarks(result: Layer, feedback: Feedback) -> None:
    """Sum up a result's fields `assumed` and `warnings`, each remark with its number of rows."""

    def tally(field: str, separator: str) -> list[tuple[str, int]]:
        counts: Counter[str] = Counter()
        for text, count in Counter(result.columns.get(field, ())).items():
            counts.update(dict.fromkeys(text.split(separator) if text else (), count))
        return counts.most_common()

    if assumed := ", ".join(f"{name} ({count:,})" for name, count in tally("assumed", ", ")):
        feedback.inform(say("Assumed: {values}", values=assumed))
    warnings = tally("warnings", SEPARATOR)
    for text, count in warnings[:_MOST_LISTED]:
        feedback.warn(say("{cause} [rows: {count}]", cause=shown(text, 300), count=f"{count:,}"))
    if len(warnings) > _MOST_LISTED:
        feedback.warn(say("… and {count} more, in the field warnings.", count=len(warnings) - _MOST_LISTED))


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


def refuse_rows(layer: Layer, errors: Remarks) -> None:
    """Stop with a list of all bad rows, in a layer whose rows are not tanks."""
    source, numbers = shown(layer.name), layer.row_numbers
    problems = [
        say("{source}, row {row}: {cause}", source=source, row=numbers[row], cause=errors.texts[row])
        for row in np.flatnonzero(errors.present)
    ]
    if problems:
        raise InputError(
            say("Bad rows in {source}: {count}. Mend or remove them.", source=source, count=len(problems)), problems
        )
