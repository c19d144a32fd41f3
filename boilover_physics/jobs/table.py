"""The table of jobs, in the order in which a study uses them."""

from .bleve_frequency import BLEVE_FREQUENCY
from .compare import COMPARE
from .domino import DOMINO
from .dose import DOSE_GRID
from .exposure import EXPOSURE
from .fill_limit import FILL_LIMIT
from .note import CALCULATION_NOTE
from .plan import PLANNING_ZONES
from .projections import PROJECTIONS
from .sheet import MAP_SHEET
from .study import STUDY
from .vents import VENT_SIZING
from .zones import HAZARD_ZONES

JOBS = (
    STUDY,
    COMPARE,
    HAZARD_ZONES,
    PLANNING_ZONES,
    EXPOSURE,
    MAP_SHEET,
    CALCULATION_NOTE,
    DOSE_GRID,
    FILL_LIMIT,
    VENT_SIZING,
    PROJECTIONS,
    DOMINO,
    BLEVE_FREQUENCY,
)
