"""The distances of a whole inventory at once, and the same equations solved tank by tank with scipy's brentq."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import brentq

from boilover_physics.core.layer import texts
from boilover_physics.declarations.zone_settings import DistanceSettings
from boilover_physics.hazards.rules import rules_of
from boilover_physics.inventory.tanks import Tanks
from boilover_physics.models import liquid
from boilover_physics.models import standard as fireballs
from boilover_physics.models import thin_layer as jets
from boilover_physics.models.base import WATER_BOILS, FloatArray
from boilover_physics.models.radiation import Flame, thermal_dose

RULES, STORED = rules_of(DistanceSettings()), 293.15
AIR, VAPOUR = (float(values[0]) for values in RULES.conditions.air(1))
CRUDE, DIESEL = (RULES.products[key].oil for key in ("heavy_crude", "diesel"))


def _at_once(product: str, diameter: FloatArray, height: FloatArray, level: FloatArray) -> FloatArray:
    """As the study does it, with its warnings and intermediate results."""
    count = len(diameter)
    tanks = Tanks.of(texts(count, product), diameter=diameter, height=height, temperature=np.full(count, STORED))
    return np.vstack([found.radii for found in RULES.assess(tanks.filled_to(level, RULES.products))])


standard_at_once: Callable[..., FloatArray] = partial(_at_once, "heavy_crude")
thin_layer_at_once: Callable[..., FloatArray] = partial(_at_once, "diesel")


def _distances(flame: Flame, nearest: float) -> list[float]:
    def excess(distance: float, dose: float) -> float:
        return float(thermal_dose(flame.flux(distance), flame.duration)) - dose

    return [
        brentq(excess, nearest, 1e4, (dose,)) if excess(nearest, dose) > 0 else nearest for dose in (1800, 1000, 600)
    ]


def standard(diameter: float, height: float, level: float) -> list[float]:
    density = liquid.density(CRUDE.density, CRUDE.critical_temperature, STORED)
    per_kelvin = CRUDE.wave_factor * density * liquid.heat_capacity(CRUDE.density, STORED) / fireballs.HEATING_FLUX
    burnt_per_kelvin = fireballs.burning_rate(CRUDE, STORED) * per_kelvin
    burnt = brentq(
        lambda x: burnt_per_kelvin * (fireballs.distillation_temperature(CRUDE, x) - STORED) + 0.15 - x, 0.15, 0.85
    )
    stored = np.pi / 4 * diameter**2 * level * density
    mass = fireballs.fireball_mass(stored, burnt)
    model = _distances(fireballs.fireball(CRUDE, mass, height, AIR, VAPOUR), diameter / 2)
    table_2 = [fireballs.correlation_distance(stored, *pair) for pair in RULES.products["heavy_crude"].correlation]
    return list(map(max, model, table_2))


def thin_layer(diameter: float, height: float, level: float) -> list[float]:
    conduction = DIESEL.regression_rate / DIESEL.diffusivity
    per_volume = DIESEL.density * liquid.heat_capacity(DIESEL.density, STORED)
    radiated = jets.surface_flux(diameter, AIR) / (per_volume * DIESEL.diffusivity * (conduction - DIESEL.absorption))

    def excess(depth: float) -> float:
        conducted = (DIESEL.boiling_point - STORED - radiated) * np.exp(-conduction * depth)
        return STORED + radiated * np.exp(-DIESEL.absorption * depth) + conducted - WATER_BOILS

    layer = max(jets.LAYER_FACTOR * brentq(excess, 0, 1), jets.LEAST_THROWN / DIESEL.density)
    flame = jets.flame(jets.jet(DIESEL, layer, diameter, AIR), diameter, VAPOUR)
    return _distances(flame, flame.radius * (1 + 1e-9))
