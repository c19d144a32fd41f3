"""How soon and how often jet fires burst LPG vessels. The method publishes no input, so none has a default."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import take
from ..core.feedback import Feedback
from ..core.findings import METHOD, REASON, Cause
from ..core.layer import Geometry, Layer, check_row_count, column_of, texts
from ..core.messages import DATA, say, shown
from ..declarations.analysis_settings import FrequencySettings
from ..declarations.inputs import FrequencyInputs
from ..declarations.zone_settings import TableSettings
from ..formats.definitions import read_definitions
from ..hazards.phenomena.bleve import FUELS
from ..inventory.fittings import OVERPRESSURE
from ..inventory.products import built_in
from ..inventory.table import UserTable
from ..models import vessel_heating as model
from ..models.base import FloatArray
from ..run.bookkeeping import record
from ..run.rows import every_row, identity
from ..styles.fields import described
from ..styles.layers import BLACK, WHITE, status_style
from ..tables.cells import text_of
from ..tables.columns import Columns
from ..tables.positions import Positions
from ..tables.remarks import Remarks, refuse_rows
from ..tables.roles import ID, MASS, TEMPERATURE, Role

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

_NO_ROUTE_APPLIES = Cause("no_route_applies", "No route of the table applies to this vessel.")
_NOT_LPG = Cause("not_lpg", "The product is neither propane nor butane.", REASON)
_JET_FIRES_ONLY = Cause(
    "jet_fires_only",
    "A screening estimate, for jet fires only. The class limits above E are not verified.",
    tier=METHOD,
)
_NO_ROUTE_BURSTS = Cause(
    "no_route_bursts", "No route bursts the vessel in time. Other causes may, so the class is E.", tier=METHOD
)
_ROUTES_ILLUSTRATIVE = Cause(
    "routes_illustrative", "The routes are marked as illustrative. This result is not for a real study."
)

_MARKS = {"ok": (say("LPG vessel"), BLACK), "not_needed": (say("Other tank"), WHITE)}


def probability_class(frequency: FloatArray) -> np.ndarray:
    """Give the class of a `frequency` per year. Only the limit of class E was read; the others are recalled."""
    limits = read_definitions(DATA / "pprt.json")["classes"]
    above = [np.round(frequency / limit, 9) > 1 for limit in limits.values()]
    return column_of([*limits, "E"])[np.select(above, range(len(limits)), len(limits))]


@dataclass(frozen=True)
class Vessels:
    """LPG vessels as arrays, in SI units. Pressures are above the atmosphere."""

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
    table: UserTable, columns: Mapping[str, tuple[Role, tuple[float, float]]], needed: np.ndarray
) -> dict[str, FloatArray]:
    values = {}
    for attribute, (role, limits) in columns.items():
        values[attribute], given = table.bounded(role, table.columns.find(role), limits, needed)
        table.require(role, needed & ~given)
    return values


def read_vessels(table: UserTable, needed: np.ndarray) -> Vessels:
    values = _required(table, _VESSEL, needed)
    relief, _ = table.bounded(_RELIEF, table.columns.find(_RELIEF), (1, 100), needed)
    return Vessels(**values, relief_pressure=np.where(np.isnan(relief), np.inf, relief))


def read_routes(layer: Layer, vessel_ids: set[str], feedback: Feedback) -> Routes:
    """Read the routes of jet fires. No bad row is skipped, since each one left out would lower the frequency."""
    table, everywhere = UserTable(layer, TableSettings(), feedback), np.ones(len(layer), bool)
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


@dataclass(frozen=True)
class Bursts:
    """For each pair of a vessel and a route that applies to it; only `per_vessel` is for each row of the table."""

    vessel: np.ndarray  # its row
    route: np.ndarray  # its row
    fires: Routes
    unsprayed: FloatArray  # s to the burst, infinite if there is none
    sprayed: FloatArray
    per_route: FloatArray  # bursts a year
    per_vessel: FloatArray  # their sum, NaN where it is not computed


def applicable_routes(routes: Routes, table: UserTable, is_lpg: np.ndarray) -> np.ndarray:
    """Tell which routes apply, as (vessels, routes). An LPG vessel to which none applies gets an error."""
    applies = (routes.vessel == "") | (routes.vessel == table.ids[:, None])
    table.errors.add(is_lpg & ~applies.any(axis=1), _NO_ROUTE_APPLIES())
    return applies


def bursts_of(keys: np.ndarray, vessels: Vessels, routes: Routes, applies: np.ndarray, computed: np.ndarray) -> Bursts:
    vessel, route = np.nonzero(applies & computed[:, None])
    paired, fires = take(vessels, vessel), take(routes, route)
    unsprayed, sprayed = times_to_burst(keys[vessel], paired, fires)
    # The model sums over its last axis, so each pair is given as a vessel with one route.
    per_route = model.bleve_frequency(
        *(values[:, None] for values in (fires.frequency, unsprayed, sprayed, paired.action_time, paired.spray_failure))
    )
    per_vessel = np.where(computed, np.bincount(vessel, per_route, len(keys)), np.nan)
    return Bursts(vessel, route, fires, unsprayed, sprayed, per_route, per_vessel)


def warn_of_screening(bursts: Bursts, computed: np.ndarray, warnings: Remarks) -> None:
    is_illustrative = np.zeros(len(computed), bool)
    is_illustrative[bursts.vessel[bursts.fires.is_illustrative]] = True
    warnings.add(computed, _JET_FIRES_ONLY())
    warnings.add(bursts.per_vessel == 0, _NO_ROUTE_BURSTS())
    warnings.add(is_illustrative, _ROUTES_ILLUSTRATIVE())


def why_no_frequency(is_lpg: np.ndarray) -> Remarks:
    reasons = Remarks(len(is_lpg))
    reasons.add(~is_lpg, _NOT_LPG())
    return reasons


def times_to_burst(keys: np.ndarray, vessels: Vessels, routes: Routes) -> FloatArray:
    """Give the time [s] to the burst for each pair of a vessel and a route: without sprays, then with them."""
    times = np.empty((2, len(keys)))
    for key, fuel in FUELS.items():
        vessel, route = take(vessels, keys == key), take(routes, keys == key)
        bare = model.without_sprays(route.point_flux, route.mean_flux, route.area)
        wall = (vessel.thickness, vessel.burst_pressure, vessel.emissivity)
        times[:, keys == key] = [
            model.time_to_bleve(heating, fuel, vessel.mass, *wall, vessel.temperature, vessel.relief_pressure)
            for heating in (bare, model.with_sprays(bare, route.dry_area, route.wet_flux))
        ]
    return times


def frequency_layer(
    table: UserTable,
    place: Positions | None,
    keys: np.ndarray,
    computed: np.ndarray,
    frequency: FloatArray,
    classes: np.ndarray,
    reasons: Remarks,
    language: str,
) -> Layer:
    fields = {"freq_year": frequency, "prob_class": np.where(computed, classes, texts(1))}
    status = np.where(computed, texts(1, "ok"), texts(1, "not_needed"))
    style = described(status_style("status", _MARKS, language), "frequency", language)
    return every_row("frequency", table, place, keys, status, reasons, fields, style)


def times_layer(table: UserTable, route_layer: Layer, bursts: Bursts) -> Layer:
    fields = {
        **identity(table, bursts.vessel),
        "route_row": route_layer.row_numbers[bursts.route],
        "jet_kg_s": bursts.fires.jet,
        "fires_year": bursts.fires.frequency,
        "dry_min": _minutes(bursts.unsprayed),
        "spray_min": _minutes(bursts.sprayed),
        "freq_year": bursts.per_route,
    }
    return Layer("times", fields)


def _minutes(seconds: FloatArray) -> FloatArray:
    return np.where(np.isfinite(seconds), seconds / 60, np.nan)


def bleve_frequency(
    inputs: FrequencyInputs, settings: FrequencySettings, geometry: Geometry, feedback: Feedback
) -> list[Layer]:
    table, route_layer = UserTable(inputs.inventory, settings, feedback), inputs.routes
    place = table.locate_if_placed(geometry)
    keys = table.product_keys(built_in())
    is_lpg = np.array([key in FUELS for key in keys])
    vessels, routes = read_vessels(table, is_lpg), read_routes(route_layer, set(table.ids), feedback)
    check_row_count(route_layer.name, table.count * len(route_layer))
    applies = applicable_routes(routes, table, is_lpg)
    table.refuse_bad_rows()
    computed = is_lpg & ~table.errors.present

    bursts = bursts_of(keys, vessels, routes, applies, computed)
    warn_of_screening(bursts, computed, table.warnings)
    reasons = why_no_frequency(is_lpg)
    classes = probability_class(np.nan_to_num(bursts.per_vessel))
    frequency = frequency_layer(table, place, keys, computed, bursts.per_vessel, classes, reasons, settings.language)
    feedback.report(table.findings(reasons, computed))
    return [frequency, times_layer(table, route_layer, bursts), record(settings)]
