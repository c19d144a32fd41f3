"""What the new run lacks and the old one did not. A gap that both have is told, but is no reason to fail."""

from __future__ import annotations

from collections import Counter

from ..core.findings import MISSING, Cause, Finding, cause_of, few_of, finding_of
from ..hazards.phenomena.bund_fire import BUND_FIRE
from ..hazards.unassessed import PHENOMENON_NOT_CHOSEN
from ..inventory.table import INVALID_TANKS
from ..run.bookkeeping import tank_statements
from ..run.bunds import BUND_CODES
from ..run.given import INVALID_SCENARIOS, ROWS
from ..run.model import Run
from ..run.reading import INPUTS_EDITED, SURROUNDINGS_EDITED, ZONES_LEFT_OUT
from ..run.scenarios import GIVEN
from .pairing import SAME_PLACE, Pairs, Tank, displacement, is_newly_unassessed
from .zone_changes import Change

_ABSENT = Cause(
    "worse_tanks_absent",
    "These tanks had zones and are absent from the new run. If one is out of use, keep its row with a level of 0.",
    MISSING,
)
_INVALID = Cause("worse_tanks_invalid", "These tanks are newly invalid, so their zones are missing.", MISSING)
_CHANGED_UNSEEN = Cause("worse_tanks_unseen", "These tanks have changed, but their zones are still missing.", MISSING)
_ZONES_LOST = Cause(
    "worse_zones_lost", "These tanks have lost zones that the new run did not assess, or that were left out.", MISSING
)
_NOT_ASSESSED = Cause(
    "worse_not_assessed", "These tanks newly lack the zones of a phenomenon that was not chosen.", MISSING
)
_GIVEN_ABSENT = Cause("worse_given_absent", "These given scenarios had zones, and now have none: {names}.", MISSING)
_BUNDS_ABSENT = Cause("worse_bunds_absent", "These bunds had zones, and now have none: {names}.", MISSING)
_BUNDS_INVALID = Cause("worse_bunds_invalid", "The new run has other bunds whose zones are missing: {cause}", MISSING)
_GIVEN_INVALID = Cause("worse_given_invalid", "The new run has other invalid scenarios: {names}.", MISSING)
_NEW_GAP = Cause("worse_incomplete", "The new run has a gap that the old one is not known to have: {cause}", MISSING)
_ABSENT_OF_KIND = {GIVEN: _GIVEN_ABSENT, BUND_FIRE.name: _BUNDS_ABSENT}


def new_gaps(pairs: Pairs, changes: list[Change], old: Run, new: Run) -> list[Finding]:
    findings = _of_tanks(pairs, changes)
    for kind, cause in _ABSENT_OF_KIND.items():
        if absent := [before.id for before, after in pairs if before and before.own_kind == kind and after is None]:
            findings.append(finding_of(cause(names=few_of(absent))))
    told = {INVALID_TANKS.code, PHENOMENON_NOT_CHOSEN.code, ZONES_LEFT_OUT.code} if findings else set()
    gaps = [gap for gap in new.with_findings(MISSING) if gap.code not in told and not _is_old(gap, pairs, old, new)]
    return findings + [finding_of(_as_reason(gap)) for gap in gaps]


def _of_tanks(pairs: Pairs, changes: list[Change]) -> list[Finding]:
    """An absent tank counts too: nothing tells one pulled down from a lost row."""
    absent = [old.id for old, new in pairs if old and old.scenarios and not old.own_kind and new is None]
    invalid = [new.id for old, new in pairs if new and new.is_invalid and not (old and old.is_invalid)]
    unassessed = [new.id for old, new in pairs if new and is_newly_unassessed(old, new)]
    lost = dict.fromkeys(
        change.tank_id for change in changes if change.change == "missing" and change.phenomenon not in _ABSENT_OF_KIND
    )
    explained = {*absent, *invalid, *unassessed}
    causes = {
        _ABSENT: absent,
        _INVALID: invalid,
        _NOT_ASSESSED: unassessed,
        _ZONES_LOST: [tank for tank in lost if tank not in explained],
        _CHANGED_UNSEEN: [
            new.id for old, new in pairs if old and new and new.id not in explained and _has_changed_unseen(old, new)
        ],
    }
    return [finding_of(cause(), tanks) for cause, tanks in causes.items() if tanks]


def _has_changed_unseen(old: Tank, new: Tank) -> bool:
    is_unseen = new.is_invalid or bool(new.text("not_run"))
    return is_unseen and bool(old.cells) and (old.likeness != new.likeness or displacement(old, new) > SAME_PLACE)


def _gap_codes(tank: Tank | None) -> set[str]:
    if tank is None:
        return set()
    statements = tank_statements(tank.text("codes"), "", "")
    codes = {each.code for each in statements if (cause := cause_of(each.code)) and cause.severity == MISSING}
    return codes | ({INVALID_TANKS.code} if tank.is_invalid else set())


def _is_old(gap: Finding, pairs: Pairs, old: Run, new: Run) -> bool:
    """Tell whether the old run is known to have the whole of this gap too."""
    if gap.code == "findings_cut":  # the gravest come first, so one that is less grave shows that none is lost
        return any(finding.severity != MISSING for finding in new.findings)
    if gap.code in (INPUTS_EDITED.code, SURROUNDINGS_EDITED.code):
        return False
    alike = [finding for finding in old.with_findings(MISSING) if finding.code == gap.code]
    bearers = [before for before, after in pairs if gap.count and gap.code in _gap_codes(after)]
    if bearers and old.tanks is not None and old.id:  # format 1 has no codes
        return all(gap.code in _gap_codes(before) for before in bearers)
    return any(_covers(finding, gap, bool(old.id) and old.id == new.id) for finding in alike)


def _covers(old: Finding, new: Finding, is_one_run: bool) -> bool:
    before, after = (dict(finding.statement.values) for finding in (old, new))
    if new.count:
        is_listed = len(new.tanks) == new.count
        return set(new.tanks) <= set(old.tanks) if is_listed else is_one_run and new.count == old.count
    if ROWS in before and ROWS in after:
        return not Counter(after[ROWS].split()) - Counter(before[ROWS].split())
    if "names" in after:
        names, earlier = (str(values.get("names")).split(", ") for values in (after, before))
        is_listed = is_one_run or "…" not in names
        return is_listed and set(names) <= set(earlier) and before.get("cause") == after.get("cause")
    return before | {"source": ""} == after | {"source": ""}  # a file may have another name


def _as_reason(gap: Finding) -> str:
    if gap.code == INVALID_SCENARIOS.code:
        return _GIVEN_INVALID(**gap.statement.values)
    return (_BUNDS_INVALID if gap.code in BUND_CODES else _NEW_GAP)(cause=gap.text)
