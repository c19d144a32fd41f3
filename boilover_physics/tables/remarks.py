"""What there is to say about each row, and how bad rows stop a job, with a line for each cause."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from ..core.feedback import Feedback
from ..core.findings import Finding, errors_in, few_of, joined_message, statements_in
from ..core.layer import Layer, column_of, texts
from ..core.messages import SEPARATOR, say, shown
from ..errors import InputError

_LISTED_SINGLY = 3  # rows; past this, those of one cause share a line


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


def refuse_bad_tanks(
    layer: Layer, ids: np.ndarray, errors: Remarks, feedback: Feedback, advice: Sequence[str] = ()
) -> None:
    source, numbers = shown(layer.name), layer.row_numbers

    def one_row(row: int, cause: str) -> str:
        return say(
            "{source}, row {row} (tank {tank}): {cause}",
            source=source,
            row=numbers[row],
            tank=shown(ids[row]),
            cause=cause,
        )

    def many_rows(finding: Finding) -> str:
        return say("{source}, several rows: {cause}", source=source, cause=finding.text)

    if errors.present.any():
        summary = _skippable(errors, feedback)
        raise _refusal(summary, errors, errors_in(errors.texts, ids), one_row, many_rows, feedback, advice)


def refuse_bad_scenarios(
    layer: Layer, names: np.ndarray, errors: Remarks, feedback: Feedback, advice: Sequence[str]
) -> None:
    labels = np.array([f"{number} ({shown(name)})" for number, name in zip(layer.row_numbers, names)])
    refuse_rows(replace(layer, file_rows=labels), errors, feedback, advice, _skippable(errors, feedback))


def _skippable(errors: Remarks, feedback: Feedback) -> str:
    return say(
        "Bad rows: {count} of {total}. Mend them, or go on with {option}, which lists each one in the result.",
        count=errors.present.sum(),
        total=len(errors.present),
        option=feedback.option("skip_invalid"),
    )


def refuse_rows(
    layer: Layer, errors: Remarks, feedback: Feedback, advice: Sequence[str] = (), summary: str = ""
) -> None:
    """Refuse a layer that has bad rows, where the rows are not tanks. The lines of `advice` come last."""
    source, numbers = shown(layer.name), layer.row_numbers

    def one_row(row: int, cause: str) -> str:
        return say("{source}, row {row}: {cause}", source=source, row=numbers[row], cause=cause)

    def many_rows(finding: Finding) -> str:
        rows, cause = few_of(finding.tanks), finding.statement.text
        return say(
            "{source}, {count} rows ({rows}): {cause}", source=source, count=finding.count, rows=rows, cause=cause
        )

    if errors.present.any():
        summary = summary or say(
            "Bad rows in {source}: {count}. Mend or remove them.", source=source, count=errors.present.sum()
        )
        raise _refusal(summary, errors, errors_in(errors.texts, numbers), one_row, many_rows, feedback, advice)


def _refusal(
    summary: str,
    errors: Remarks,
    findings: list[Finding],
    one_row: Callable[[int, str], str],
    many_rows: Callable[[Finding], str],
    feedback: Feedback,
    advice: Sequence[str],
) -> InputError:
    lines = []
    for finding in findings:
        if finding.count > _LISTED_SINGLY:
            described = [many_rows(finding)]
        else:
            described = [one_row(row, _own_text(finding, errors.texts[row])) for row in finding.rows]
        lines += [feedback.with_remedy(text, finding) for text in described]
    problems = [one_row(row, errors.texts[row]) for row in np.flatnonzero(errors.present).tolist()]
    return InputError(summary, problems, list(dict.fromkeys([*lines, *advice])))


def _own_text(finding: Finding, message: str) -> str:
    """What one row's `message` says of the finding's cause."""
    return SEPARATOR.join(statement.text for statement in statements_in(message) if statement.code == finding.code)
