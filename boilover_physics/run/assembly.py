"""A whole run from its inputs: the tanks, the user's own scenarios and the bunds."""

from __future__ import annotations

from ..core.feedback import Feedback
from ..core.layer import Geometry
from ..declarations.inputs import StudyInputs, ZoneInputs
from ..declarations.zone_settings import RunSettings
from ..hazards.phenomena.bund_fire import BUND_FIRE
from ..inventory.tanks import Inventory
from .bunds import with_bunds
from .compute import compute_run, read_for_zones
from .given import with_given
from .model import Run


def whole_run(
    inputs: ZoneInputs | StudyInputs,
    settings: RunSettings,
    geometry: Geometry,
    feedback: Feedback,
    of_tanks: Feedback | None = None,
) -> tuple[Run, Inventory]:
    """Give the run, and the tanks as they were read. `of_tanks` hears of their reading, if not `feedback`."""
    phenomena = [name for name in settings.phenomena if name != BUND_FIRE.name]
    settings = settings.part(RunSettings, phenomena=(*phenomena, *[BUND_FIRE.name] * (inputs.bunds is not None)))
    inventory = read_for_zones(inputs.inventory, settings, geometry, of_tanks or feedback)
    run = with_given(compute_run(inventory.copy(), settings, feedback), inputs.scenarios, settings, geometry, feedback)
    return with_bunds(run, inventory, inputs.bunds, settings, geometry, feedback), inventory
