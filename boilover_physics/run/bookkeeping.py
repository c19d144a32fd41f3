"""A result's record and its findings. These are stored by code, so that they are worded when they are read."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import __version__
from ..core.findings import MISSING, SEVERITIES, Cause, Finding, Statement, finding_of, first_ids, statements_in
from ..core.layer import Layer, column_of
from ..core.messages import say, shown
from ..core.settings import Settings
from ..errors import InputError
from ..inventory.table import UserTable
from ..tables.remarks import Remarks

FORMAT = 2
BOOKKEEPING = ("record", "findings")  # the tables that describe a result
NEVER_INPUTS = ("layer_styles", "qgis_projects", *BOOKKEEPING)

_PREFIX = "json:"  # without it, GDAL turns the text into a list when it writes GeoJSON
_CUT = Cause("findings_cut", "The file has cut this run's list of findings short. Save runs as GeoPackages.", MISSING)


def record(settings: Settings, **ids: str) -> Layer:
    """Make the table of the format version, the program version and every setting, each as JSON."""
    entries = {"format_version": FORMAT, "program_version": __version__, **vars(settings)}
    entries |= {name: value for name, value in ids.items() if value}
    values = [json.dumps(value, ensure_ascii=False) for value in entries.values()]
    return Layer("record", {"key": column_of(list(entries)), "value": column_of(values)})


def check_format(table: Layer) -> None:
    entries = dict(zip(table.columns.get("key", ()), table.columns.get("value", ())))
    version = str(entries.get("format_version", FORMAT))
    if version not in map(str, range(1, FORMAT + 1)):
        raise InputError(say("This result is in format {number}. Upgrade to open it.", number=shown(version)))


def _compact(value: object) -> str:
    return _PREFIX + json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def findings_text(findings: Sequence[Finding]) -> str:
    """Write the field `findings`: a JSON array, with the first few tanks of each. It is the same on every row."""
    return _compact(
        [
            [
                item.code,
                item.severity,
                item.count,
                first_ids(item.tanks),
                item.statement.values,
                int(item.varies),
            ]
            for item in findings
        ]
    )


def read_findings(text: str) -> list[Finding]:
    """Read the field `findings` entry by entry, since a shapefile keeps only the start of a long text."""
    findings, decoder, rest = [], json.JSONDecoder(), text.removeprefix(_PREFIX + "[")
    while rest != "]":
        try:
            entry, end = decoder.raw_decode(rest)
            findings.append(_checked(*entry))
        except (ValueError, TypeError, LookupError):
            return [*findings, finding_of(_CUT())]
        rest = rest[end:].removeprefix(",")
    return findings


def _checked(code: str, severity: str, count: int, tanks: list[str], values: dict[str, Any], varies: int) -> Finding:
    finding = Finding(Statement(code, values), severity, count, tanks, bool(varies))
    if severity not in SEVERITIES or not finding.text:
        raise ValueError("not a finding")
    return finding


def findings_table(findings: Sequence[Finding]) -> Layer:
    """Make the table of findings for people to read, with every tank that is known."""

    def tanks(finding: Finding) -> str:
        return ", ".join(finding.tanks if len(finding.tanks) == finding.count else [*finding.tanks, "…"])

    columns = {
        "code": column_of([finding.code for finding in findings]),
        "severity": column_of([finding.severity for finding in findings]),
        "message": column_of([finding.statement.text for finding in findings]),
        "option": column_of([finding.option for finding in findings]),
        "count": np.array([finding.count for finding in findings], int),
        "tanks": column_of([tanks(finding) for finding in findings]),
        "tier": column_of([finding.tier for finding in findings]),
    }
    return Layer("findings", columns)


def codes_column(table: UserTable, reasons: Remarks) -> np.ndarray:
    """Write the field `codes` of `tanks`: each row's reason and warnings, as JSON."""
    shown_reasons = np.where(table.errors.present, table.errors.texts, reasons.texts)
    pairs = list(zip(shown_reasons.tolist(), table.warnings.texts.tolist()))
    encoded = {pair: _compact([*statements_in(pair[0]), *statements_in(pair[1])]) for pair in set(pairs)}
    return column_of([encoded[pair] for pair in pairs])


def tank_statements(codes: str, reason: str, warnings: str) -> list[Statement]:
    """Read one tank's statements by their codes; or as they were worded, where the codes are absent or cut."""
    try:
        statements = [Statement(code, values) for code, values in json.loads(codes.removeprefix(_PREFIX))]
        return [statement for statement in statements if statement.text]
    except (ValueError, TypeError, LookupError):
        return [statement for field in (reason, warnings) for statement in statements_in(field)]


def tank_messages(codes: str, reason: str, warnings: str) -> list[str]:
    return [statement.text for statement in tank_statements(codes, reason, warnings)]
