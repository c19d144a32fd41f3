"""Roofs, vents and pressures, which only some phenomena ask about. Each reader gives further fields of `Tanks`."""

from __future__ import annotations

import numpy as np

from ..core.findings import ASSUMED, Cause
from ..declarations.zone_settings import DESIGN_PRESSURE_LIMITS, DISCHARGE_LIMITS, FAILURE_PRESSURE_LIMITS, VentSettings
from ..models.base import ATMOSPHERE, FloatArray
from ..tables.roles import Role
from .table import UserTable, keywords

OVERPRESSURE = ("pressure", "gauge")
ROOF = Role("roof", "roof,roof type,type roof,toit,type toit,toiture", fields=("roof",))
# An internal screen floats under a fixed roof.
_ROOFS = {
    "fixed": "fixed,fixed roof,cone,cone roof,dome,dome roof,IFR,internal floating,internal floating roof,"
    "fixe,toit fixe,conique,écran flottant,toit fixe écran flottant",
    "floating": "floating,floating roof,EFR,external floating,external floating roof,flottant,toit flottant",
    "open": "open,open top,ouvert,sans toit",
}
VENT_AREA = Role(
    "vent area",
    "vent,vents,vent area,vents area,event,events,surface events,surface event",
    "m²",
    ("area",),
    fields=("fitted_m2", "vent_m2"),  # in a result of the vent sizing, vent_m2 is the area required
)
DESIGN_PRESSURE = Role(
    "design_pressure",
    "design pressure,pression design,pression conception,pression calcul,dp",
    "mbar",
    OVERPRESSURE,
    fields=("dp_mbar",),
)
DISCHARGE = Role(
    "discharge_coefficient", "discharge coefficient,coefficient aeraulique,vent cd", "", ("count",), fields=("vent_cd",)
)
FAILURE_PRESSURE = Role(
    "failure_pressure",
    "failure pressure,failure,fail,pression rupture",
    None,
    (*OVERPRESSURE, "absolute"),
    fields=("fail_mpa",),
)

_ASSUMED_ROOF = Cause("assumed_roof", "Roof taken as fixed.", ASSUMED)
_ASSUMED_DESIGN = Cause(
    "assumed_design_pressure", "Design pressure taken as {value:g} mbar.", ASSUMED, "design_pressure"
)
_ASSUMED_DISCHARGE = Cause(
    "assumed_discharge_coefficient", "Discharge coefficient taken as {value:g}.", ASSUMED, "discharge_coefficient"
)
_ASSUMED_FAILURE = Cause(
    "assumed_failure_pressure", "Failure pressure taken as {value:g} MPa.", ASSUMED, "failure_pressure"
)


def read_roofs(table: UserTable, needed: np.ndarray) -> np.ndarray:
    """Read each tank's roof. One that is not given is assumed fixed, the one with the most hazards."""
    roof = table.category(ROOF, _ROOFS, needed)
    table.assume(needed & (roof == ""), _ASSUMED_ROOF)
    roof[needed & (roof == "")] = "fixed"
    return roof


def may_have_fixed_roof(table: UserTable) -> np.ndarray:
    """Tell where the roof may be fixed. The run does not depend on it, so an unreadable one is unknown, not a fault."""
    names = table.columns.candidates(ROOF)
    if len(names) != 1:
        return np.ones(table.count, bool)
    roof = keywords(*table.columns.labels(names[0], ROOF), _ROOFS)
    return (roof == "fixed") | (roof == "")


def read_vents(
    table: UserTable, settings: VentSettings, needed: np.ndarray, sizing: bool = False
) -> dict[str, np.ndarray]:
    """Read the roofs and their vents. Unless `sizing`, the design pressure only matters where vents are fitted."""
    roof = read_roofs(table, needed)
    needed = needed & (roof == "fixed")
    area, _ = table.bounded(VENT_AREA, table.columns.find(VENT_AREA), (0, 1000), needed)
    needed = needed & (sizing | (area > 0))
    return {
        "roof": roof,
        "vent_area": area,
        "design_pressure": table.or_assumed(
            DESIGN_PRESSURE, DESIGN_PRESSURE_LIMITS, settings.design_pressure, needed, _ASSUMED_DESIGN
        ),
        "discharge": table.or_assumed(
            DISCHARGE, DISCHARGE_LIMITS, settings.discharge_coefficient, needed, _ASSUMED_DISCHARGE
        ),
    }


def read_failure_pressures(table: UserTable, default: float, needed: np.ndarray) -> FloatArray:
    """Read each vessel's failure pressure [Pa, absolute]. The `default` is in MPa."""
    stated = table.columns.numbers(table.columns.find(FAILURE_PRESSURE), FAILURE_PRESSURE)
    table.complain(stated.errors != "", stated.errors.__getitem__, needed)
    absolute = np.where(stated.dimensions == "gauge", stated.values + ATMOSPHERE, stated.values)
    pressure = table.within(absolute, Role(FAILURE_PRESSURE.key, "", "MPa"), FAILURE_PRESSURE_LIMITS, needed)
    table.assume(needed & ~stated.given, _ASSUMED_FAILURE, value=default)
    return np.where(needed & ~stated.given, default * 1e6, pressure)
