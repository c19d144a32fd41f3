"""The zones of a layer that is still being filled in, and what its user has yet to settle."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..core.feedback import Feedback, StepFeedback
from ..core.findings import Finding
from ..core.layer import Geometry
from ..declarations.inputs import ZoneInputs
from ..declarations.zone_settings import RunSettings
from ..errors import InputError
from .assembly import whole_run
from .model import Run


@dataclass
class Preview:
    run: Run | None = None
    fault: str = ""  # why there is no run
    columns: dict[str, list[str]] = field(default_factory=dict)  # by the part that they play

    @property
    def findings(self) -> list[Finding]:
        return self.run.findings if self.run else []


class _ColumnRecorder(StepFeedback):
    def __init__(self, whole: Feedback, columns: dict[str, list[str]]) -> None:
        super().__init__(whole, 0.0, 1.0)
        self._columns = columns

    def chose_columns(self, role: str, names: list[str]) -> None:
        self._columns.setdefault(role, []).extend(names)


def preview(inputs: ZoneInputs, settings: RunSettings, geometry: Geometry, feedback: Feedback) -> Preview:
    """Compute a run for a preview: bad rows are findings, and a fault of the whole layer is kept, not raised."""
    made = Preview()
    try:
        lenient = settings.part(RunSettings, skip_invalid=True, sensitivity=False)
        made.run = whole_run(inputs, lenient, geometry, feedback, _ColumnRecorder(feedback, made.columns))[0]
    except InputError as error:
        made.fault = str(error)
    return made
