"""How a job talks to its host while it runs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from .findings import DECIDE, Finding
from .messages import say


class Feedback:
    """What a job tells its host. This one is silent: each host overrides what it can show."""

    def inform(self, message: str) -> None:
        """Report a choice that was made for the user."""

    def warn(self, message: str) -> None:
        """Report something that the result lacks."""

    def chose_columns(self, role: str, names: list[str]) -> None:
        """Take note of the columns that play a part."""

    def option(self, name: str) -> str:
        """Give a setting's name as this host's user knows it."""
        return f"{name}="

    def with_remedy(self, text: str, finding: Finding) -> str:
        if not finding.option:
            return text
        return say("{cause} Option: {option}", cause=text, option=self.option(finding.option))

    def report(self, findings: Sequence[Finding]) -> None:
        """Tell what the reader of a result must know."""
        for finding in findings:
            tell = self.warn if finding.tier == DECIDE else self.inform
            tell(self.with_remedy(finding.text, finding))

    def progress(self, share: float) -> None:
        """Report the share done, from 0 to 1. The host raises here to cancel."""


class StepFeedback(Feedback):
    """One step of a longer job, whose progress runs from `start` to `end`. Its settings may have other `names`."""

    def __init__(self, whole: Feedback, start: float, end: float, names: Mapping[str, str] | None = None) -> None:
        self._whole, self._start, self._end, self._names = whole, start, end, names or {}

    def inform(self, message: str) -> None:
        self._whole.inform(message)

    def warn(self, message: str) -> None:
        self._whole.warn(message)

    def option(self, name: str) -> str:
        return self._whole.option(self._names.get(name, name))

    def report(self, findings: Sequence[Finding]) -> None:
        self._whole.report(findings)

    def progress(self, share: float) -> None:
        self._whole.progress(self._start + share * (self._end - self._start))
