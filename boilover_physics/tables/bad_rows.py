"""Stopping at bad rows, with a line for each cause."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..core.causes import statements_in
from ..core.feedback import Feedback
from ..core.findings import Finding, errors_in, few_of
from ..core.layer import Layer
from ..core.messages import SEPARATOR, say, shown
from ..errors import InputError
from .remarks import Remarks

_LISTED_SINGLY = 3  # rows; past this, those of one cause share a line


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
