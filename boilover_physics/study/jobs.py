"""The table of jobs, in the order in which a study uses them."""

from .documents.note import CALCULATION_NOTE
from .documents.sheet import MAP_SHEET
from .exposure import EXPOSURE
from .planning.job import PLANNING_ZONES
from .zones import HAZARD_ZONES

JOBS = (HAZARD_ZONES, PLANNING_ZONES, EXPOSURE, MAP_SHEET, CALCULATION_NOTE)
