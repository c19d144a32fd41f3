"""How soon and how often jet fires burst LPG vessels."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.causes import REASON, Cause
from ..inventory.remarks import Remarks
from ..inventory.table import Table
from ..inventory.tanks import take
from ..inventory.vessels import Routes, Vessels
from ..models import vessel_heating as model
from ..models.base import FloatArray
from .phenomena.bleve import FUELS

_NO_ROUTE_APPLIES = Cause("no_route_applies", "No route of the table applies to this vessel.")
_NOT_LPG = Cause("not_lpg", "The product is neither propane nor butane.", REASON)
_JET_FIRES_ONLY = Cause(
    "jet_fires_only", "A screening estimate, for jet fires only. The class limits above E are not verified."
)
_NO_ROUTE_BURSTS = Cause("no_route_bursts", "No route bursts the vessel in time. Other causes may, so the class is E.")
_ROUTES_ILLUSTRATIVE = Cause(
    "routes_illustrative", "The routes are marked as illustrative. This result is not for a real study."
)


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


def applicable_routes(routes: Routes, table: Table, is_lpg: np.ndarray) -> np.ndarray:
    """(vessels, routes). An LPG vessel to which none applies gets an error."""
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
    """Seconds to the burst for each pair of a vessel and a route: without sprays, then with them."""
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
