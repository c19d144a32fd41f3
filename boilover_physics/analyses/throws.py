"""What each tank throws, and how far."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import take
from ..core.findings import ASSUMED, METHOD, Cause
from ..declarations.analysis_settings import WATER_LIMITS, ProjectionSettings
from ..hazards.phenomena.standard import fitted_wave
from ..hazards.phenomena.thin_layer import FALL_OUT
from ..inventory.fittings import read_roofs
from ..inventory.products import Product
from ..inventory.table import UserTable
from ..inventory.tanks import Tanks, by_product, holding
from ..models import liquid, piston, roof, standard
from ..models.base import WATER_BOILS, FloatArray
from ..models.stream_tubes import Tubes, ballistic_range, speed_after_roof, stream_tubes
from ..models.thin_layer import air_density
from ..tables.remarks import Remarks
from ..tables.roles import Role

NUMBERS = ("reach_m", "range_m", "closed_m", "speed_m_s", "mass_kg", "steam_m3", "flash_kg", "omega_kg")
_AIR = air_density(np.array(288.15))

_FALL_OUT_MAY_GO_FURTHER = Cause(
    "fall_out_may_go_further",
    "GTDLI §3.4.7 allows for fall-out up to 50 m, which is further than this flight.",
    tier=METHOD,
)
_OIL_THROW_NOT_VALIDATED = Cause(
    "oil_throw_not_validated",
    "Not validated, and ruled by the water depth. At Czechowice in 1971 burning oil landed beyond 200 m.",
    option="water_depth",
    tier=METHOD,
)
_ROOF_THROW_NOT_VALIDATED = Cause(
    "roof_throw_not_validated",
    "Not validated. The roof's thickness, bursting pressure and drag are settings, not data.",
    tier=METHOD,
)
_NO_GAS_UNDER_ROOF = Cause(
    "no_gas_under_roof", "A full tank has no gas to throw its roof. At a lower level the roof would fly.", tier=METHOD
)

_WATER = Role("water_depth", "water,water depth,water layer,eau,hauteur eau,pied eau", "cm", ("length",))
_ASSUMED_WATER = Cause("assumed_water_depth", "Water depth taken as {value:g} cm.", ASSUMED, "water_depth")


@dataclass(frozen=True)
class Throws:
    """One kind of thing, thrown in one kind of event, from some tanks."""

    event: str  # standard, frothover or thin_layer
    thrown: str  # oil, roof, roof_max or fall_out
    rows: np.ndarray
    numbers: dict[str, FloatArray]  # some of NUMBERS; reach_m runs from the tank's centre
    warnings: np.ndarray
    tubes: Tubes | None = None


def all_throws(
    tanks: Tanks, water: FloatArray, products: Mapping[str, Product], valid: np.ndarray, settings: ProjectionSettings
) -> Iterator[Throws]:
    """Yield all that the `valid` tanks throw. `water` is its depth [m] in each tank."""
    for product, where in by_product(tanks.product, products):
        where = where & valid & (tanks.mass > 0) & (product.boilover != "none")
        rows, hot = np.flatnonzero(where), np.flatnonzero(where & (tanks.temperature >= WATER_BOILS))
        if len(rows) and product.boilover == "thin_layer":
            yield _fall_out(rows, take(tanks, rows), settings)
        elif len(rows):
            yield from _boil_over(rows, take(tanks, rows), water[rows], product, settings)
        if len(hot):
            heated = take(tanks, hot)
            yield from _piston("frothover", hot, heated, water[hot], heated.mass, heated.temperature, settings, {})


def furthest_throw(all_throws: Iterable[Throws], count: int) -> FloatArray:
    """Give the furthest throw [m] of each of `count` tanks, or 0."""
    reach = np.zeros(count)
    for throws in all_throws:
        reach[throws.rows] = np.maximum(reach[throws.rows], throws.numbers["reach_m"])
    return reach


def with_further_crude(
    tanks: Tanks, water: FloatArray, products: Mapping[str, Product], valid: np.ndarray, settings: ProjectionSettings
) -> Tanks:
    """Fill each tank that may hold either crude with the one that is thrown further."""
    undecided = valid & tanks.is_any_crude
    own, other = (
        furthest_throw(all_throws(candidates, water, products, undecided, settings), len(tanks))
        for candidates in (tanks, tanks.with_other_crude(undecided, products))
    )
    return tanks.with_other_crude(other > own, products)


def fall_out_flight(tanks: Tanks, settings: ProjectionSettings) -> FloatArray:
    """Give how far [m] from the shell a thin layer falls."""
    return ballistic_range(
        np.full(len(tanks), settings.fall_out_speed), np.radians(settings.fall_out_angle), tanks.height
    )


def _fall_out(rows: np.ndarray, tanks: Tanks, settings: ProjectionSettings) -> Throws:
    speed, flight = np.full(len(rows), settings.fall_out_speed), fall_out_flight(tanks, settings)
    numbers = {"reach_m": tanks.diameter / 2 + flight, "range_m": flight, "speed_m_s": speed}
    warnings = Remarks(len(rows))
    warnings.add(flight < FALL_OUT, _FALL_OUT_MAY_GO_FURTHER())
    return Throws("thin_layer", "fall_out", rows, numbers, warnings.texts)


def _boil_over(
    rows: np.ndarray, tanks: Tanks, water: FloatArray, product: Product, settings: ProjectionSettings
) -> Iterator[Throws]:
    oil, fitted = product.oil, fitted_wave(tanks, product)
    # The fitted wave decides the mass, as for the zones. It is far too hot to decide the steam.
    burning_time = fitted.time_per_metre * tanks.level
    density = product.density_at(tanks.temperature)
    mass = piston.remaining_mass(tanks.mass, tanks.diameter, density, fitted.burning_rate, burning_time)
    temperature = standard.wave_temperature(oil, tanks.temperature)
    rise = np.array(settings.release_rise + settings.flame_rise)
    heat_capacity = liquid.heat_capacity(product.density, temperature + rise)
    fireball = {
        "flash_kg": piston.flashed_mass(mass, temperature, rise, oil.boiling_point, heat_capacity, oil.latent_heat),
        "omega_kg": standard.fireball_mass(tanks.mass, fitted.burnt_fraction),
    }
    return _piston("standard", rows, tanks, water, mass, temperature, settings, fireball)


def _piston(
    event: str,
    rows: np.ndarray,
    tanks: Tanks,
    water: FloatArray,
    mass: FloatArray,
    temperature: FloatArray,
    settings: ProjectionSettings,
    fireball: dict[str, FloatArray],
) -> Iterator[Throws]:
    """`mass` [kg] of oil at `temperature` [K] meets the water."""
    level = tanks.level * mass / tanks.mass
    pressure = piston.interface_pressure(level, tanks.mass / (tanks.area * tanks.level))
    steam = piston.steam_volume(water * tanks.area, temperature, pressure)
    speed = piston.piston_speed(steam, water * tanks.area, pressure, mass)

    has_roof = (tanks.roof == "fixed") & (event == "frothover")  # the fire before a boil-over has destroyed it
    gas = tanks.area * np.maximum(tanks.height - level, 0.0)
    plate = roof.fragment_mass(tanks.diameter, np.array(settings.roof_thickness / 1e3))
    burst = (np.array(settings.roof_pressure * 100), gas)
    steel = (settings.roof_yield, settings.roof_strain, settings.gas_ratio)
    # Eq. 7 shares the energy with the whole tank. Giving it all to the fragment bounds the range from above.
    plate_speeds = {
        "roof": roof.fragment_speed(*burst, mass + plate, *steel),
        "roof_max": roof.fragment_speed(*burst, plate, *steel),
    }

    leaving = speed_after_roof(speed, mass, np.where(has_roof, plate_speeds["roof"], 0.0), plate)
    opening = np.where(has_roof, roof.HOLE_SHARE, 1.0)
    tubes = stream_tubes(leaving, mass, tanks.diameter, tanks.height, round(settings.tube_count), opening)
    warnings = Remarks(len(rows))
    warnings.add_to_all(_OIL_THROW_NOT_VALIDATED())
    numbers = {"reach_m": tubes.landing.max(axis=1), "speed_m_s": speed, "mass_kg": mass, "steam_m3": steam, **fireball}
    yield Throws(event, "oil", rows, numbers, warnings.texts, tubes)
    if has_roof.any():
        roofed = take(tanks, has_roof)
        for name, plate_speed in plate_speeds.items():
            yield _roof(event, name, rows[has_roof], roofed, plate_speed[has_roof], plate[has_roof], settings)


def _roof(
    event: str,
    name: str,
    rows: np.ndarray,
    tanks: Tanks,
    speed: FloatArray,
    mass: FloatArray,
    settings: ProjectionSettings,
) -> Throws:
    drag = _AIR * settings.roof_drag * roof.fragment_area(tanks.diameter) / (2 * mass)
    flight = roof.flight(speed, tanks.height, drag)
    closed = roof.closed_form_range(speed, flight.time, drag)
    warnings = Remarks(len(rows))
    warnings.add(speed > 0, _ROOF_THROW_NOT_VALIDATED())
    warnings.add(speed == 0, _NO_GAS_UNDER_ROOF())
    reach = np.maximum(flight.distance, closed) + tanks.diameter / 2  # the fragment starts at the shell
    numbers = {"reach_m": reach, "range_m": flight.distance, "closed_m": closed, "speed_m_s": speed, "mass_kg": mass}
    return Throws(event, name, rows, numbers, warnings.texts)


def is_viscous(product: Product) -> bool:
    return product.boilover != "none"


def ready_to_throw(
    tanks: Tanks, table: UserTable, products: Mapping[str, Product], settings: ProjectionSettings
) -> tuple[Tanks, FloatArray]:
    """Give the tanks with their roofs, and the depth [m] of the water in each."""
    can_froth_over = holding(tanks.product, products, is_viscous) & (tanks.temperature >= WATER_BOILS)
    has_piston = can_froth_over | holding(tanks.product, products, lambda product: product.boilover == "standard")
    tanks = replace(tanks, roof=read_roofs(table, can_froth_over))
    water = table.or_assumed(_WATER, WATER_LIMITS, settings.water_depth, has_piston, _ASSUMED_WATER)
    return with_further_crude(tanks, water, products, ~table.errors.present, settings), water
