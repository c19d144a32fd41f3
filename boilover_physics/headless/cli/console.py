"""Tables, messages and the progress bar."""

from __future__ import annotations

import re
import sys
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.feedback import Feedback
from ...core.findings import ASSUMED, ERROR, METHOD, MISSING, UNASSESSED, WARNING, Finding
from ...core.layer import Layer, is_empty
from ...core.messages import shown
from .arguments import flag

_MOST_ROWS = 25
_PREFIXES = {MISSING: "MISSING", ERROR: "Invalid", UNASSESSED: "Not assessed", WARNING: "Warning"}
_REACH = re.compile(r"(sels|sel|sei|zone\d|radius|reach|old|new)_m")


class Console(Feedback):
    """Messages go to standard error. The bar appears on a terminal, once a stage has run for a second."""

    def __init__(self, stage: str) -> None:
        from tqdm import tqdm

        shape = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
        self._bar = tqdm(total=1.0, desc=stage, delay=1, leave=False, disable=None, bar_format=shape)
        self.findings: list[Finding] = []

    def option(self, name: str) -> str:
        return flag(name)

    def report(self, findings: Sequence[Finding]) -> None:
        """Keep the findings for `print_findings`, so that they come last, where they are read."""
        self.findings += findings

    def print_findings(self) -> None:
        for finding in self.findings:
            stream = sys.stderr if finding.severity in (MISSING, ERROR) else sys.stdout
            sys.stdout.flush()
            prefix = {METHOD: "Method", ASSUMED: "Assumed"}.get(finding.tier) or _PREFIXES[finding.severity]
            print(f"{prefix}: {self.with_remedy(finding.text, finding)}", file=stream)

    def inform(self, message: str) -> None:
        self._bar.write(message, file=sys.stderr)

    def warn(self, message: str) -> None:
        self.inform(f"Warning: {message}")

    def progress(self, share: float) -> None:
        self._bar.update(share - self._bar.n)

    def close(self) -> None:
        self._bar.close()


def cell_text(cell: Any) -> str:
    if isinstance(cell, float) and not is_empty(cell):
        return f"{cell:,.0f}" if abs(cell) >= 100 else f"{cell:.3g}"
    return "" if is_empty(cell) else shown(cell, 110)


def metres(distance: float) -> float:
    """Round a distance [m] up, so that a table never shows less than the map."""
    return float(np.ceil(round(distance, 6)))


def _on_the_safe_side(field: str, cell: Any) -> Any:
    """A reach or an area required is never shown smaller than it is, nor a limit higher."""
    if _REACH.fullmatch(field):
        return metres(cell)
    rounding = {"vent_m2": np.ceil, "max_level": np.floor, "flux_kw_m2": np.ceil, "ttf_min": np.floor}.get(field)
    if rounding is None:
        return cell
    steps = 100 if cell < 10 else 10
    return float(rounding(round(cell * steps, 6))) / steps


def print_table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    lines = [list(header), *([cell_text(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines)]
    is_number = [any(isinstance(row[n], (int, float)) for row in rows) for n in range(len(header))]
    for line in [lines[0], ["-" * width for width in widths], *lines[1:]]:
        cells = (
            text.rjust(width) if right else text.ljust(width) for text, width, right in zip(line, widths, is_number)
        )
        print("  ".join(cells).rstrip())


def print_summary(layer: Layer, fields: Sequence[str]) -> None:
    fields = [name for name in fields if name in layer.columns]
    columns = [[_on_the_safe_side(name, cell) for cell in layer.columns[name][:_MOST_ROWS].tolist()] for name in fields]
    print_table(fields, list(zip(*columns)))
    if len(layer) > _MOST_ROWS:
        print(f"… and {len(layer) - _MOST_ROWS:,} more rows")
    if "status" in fields:
        counts = Counter(layer.columns["status"].tolist())
        print(f"\n{len(layer):,} rows: " + ", ".join(f"{count:,} {status}" for status, count in counts.items()))
