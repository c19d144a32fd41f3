"""Findings: what a reader must know before trusting a result, grouped by cause."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from .causes import ERROR, SEVERITIES, Statement, cause_of, statements_in
from .messages import say, shown

FEW = 5  # tanks that a finding names


@dataclass(frozen=True)
class Finding:
    """One cause. `count` is its number of tanks, or 0 where it concerns the whole run."""

    statement: Statement  # of the first tank
    severity: str
    count: int = 0
    tanks: Sequence[str] = ()  # their ids. Once the run is stored, only the first few.
    varies: bool = False  # the other tanks have other values in the statement
    rows: Sequence[int] = ()  # their places in the input, until the run is stored

    @property
    def code(self) -> str:
        return self.statement.code

    @property
    def option(self) -> str:
        return cause.option if (cause := cause_of(self.code)) else ""

    @property
    def text(self) -> str:
        cause, tanks = self.statement.text, few_of(self.tanks, self.count)
        if not self.count:
            return cause
        if not tanks.endswith("…"):
            tanks += "."
        if self.varies:
            return say(
                "{cause} Tanks ({count}), the figures being the first one's: {tanks}",
                cause=cause,
                count=self.count,
                tanks=tanks,
            )
        return say("{cause} Tanks ({count}): {tanks}", cause=cause, count=self.count, tanks=tanks)


def few_of(ids: Sequence[object] | np.ndarray, count: int = 0) -> str:
    """List the first few of some tanks' `ids`, of which there may be `count` in all."""
    listed = [shown(name, 20) for name in ids[:FEW]]
    if max(count, len(ids)) > len(listed):
        listed.append("…")
    return ", ".join(listed)


def finding_of(message: str, tanks: Sequence[str] | np.ndarray = ()) -> Finding:
    """Make the finding of one message, which is about these `tanks` or else the whole run."""
    (statement,) = statements_in(message)
    return Finding(statement, statement.cause.severity, len(tanks), list(tanks))


def grouped(messages: np.ndarray, ids: np.ndarray, severity: str = "") -> list[Finding]:
    """Group each row's `messages` into findings. A `severity` overrides that of their causes."""
    rows_by_message: dict[str, list[int]] = {}
    rows = np.flatnonzero(messages.astype(bool))
    for row, message in zip(rows.tolist(), messages[rows].tolist()):
        rows_by_message.setdefault(message, []).append(row)
    groups: dict[tuple[object, ...], list[tuple[Statement, list[int]]]] = {}
    for message, its_rows in rows_by_message.items():
        for statement in statements_in(message):
            key = (statement.code, *(statement.values[name] for name in statement.cause.group_by))
            groups.setdefault(key, []).append((statement, its_rows))
    findings = [_finding(members, ids, severity) for members in groups.values()]
    return [finding for finding in findings if finding.severity in SEVERITIES]


def _finding(members: list[tuple[Statement, list[int]]], ids: np.ndarray, severity: str) -> Finding:
    first = members[0][0]
    rows = np.unique(np.concatenate([rows for _, rows in members]))
    varies = any(statement != first for statement, _ in members)
    return Finding(first, severity or first.cause.severity, len(rows), ids[rows].tolist(), varies, rows.tolist())


def errors_in(messages: np.ndarray, ids: np.ndarray) -> list[Finding]:
    return grouped(messages, ids, ERROR)


def gravest_first(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: SEVERITIES.index(finding.severity))
