"""The study panel: a thin shell over the study job, with zones that follow the tanks as they are edited."""
