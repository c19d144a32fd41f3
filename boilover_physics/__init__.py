"""Thermal hazard zones of oil-tank boil-over.

The public names are those below and the functions of `models`. The functions here load geopandas when first used,
so that QGIS, which may lack it, can import the package.
"""

from typing import TYPE_CHECKING, Any

from .errors import BoiloverWarning, InputError

if TYPE_CHECKING:
    from .headless.api import (
        bleve_frequency,
        calculation_note,
        compare,
        domino,
        dose_grid,
        exposure,
        fill_limit,
        findings,
        flame_footprints,
        hazard_zones,
        planning_zones,
        plot_zones,
        projections,
        read_tanks,
        read_zones,
        run_study,
        tank_results,
        vent_sizing,
        write_result,
    )

__version__ = "1.2.0"
__all__ = [
    "BoiloverWarning",
    "InputError",
    "bleve_frequency",
    "calculation_note",
    "compare",
    "domino",
    "dose_grid",
    "exposure",
    "fill_limit",
    "findings",
    "flame_footprints",
    "hazard_zones",
    "planning_zones",
    "plot_zones",
    "projections",
    "read_tanks",
    "read_zones",
    "run_study",
    "tank_results",
    "vent_sizing",
    "write_result",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .headless import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
