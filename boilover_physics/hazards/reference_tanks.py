"""The models at the tanks whose distances are published, for calibration and for `boilover validate`."""

from __future__ import annotations

import numpy as np

from ..core.definitions import read_definitions
from ..core.messages import DATA
from ..inventory.products import Product, built_in
from ..models import standard, thin_layer
from ..models.base import ZERO_CELSIUS, FloatArray
from .distance_settings import DistanceSettings
from .phenomena.base import Conditions
from .thresholds import built_in_sets

_DEFAULTS = DistanceSettings()
_CONDITIONS = Conditions(_DEFAULTS.air_temperature, _DEFAULTS.humidity, _DEFAULTS.wave_speed)
STORED_AT = np.array([_DEFAULTS.product_temperature + ZERO_CELSIUS])
PUBLISHED = read_definitions(DATA / "published.json")


def table_2_distances(
    product: Product, most_burnt: FloatArray | float = standard.LAST_CUT
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Mass, our distances and Table 2's, for full tanks of 10⁶ to 10⁸ kg, 8 to 25 m tall, 0.75 to 6 times as wide."""
    mass, height = (grid.ravel() for grid in np.meshgrid(np.logspace(6, 8, 17), np.arange(8.0, 26.0)))
    slenderness = np.sqrt(mass / product.density / height * 4 / np.pi) / height
    is_real = (slenderness >= 0.75) & (slenderness <= 6)
    mass, height = mass[is_real], height[is_real]
    burnt = standard.heat_wave(product.oil, STORED_AT, most_burnt).burnt_fraction
    fireball = standard.fireball(product.oil, standard.fireball_mass(mass, burnt), height, *_CONDITIONS.air(1))
    published = np.column_stack([standard.correlation_distance(mass, *pair) for pair in product.correlation])
    return mass, built_in_sets()["fr"].radii(fireball), published


def table_2_errors(product: Product, most_burnt: FloatArray | float = standard.LAST_CUT) -> FloatArray:
    _, ours, published = table_2_distances(product, most_burnt)
    return ours / published - 1


def thin_layer_distances(layer_factor: float, radiating_share: float) -> FloatArray:
    """SELS, SEL and SEI for each tank of GTDLI §3.4.6, from the heated layer alone."""
    air_temperature, vapour = _CONDITIONS.air(1)
    distances = []
    for tank in PUBLISHED["thin_layer_tanks"]:
        diameter = np.array([tank["diameter"]], float)
        oil = built_in()[tank["product"]].oil
        jet = thin_layer.tank_jet(oil, diameter, STORED_AT, air_temperature, layer_factor, least_thrown=0.0)
        distances.append(built_in_sets()["fr"].radii(thin_layer.flame(jet, diameter, vapour, radiating_share)))
    return np.vstack(distances)


def thin_layer_errors(layer_factor: float, radiating_share: float) -> FloatArray:
    published = [tank["distances"] for tank in PUBLISHED["thin_layer_tanks"]]
    return (thin_layer_distances(layer_factor, radiating_share) / published - 1).ravel()
