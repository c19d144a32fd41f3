"""Where the study stands, in one sentence."""

from __future__ import annotations

from typing import NamedTuple

from ...boilover_physics.core.causes import MISSING
from ...boilover_physics.core.messages import say
from ...boilover_physics.results.preview import Preview
from .state import PanelState

_ALERT = "background: #ffe100; color: black; padding: 3px"
_QUIET = "padding: 3px"
SCENARIOS_LOST = say("The layer of given scenarios is gone. Choose it again, or choose – to go without.")


class Status(NamedTuple):
    text: str
    look: str = _QUIET


def status_of(state: PanelState, preview: Preview) -> Status:
    tanks, study = state.tanks, state.study
    if tanks is None:
        return Status(say("Choose the tanks, or make a new layer for them."))
    if not tanks.featureCount():
        return Status(say("Click on the map to place a tank."))
    lines = [preview.fault] if preview.fault else []
    if state.has_lost_scenarios:
        lines.append(SCENARIOS_LOST)
    if invalid := sum(finding.count for finding in preview.findings if finding.code == "invalid_tanks"):
        lines.append(say("Tanks that lack their zones: {count}. See the findings.", count=invalid))
    elif any(finding.severity == MISSING for finding in preview.findings):
        lines.append(say("Some zones are missing. See the findings."))
    if study is None:
        return Status("\n".join(lines) or say("Not run yet. The zones on the map follow your edits."))
    if study.is_edited:
        return Status("\n".join([say("Out of date: the inputs differ from run {id}.", id=study.run), *lines]), _ALERT)
    return Status("\n".join([say("Up to date: run {id}.", id=study.run), *lines]))


def failure(text: str) -> Status:
    return Status(text, _ALERT)
