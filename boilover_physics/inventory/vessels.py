"""The two tables of the BLEVE frequency. The method publishes none of their values, so none has a default."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..core.causes import Cause
from ..core.feedback import Feedback
from ..core.layer import Layer, column_of
from ..core.messages import shown
from ..models.base import FloatArray
from .bad_rows import refuse_rows
from .cells import text_of
from .columns import Columns
from .fittings import OVERPRESSURE
from .roles import ID, MASS, TEMPERATURE, Role
from .table import Table
from .table_settings import TableSettings

_FLUX, _AREA, _NUMBER = ("kW/m²", ("flux",)), ("m²", ("area",)), ("", ("count",))
# Each attribute's column, and its limits in that column's usual unit.
_VESSEL = {
    "mass": (replace(MASS, dimensions=("mass",)), (10, 1e7)),
    "thickness": (Role("wall_mm", "wall,wall thickness,thickness,epaisseur", "mm", ("length",)), (1, 150)),
    "burst_pressure": (Role("burst_bar", "burst,burst pressure,pression eclatement", "bar", OVERPRESSURE), (3, 300)),
    "emissivity": (Role("emissivity", "emissivity,emissivite", *_NUMBER), (0.05, 1)),
    "temperature": (TEMPERATURE, (-45, 60)),
    "action_time": (Role("action_min", "action,action min,action time,delai intervention", "min", ("time",)), (0, 1e4)),
    "spray_failure": (
        Role("spray_fail", "spray fail,spray failure,defaillance arrosage", "", ("count", "share")),
        (0, 1),
    ),
}
_RELIEF = Role("relief_bar", "relief,relief pressure,tarage,tarage soupape", "bar", OVERPRESSURE)
_ROUTE = {
    "frequency": (Role("fires_per_year", "fires,fires year,frequency,frequence", "", ("count", "rate")), (0, 1)),
    "point_flux": (Role("point_kw_m2", "point,point flux,flux ponctuel", *_FLUX), (0, 500)),
    "mean_flux": (Role("mean_kw_m2", "mean,mean flux,flux moyen", *_FLUX), (0, 500)),
    "area": (Role("area_m2", "area,engulfed area,surface", *_AREA), (0, 5000)),
    "dry_area": (Role("dry_m2", "dry,dry area,surface seche", *_AREA), (0, 5000)),
    "wet_flux": (Role("wet_kw_m2", "wet,wet flux,flux mouille", *_FLUX), (0, 500)),
}
_JET = Role("jet_kg_s", "jet,debit", "kg/s", ("flow",))

_MEAN_ABOVE_POINT_FLUX = Cause("mean_above_point_flux", "The mean flux is above the point flux.")
_NO_SUCH_VESSEL = Cause("no_such_vessel", 'There is no vessel "{name}".')


@dataclass(frozen=True)
class Vessels:
    """SI units. Pressures are above the atmosphere."""

    mass: FloatArray
    thickness: FloatArray
    burst_pressure: FloatArray
    emissivity: FloatArray
    temperature: FloatArray
    action_time: FloatArray
    spray_failure: FloatArray
    relief_pressure: FloatArray  # infinite without a valve


@dataclass(frozen=True)
class Routes:
    """Jet fires, in SI units but for the frequency, which is per year."""

    frequency: FloatArray
    point_flux: FloatArray
    mean_flux: FloatArray
    area: FloatArray
    dry_area: FloatArray
    wet_flux: FloatArray
    jet: FloatArray  # only reported
    vessel: np.ndarray  # the id of the one vessel that it strikes, or "" for each
    is_illustrative: np.ndarray


def _required(
    table: Table, columns: Mapping[str, tuple[Role, tuple[float, float]]], needed: np.ndarray
) -> dict[str, FloatArray]:
    values = {}
    for attribute, (role, limits) in columns.items():
        values[attribute], given = table.bounded(role, table.columns.find(role), limits, needed)
        table.require(role, needed & ~given)
    return values


def read_vessels(table: Table, needed: np.ndarray) -> Vessels:
    values = _required(table, _VESSEL, needed)
    relief, _ = table.bounded(_RELIEF, table.columns.find(_RELIEF), (1, 100), needed)
    return Vessels(**values, relief_pressure=np.where(np.isnan(relief), np.inf, relief))


def read_routes(layer: Layer, vessel_ids: set[str], feedback: Feedback) -> Routes:
    """No bad row is skipped, since each one left out would lower the frequency."""
    table, everywhere = Table(layer, TableSettings(), feedback), np.ones(len(layer), bool)
    values = _required(table, _ROUTE, everywhere)
    table.errors.add(values["mean_flux"] > values["point_flux"], _MEAN_ABOVE_POINT_FLUX())
    jet, _ = table.bounded(_JET, table.columns.find(_JET), (0, 1000), everywhere)
    # A bare "id" or "name" would be the route's own.
    columns = Columns(layer, Feedback())
    distinct, indices = columns.labels(columns.find(replace(ID, fallbacks=())), ID)
    vessel = column_of(distinct)[indices]
    table.errors.add(
        np.array([bool(name) and name not in vessel_ids for name in vessel]),
        lambda row: _NO_SUCH_VESSEL(name=shown(vessel[row])),
    )
    refuse_rows(layer, table.errors, feedback)
    marked = [any("illustrati" in text_of(cell).lower() for cell in row) for row in zip(*layer.columns.values())]
    return Routes(**values, jet=jet, vessel=vessel, is_illustrative=np.array(marked))
