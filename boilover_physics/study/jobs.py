"""The table of jobs, in the order in which a study uses them."""

from .bleve_frequency import BLEVE_FREQUENCY
from .documents.note import CALCULATION_NOTE
from .documents.sheet import MAP_SHEET
from .dose_grid import DOSE_GRID
from .exposure import EXPOSURE
from .fill_limit import FILL_LIMIT
from .planning.job import PLANNING_ZONES
from .projections.job import PROJECTIONS
from .vent_sizing import VENT_SIZING
from .zones import HAZARD_ZONES

JOBS = (
    HAZARD_ZONES,
    PLANNING_ZONES,
    EXPOSURE,
    MAP_SHEET,
    CALCULATION_NOTE,
    DOSE_GRID,
    FILL_LIMIT,
    VENT_SIZING,
    PROJECTIONS,
    BLEVE_FREQUENCY,
)
