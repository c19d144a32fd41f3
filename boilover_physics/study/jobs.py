"""The table of jobs, in the order in which a study uses them."""

from .zones import HAZARD_ZONES

JOBS = (HAZARD_ZONES,)
