"""What can be said of a row or a run, and findings, which group it by cause for the reader of a result.

Each cause has a code that is stored, so that its wording can change.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from string import Formatter
from typing import Any, NamedTuple

import numpy as np

from .arrays import distinct
from .messages import SEPARATOR, say, shown

MISSING = "missing"  # zones that should be on the map are not, or are too small
ERROR = "error"  # why a row is invalid
UNASSESSED = "unassessed"  # a hazard that the run does not cover
ASSUMED = "assumed"
WARNING = "warning"
REASON = "reason"  # why a tank has no zones, where that leaves nothing to look into
SEVERITIES = (MISSING, ERROR, UNASSESSED, ASSUMED, WARNING)  # of findings, the gravest first

# A finding's tier says what its reader is to do with it. The third tier is ASSUMED.
DECIDE = "decide"  # the map may be wrong or incomplete, and the user can act
METHOD = "method"  # true of every such run of that model
TIERS = (DECIDE, ASSUMED, METHOD)
TIER = "tier"  # among the values of a statement that wraps another

_CAUSES: dict[str, Cause] = {}

OF_LAYER = "of_layer"  # among a statement's values: the input that it is about, where there are several
FEW, ALL_UP_TO = 5, 30  # tanks that a finding names: in a line, and where there is room
_LONGEST_ID = 40  # letters; a UUID has 38 in its braces


class Statement(NamedTuple):
    """A cause, and the values that fill in its wording."""

    code: str
    values: dict[str, Any]

    @property
    def cause(self) -> Cause:
        """Give its cause, which only a stored statement can lack."""
        if (cause := cause_of(self.code)) is None:
            raise LookupError(self.code)
        return cause

    @property
    def text(self) -> str:
        """Word the statement in today's English. A later release may have stored a code that this one lacks."""
        cause = cause_of(self.code)
        if cause is None:
            return " ".join([self.code, *map(str, self.values.values())])
        text = cause.template.format(**self.values)
        return say("Layer {name}: {cause}", name=self.values[OF_LAYER], cause=text) if OF_LAYER in self.values else text


class Message(str):
    """English text that remembers the statements behind it."""

    statements: tuple[Statement, ...]

    @classmethod
    def of(cls, text: str, statements: Iterable[Statement]) -> Message:
        message = cls(text)
        message.statements = tuple(statements)
        return message


class Cause:
    """Call it with the values of its `template` for a message. A released code, and its values' names, never change.

    `option` is the setting that mends it. Rows that differ in a value named in `group_by` make separate findings.
    """

    def __init__(
        self,
        code: str,
        template: str,
        severity: str = WARNING,
        option: str = "",
        group_by: tuple[str, ...] = (),
        tier: str = DECIDE,
    ) -> None:
        self.tier = ASSUMED if severity == ASSUMED else tier
        self.code, self.template, self.severity, self.option, self.group_by = code, template, severity, option, group_by
        if _CAUSES.setdefault(code, self).template != template:
            raise ValueError(f"two causes have the code {code}")

    def __call__(self, **values: Any) -> Message:
        specs = {name: spec for _, name, spec, _ in Formatter().parse(self.template) if name}
        statement = Statement(self.code, {name: _as_shown(values[name], spec) for name, spec in specs.items()})
        return Message.of(statement.text, [statement])


def cause_of(code: str) -> Cause | None:
    """Find a cause by its stored code. It is declared beside its check, in a module that may not be loaded yet."""
    if code not in _CAUSES:
        _load_engine()
    return _CAUSES.get(code)


@cache
def _load_engine() -> None:
    package = Path(__file__).parents[1]
    for file in sorted(package.glob("*/**/*.py")):
        parts = file.relative_to(package).with_suffix("").parts
        if parts[0] != "headless":
            import_module(".." + ".".join(parts).removesuffix(".__init__"), __package__)


def _as_shown(value: Any, spec: str | None) -> str | float:
    """A number keeps only the digits that are shown, so that every machine stores the same."""
    return float(format(value, spec)) if spec else str(value)


REMARK = Cause("remark", "{cause}", group_by=("cause",))  # text with no code of its own


def statements_in(text: str) -> tuple[Statement, ...]:
    if isinstance(text, Message):
        return text.statements
    return tuple(Statement(REMARK.code, {"cause": part}) for part in text.split(SEPARATOR) if part)


def joined_message(first: str, second: str) -> Message:
    return Message.of(first + SEPARATOR + second, statements_in(first) + statements_in(second))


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
    def tier(self) -> str:
        if self.severity in (MISSING, ERROR, ASSUMED):
            return ASSUMED if self.severity == ASSUMED else DECIDE
        cause, stated = cause_of(self.code), self.statement.values.get(TIER)
        return stated if stated in TIERS else cause.tier if cause else DECIDE

    @property
    def option(self) -> str:
        return cause.option if (cause := cause_of(self.code)) else ""

    @property
    def text(self) -> str:
        return self.naming(FEW)

    def naming(self, most: int) -> str:
        """Word it with all its tanks, or of more than `most` the first few."""
        cause, tanks = self.statement.text, few_of(self.tanks, self.count, most)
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


def first_ids(ids: Sequence[object] | np.ndarray, most: int = ALL_UP_TO) -> list[str]:
    """Give all `ids`, or of more than `most` the first few. A long one loses its middle, where ids are alike."""
    half = _LONGEST_ID // 2
    names = [str(name) for name in (ids if len(ids) <= most else ids[:FEW])]
    return [shown(name if len(name) <= _LONGEST_ID else f"{name[: half - 1]}…{name[-half:]}") for name in names]


def few_of(ids: Sequence[object] | np.ndarray, count: int = 0, most: int = FEW) -> str:
    """List the first few of some tanks' `ids`, of which there may be `count` in all."""
    listed = first_ids(ids, most)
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
    rows = distinct(np.concatenate([rows for _, rows in members]))
    varies = any(statement != first for statement, _ in members)
    return Finding(first, severity or first.cause.severity, len(rows), ids[rows].tolist(), varies, rows.tolist())


def errors_in(messages: np.ndarray, ids: np.ndarray) -> list[Finding]:
    return grouped(messages, ids, ERROR)


def gravest_first(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: (TIERS.index(finding.tier), SEVERITIES.index(finding.severity)))


def of_tier(findings: Iterable[Finding], tier: str) -> list[Finding]:
    return [finding for finding in findings if finding.tier == tier]
