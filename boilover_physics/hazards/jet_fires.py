"""How soon jet fires burst LPG vessels."""

from __future__ import annotations

import numpy as np

from ..inventory.tanks import take
from ..inventory.vessels import Routes, Vessels
from ..models import vessel_heating as model
from ..models.base import FloatArray
from .phenomena.bleve import FUELS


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
