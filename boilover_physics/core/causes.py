"""What can be said of a row or a run. Each cause has a code that is stored, so that its wording can change."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from importlib import import_module
from pathlib import Path
from string import Formatter
from typing import Any, NamedTuple

from .messages import SEPARATOR

MISSING = "missing"  # zones that should be on the map are not, or are too small
ERROR = "error"  # why a row is invalid
UNASSESSED = "unassessed"  # a hazard that the run does not cover
ASSUMED = "assumed"
WARNING = "warning"
REASON = "reason"  # why a tank has no zones, where that leaves nothing to look into
SEVERITIES = (MISSING, ERROR, UNASSESSED, ASSUMED, WARNING)  # of findings, the gravest first

_CAUSES: dict[str, Cause] = {}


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
        return cause.template.format(**self.values) if cause else " ".join([self.code, *map(str, self.values.values())])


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
        self, code: str, template: str, severity: str = WARNING, option: str = "", group_by: tuple[str, ...] = ()
    ) -> None:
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
