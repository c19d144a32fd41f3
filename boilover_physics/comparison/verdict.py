"""Whether a new run is worse than an old one, or cannot be shown not to be. Each reason is a finding."""

from __future__ import annotations

from collections.abc import Iterable

from ..core.findings import Finding
from ..core.messages import say

NOT_WORSE = say("Nothing off site is worse, and no zones have gone missing.")


def is_reason(code: str) -> bool:
    return code.startswith("worse_")


def reasons_among(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if is_reason(finding.code)]
