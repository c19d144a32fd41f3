"""The note's findings, each once and in its tier's place: to decide, ruled out, assumed, or a limit of a method."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.findings import ALL_UP_TO, ASSUMED, METHOD, REASON, Finding, Statement, cause_of, few_of, of_tier
from ...core.layer import Layer
from ...core.messages import say
from ...hazards.phenomena.base import Phenomenon
from ...planning.pprt import RECALLED, Matrix
from ...run.bookkeeping import tank_statements
from ...run.model import Run
from ...run.stored_fields import stored_texts
from ..markup import Html, table, tag
from ..wording import Words

_BY_OPERATOR = "ruled_out"
# What the table of sources says anyway.
_IN_SOURCES = ("thin_layer_reconstructed", "tank_fire_second_hand", "bund_fire_second_hand", "no_published_sels")
_NOT_SAFE_TIME = say("The onset is an upper bound and the earliest time an estimate. Neither is safe time.")
_VENTS = say("The vents rule out pressurisation. Their areas are on the tanks' pages.")


class RuledOut(NamedTuple):
    reason: str
    tanks: str


def _is_exclusion(statement: Statement) -> bool:
    cause = cause_of(statement.code)
    return cause is not None and (cause.severity == REASON or cause.code == _BY_OPERATOR)


def ruled_out(run: Run, tanks: Layer, words: Words) -> list[RuledOut]:
    """List why phenomena were not drawn, with the tanks of each reason. Those of the most tanks come first."""
    names: dict[str, dict[str, None]] = {}
    for name, *cells in zip(*(stored_texts(tanks, field, "") for field in ("tank_id", "codes", "reason", "warnings"))):
        for statement in filter(_is_exclusion, tank_statements(*cells)):
            text = words(_VENTS) if statement.code == "vents_suffice" else words.statement(statement)
            names.setdefault(text, {})[name] = None
    listed = sorted(names.items(), key=lambda item: -len(item[1]))
    rows = [RuledOut(text, _counted(list(ids), words)) for text, ids in listed]
    others = [
        each for each in run.findings if each.code == _BY_OPERATOR and words.statement(each.statement) not in names
    ]
    return [RuledOut(words.statement(each.statement), words.tanks(each)) for each in others] + rows


def _counted(ids: list[str], words: Words) -> str:
    count = f" ({words.tank_count(len(ids))})" * (len(ids) > ALL_UP_TO)
    return few_of(ids, most=ALL_UP_TO) + count


def ruled_out_table(rows: Sequence[RuledOut], words: Words) -> Html:
    return table([words(say("Why")), words(say("Tanks"))], rows, class_="listed") if rows else Html()


def _rows(findings: Sequence[Finding], words: Words) -> list[tuple[str, str]]:
    def tanks(finding: Finding) -> str:
        return words.tanks(finding) + f" ({words.tank_count(finding.count)})" * (finding.count > ALL_UP_TO)

    texts = [words.statement(finding.statement) for finding in findings]
    return [(text[:1].upper() + text[1:], tanks(finding)) for text, finding in zip(texts, findings)]


def assumptions_of(run: Run) -> list[Finding]:
    return [finding for finding in of_tier(run.findings, ASSUMED) if finding.code != _BY_OPERATOR]


def assumptions_table(run: Run, words: Words) -> Html:
    rows = _rows(assumptions_of(run), words)
    return table([words(say("Assumption")), words(say("Tanks"))], rows, class_="listed") if rows else Html()


def sources_section(
    run: Run, tanks: Layer, phenomena: list[Phenomenon], matrix: Matrix | None, words: Words
) -> list[Html]:
    """Say what each method rests on, and then where this run meets its limits. `matrix` is that of the levels."""
    scenarios, rows = run.scenarios, []
    *limits, general = words.limits(phenomenon.name for phenomenon in phenomena)
    for phenomenon, text in zip(phenomena, limits):
        standing = text.partition(":")[2].strip()
        more = words.crudes(scenarios) if phenomenon.name == "standard" else []
        rows.append((words(phenomenon.label), " ".join([standing[:1].upper() + standing[1:], *more])))
    if any(phenomenon.is_boilover for phenomenon in phenomena):
        rows.append((words(say("Times")), words(_NOT_SAFE_TIME)))
    if "ranges" in tanks.columns and np.isfinite(scenarios.low).any():
        rows.append((words(say("Sensitivity")), words(stored_texts(tanks, "ranges")[0])))
    if matrix is not None and matrix.has_our_levels:
        rows.append((words(say("Hazard levels")), words(RECALLED)))
    rows.append((words(say("All zones")), general))
    parts = [table([words(say("Subject")), words(say("Source and standing"))], rows, class_="sources")]
    if met := [finding for finding in of_tier(run.findings, METHOD) if finding.code not in _IN_SOURCES]:
        parts.append(tag("h3", words(say("Where this study meets their limits"))))
        parts.append(table([words(say("Limit")), words(say("Tanks"))], _rows(met, words), class_="listed"))
    return parts
