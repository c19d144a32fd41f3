"""Whether a new run is worse than an old one. Each reason is a finding, so it is stored with the comparison."""

from __future__ import annotations

from collections.abc import Iterable

from ..core.findings import MISSING, Cause, Finding, few_of, finding_of
from ..core.messages import say
from ..hazards.phenomena.bund_fire import BUND_FIRE
from ..run.bunds import BUND_CODES
from ..run.given import INVALID_SCENARIOS
from ..run.model import Run
from ..run.scenarios import GIVEN
from .pairing import Tank, is_newly_unassessed
from .zone_changes import Change

WORSE_ZONE = Cause("worse_zone", "{area:.1f} m² off site are in a more severe zone, up to {rank}.")
WORSE_LEVEL = Cause("worse_level", "{area:.1f} m² off site are at a more severe level, up to {rank}.")
SITE_GIVEN_UP = Cause("worse_site", "{area:.1f} m² within the zones were on site, and are now off site.")
LEVELS_LOST = Cause("worse_levels_lost", "The old run has hazard levels and the new one has none. {cause}", MISSING)
_ABSENT = Cause(
    "worse_tanks_absent",
    "These tanks had zones and are absent from the new run. If one is out of use, keep its row with a level of 0.",
    MISSING,
)
_INVALID = Cause("worse_tanks_invalid", "These tanks are newly invalid, so their zones are missing.", MISSING)
_ZONES_LOST = Cause(
    "worse_zones_lost", "These tanks have lost zones that the new run did not assess, or that were left out.", MISSING
)
_NOT_ASSESSED = Cause(
    "worse_not_assessed", "These tanks newly lack the zones of a phenomenon that was not chosen.", MISSING
)
_GIVEN_ABSENT = Cause("worse_given_absent", "These given scenarios had zones, and now have none: {names}.", MISSING)
_BUNDS_ABSENT = Cause("worse_bunds_absent", "These bunds had zones, and now have none: {names}.", MISSING)
_BUNDS_INVALID = Cause("worse_bunds_invalid", "The new run has other bunds whose zones are missing: {cause}", MISSING)
_ABSENT_OF_KIND = {GIVEN: _GIVEN_ABSENT, BUND_FIRE.name: _BUNDS_ABSENT}
_GIVEN_INVALID = Cause("worse_given_invalid", "The new run has other invalid scenarios: {names}.", MISSING)
NOT_WORSE = say("No place off site is in a more severe zone or level, and no zones have gone missing.")
_REASONS = (WORSE_ZONE, WORSE_LEVEL, SITE_GIVEN_UP, LEVELS_LOST, _ABSENT, _INVALID, _ZONES_LOST, _NOT_ASSESSED)
WORSE_CODES = frozenset(cause.code for cause in (*_REASONS, *_ABSENT_OF_KIND.values(), _GIVEN_INVALID, _BUNDS_INVALID))


def reasons_among(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.code in WORSE_CODES]


def missing_zones(pairs: list[tuple[Tank | None, Tank | None]], changes: list[Change]) -> list[Finding]:
    """Find the tanks whose zones are missing. An absent one counts: nothing tells one pulled down from a lost row."""
    absent = [old.id for old, new in pairs if old and old.scenarios and not old.own_kind and new is None]
    invalid = [new.id for old, new in pairs if new and new.is_invalid and not (old and old.is_invalid)]
    unassessed = [new.id for old, new in pairs if new and is_newly_unassessed(old, new)]
    lost = dict.fromkeys(
        change.tank_id for change in changes if change.change == "missing" and change.phenomenon not in _ABSENT_OF_KIND
    )
    explained = {*absent, *invalid, *unassessed}
    others = [tank for tank in lost if tank not in explained]
    causes = ((_ABSENT, absent), (_INVALID, invalid), (_NOT_ASSESSED, unassessed), (_ZONES_LOST, others))
    return [finding_of(cause(), tanks) for cause, tanks in causes if tanks]


def missing_given(pairs: list[tuple[Tank | None, Tank | None]], old: Run, new: Run) -> list[Finding]:
    """Find the bunds and given scenarios that are now absent or invalid. A run keeps only those that have zones."""
    findings = []
    for kind, cause in _ABSENT_OF_KIND.items():
        if absent := [before.id for before, after in pairs if before and before.own_kind == kind and after is None]:
            findings.append(finding_of(cause(names=few_of(absent))))
    for finding in new.findings:
        if finding.code == INVALID_SCENARIOS.code and finding not in old.findings:
            findings.append(finding_of(_GIVEN_INVALID(**finding.statement.values)))
        if finding.code in BUND_CODES and finding.severity == MISSING and finding not in old.findings:
            findings.append(finding_of(_BUNDS_INVALID(cause=finding.text)))
    return findings
