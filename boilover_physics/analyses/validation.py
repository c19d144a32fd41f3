"""Every published case that we hold, recomputed: for `boilover validate`, the calibration and the manual."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from ..core.layer import column_of
from ..core.messages import DATA
from ..declarations.analysis_settings import ProjectionSettings
from ..declarations.zone_settings import DistanceSettings
from ..formats.definitions import read_definitions
from ..hazards.phenomena.base import Conditions, SteadyFire
from ..hazards.rules import Batch, rules_of
from ..hazards.thresholds import built_in_sets
from ..inventory.products import Product, built_in
from ..inventory.tanks import Tanks
from ..models import bleve, probit, standard, thin_layer, vents
from ..models.base import HOUR, ZERO_CELSIUS, FloatArray
from ..models.roots import falling_root
from ..models.stream_tubes import ballistic_range
from .throws import all_throws, furthest_throw

_CONDITIONS = Conditions()
STORED_AT = np.array([_CONDITIONS.product_temperature + ZERO_CELSIUS])
PUBLISHED = read_definitions(DATA / "published.json")

HEADER = ("case", "source", "standing", "published", "ours", "error", "tolerance", "verdict")
CALIBRATION, INDEPENDENT, ACCIDENT = "calibration", "independent", "accident"
MEASUREMENT = "measurement"
READING = "chose the reading"  # no constant was fitted to it, but it decided how the text is read
_ZONES = ("SELS", "SEL", "SEI")
_RULES = rules_of(DistanceSettings())


def table_2_distances(
    product: Product, most_burnt: FloatArray | float = standard.LAST_CUT
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Give mass, our distances and Table 2's for full tanks: 10⁶ to 10⁸ kg, 8 to 25 m tall, 0.75 to 6 times as wide."""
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
    """Give SELS, SEL and SEI for each tank of GTDLI §3.4.6, from the heated layer alone."""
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


@dataclass(frozen=True)
class Case:
    """`tolerance` is the least and the greatest relative error. An accident or a measurement is only shown."""

    name: str
    source: str
    standing: str
    published: float
    ours: FloatArray | float
    tolerance: tuple[float, float] | None = None

    @property
    def error(self) -> float:
        return float(np.ravel(self.ours)[0]) / self.published - 1

    @property
    def fails(self) -> bool:
        return self.tolerance is not None and not self.tolerance[0] <= self.error <= self.tolerance[1]

    @property
    def verdict(self) -> str:
        if self.tolerance is None:
            return "shown only"
        return "FAILS" if self.fails else "ok"

    def cells(self) -> list[str]:
        """Give the case's cells, to go under `HEADER`."""
        values = [f"{v:,.0f}" if v >= 1000 else f"{v:.4g}" for v in (self.published, float(np.ravel(self.ours)[0]))]
        allowed = "{:+.0%} to {:+.0%}".format(*self.tolerance) if self.tolerance else ""
        return [self.name, self.source, self.standing, *values, f"{self.error:+.1%}", allowed, self.verdict]


def cases() -> list[Case]:
    return [
        *_standard(),
        *_thin_layer(),
        *_vents(),
        *_roberts(),
        *_yellow_book(),
        *_probits(),
        *_pools(),
        *_montoir(),
        *_accidents(),
    ]


def _standard() -> Iterator[Case]:
    for product in (product for product in built_in().values() if product.correlation):
        mass, ours, published = table_2_distances(product)
        for zone, name in enumerate(_ZONES):
            worst = np.argmax(np.abs(ours[:, zone] / published[:, zone] - 1))
            label = f"{product.key}, {name} (m), worst of {len(mass)} tanks: {mass[worst] / 1e3:,.0f} t"
            yield Case(label, "Ω-13 Table 2", CALIBRATION, published[worst, zone], ours[worst, zone], (-0.05, 0.05))


def _as_users_run_it(product: str, diameter: float, height: float, level: float) -> Batch:
    """Assess one tank with every default."""
    return _RULES.assess(_tank(product, diameter, height, level, STORED_AT))[0]


def _tank(product: str, diameter: float, height: float, level: float, temperature: FloatArray) -> Tanks:
    size = {"diameter": np.array([diameter], float), "height": np.array([height], float)}
    tank = Tanks.of(column_of([product]), temperature=temperature, **size)
    return tank.filled_to(np.array([level], float), _RULES.products)


def _thin_layer() -> Iterator[Case]:
    for tank in PUBLISHED["thin_layer_tanks"]:
        radii = _as_users_run_it(tank["product"], tank["diameter"], tank["height"], tank["height"]).radii[0]
        for name, published, ours in zip(_ZONES, tank["distances"], radii):
            label = f"{tank['product']}, D {tank['diameter']} m, {name} (m)"
            yield Case(label, "GTDLI §3.4.6", CALIBRATION, published, ours, (0.0, 0.09))
    tank = PUBLISHED["thin_layer_onset"]
    scenario = _as_users_run_it(tank["product"], tank["diameter"], tank["level"], tank["level"])
    label = f"{tank['product']}, {tank['level']} m deep, onset (h)"
    yield Case(label, "GTDLI §3.5", INDEPENDENT, tank["hours"], scenario.hours(scenario.effects.onset), (-0.01, 0.01))
    pans = PUBLISHED["pans"]
    steps = [_as_users_run_it(pans["product"], diameter, 1, 1).effects.steps for diameter in pans["diameters"]]
    for diameter, published, pan in zip(pans["diameters"], pans["burnout"], steps):
        label = f"pan of {diameter} m, burn-out height (m)"
        yield Case(label, "Ω-13 §3.3", READING, published, pan["burnout_m"], (-0.15, 0.15))
    yield Case("pan, peak temperature (K)", "Ω-13 §3.3", READING, pans["peak"], steps[0]["flame_k"], (-0.15, 0.15))
    for throw in PUBLISHED["fall_out"]:
        label = "fall-out at {speed} m/s and {angle}° from {height} m, upper bound (m)".format(**throw)
        ours = ballistic_range(throw["speed"], np.radians(throw["angle"]), throw["height"])
        yield Case(label, "GTDLI §3.4.7", INDEPENDENT, throw["bound"], ours, (-0.3, 0.0))


def _vents() -> Iterator[Case]:
    tank = PUBLISHED["vents"]
    area = vents.wetted_area(tank["diameter"], tank["level"])
    flow = vents.vapour_flow(area)
    rows = [("wetted area (m²)", tank["wetted"], area), ("vapour flow (Nm³/h)", tank["flow"], flow * HOUR)]
    rows += [
        (f"area at Cd {cd} (m²)", size, vents.required_area(flow, tank["mbar"] * 100, cd)) for cd, size in tank["areas"]
    ]
    return (
        Case(f"vents, {name}", "GTDLI §6.3.3", INDEPENDENT, published, ours, (-0.01, 0.01))
        for name, published, ours in rows
    )


def _roberts() -> Iterator[Case]:
    case = PUBLISHED["roberts"]
    for radiated, distances in case["distances"]:
        fireball = bleve.fireball(case["mass"], radiated, case["heat"], np.zeros(1))
        for flux, published in zip(case["fluxes"], distances):
            label = f"{case['mass'] / 1e3:g} t of LPG, F {radiated}, {flux} kW/m² (m)"
            yield Case(label, "Roberts", INDEPENDENT, published, fireball.reach(flux * 1e3), (-0.02, 0.02))
    for tonnes, published in case["hemispheres"]:
        ours = bleve.hemisphere_diameter(tonnes * 1e3)
        yield Case(
            f"{tonnes} t of LPG, hemisphere's diameter (m)", "Roberts", INDEPENDENT, published, ours, (-0.02, 0.02)
        )


def _pool_fire(diameter: float, **settings: float) -> tuple[SteadyFire, dict[str, FloatArray]]:
    """A tank fire whose rim is on the ground, and its steps."""
    rules = rules_of(DistanceSettings.of({"phenomena": "tank_fire", "target_height": 0, **settings}))
    effects = rules.assess(_tank("diesel", diameter, 0, 1, STORED_AT))[0].effects
    return cast(SteadyFire, effects.steady), effects.steps


def _yellow_book() -> Iterator[Case]:
    case = PUBLISHED["tank_fire"]
    fire, steps = _pool_fire(
        case["diameter"],
        wind_speed=case["wind"],
        burning_rate=case["burning_rate"],
        emissive_power=case["emissive_power"],
    )
    target = np.array([case["distance"]], float)
    vertical, horizontal = fire.flame.view_factors(target)
    for name, published, ours in [
        ("flame's length (m)", case["length"], steps["fire_l_m"]),
        ("tilt (°)", case["tilt"], steps["fire_tilt"]),
        ("vertical view factor", case["vertical"], vertical),
        ("horizontal view factor", case["horizontal"], horizontal),
        (f"flux at {case['distance']} m (kW/m²)", case["flux"], fire.flux(target) / 1e3),
        (f"reach of {case['flux']} kW/m² (m)", case["distance"], fire.reach(case["flux"] * 1e3)),
    ]:
        yield Case(f"pool fire, {name}", "Yellow Book §6.6.3, second-hand", INDEPENDENT, published, ours, (-0.01, 0.01))


def _pools() -> Iterator[Case]:
    for pool in PUBLISHED["measured_pools"]:
        settings = {"wind_speed": pool["wind"], "burning_rate": pool["burning_rate"], "air_temperature": pool["air"]}
        fire, steps = _pool_fire(pool["diameter"], target_height=pool["height"], **settings)
        flux = fire.flux(np.array([pool["distance"]], float)) / 1e3
        name, source = f"diesel pool of {pool['diameter']} m", "CERTEC, second-hand"
        yield Case(f"{name}, flux at {pool['distance']} m (kW/m²)", source, MEASUREMENT, pool["flux"], flux)
        yield Case(f"{name}, flame's length (m)", source, MEASUREMENT, pool["length"], steps["fire_l_m"])


def _montoir() -> Iterator[Case]:
    """A fire of LNG, which tests the flame's shape, and not an oil's emissive power."""
    fire = PUBLISHED["montoir"]
    for test, air, rate, wind, length, tilt in fire["periods"]:
        _, steps = _pool_fire(fire["diameter"], wind_speed=wind, burning_rate=rate, air_temperature=air)
        name, source = f"LNG pool of {fire['diameter']} m, test {test}, wind {wind:g} m/s", "Montoir, second-hand"
        yield Case(f"{name}, flame's length (m)", source, MEASUREMENT, length, steps["fire_l_m"])
        yield Case(f"{name}, tilt (°)", source, MEASUREMENT, tilt, steps["fire_tilt"])


def _probits() -> Iterator[Case]:
    for (name, points), constant in zip(PUBLISHED["probits"].items(), (probit.EISENBERG, probit.TSAO_PERRY)):
        shares, doses = np.array(points).T
        ours = falling_root(lambda dose, a=constant, p=shares: p - probit.lethality(dose, a), np.ones(2), 1e5)  # type: ignore[misc]
        for share, published, dose in zip(shares, doses, ours):
            yield Case(
                f"dose for {share:.0%} lethality", f"{name}, second-hand", INDEPENDENT, published, dose, (-0.01, 0.01)
            )


def _accidents() -> Iterator[Case]:
    """Where the grade of the crude is not known to us, both are tried."""
    for accident in PUBLISHED["accidents"]:
        for product in accident["products"]:
            for name, observed, ours in _observations(accident, _accident_tank(accident, product)):
                yield Case(f"{accident['name']}, as {product}: {name}", accident["source"], ACCIDENT, observed, ours)


def _accident_tank(accident: dict[str, Any], product: str) -> Tanks:
    """A rectangular tank is taken as a round one of the same area, and as full where its height is not known."""
    diameter = accident.get("diameter") or float(np.sqrt(4 / np.pi * np.prod(accident["sides"])))
    temperature = np.array([accident["temperature"] + ZERO_CELSIUS]) if "temperature" in accident else STORED_AT
    mass_per_metre = float(_tank(product, diameter, 1, 1, temperature).mass[0])
    level = accident.get("level") or accident["tonnes"] * 1e3 / mass_per_metre
    return _tank(product, diameter, accident.get("height", level), level, temperature)


def _observations(accident: dict[str, Any], tank: Tanks) -> Iterator[tuple[str, float, FloatArray]]:
    scenario = _RULES.assess(tank)[0]
    yield "onset (h)", accident["hours"], scenario.hours(scenario.effects.onset)
    yield "earliest time (h)", accident["hours"], scenario.hours(scenario.effects.earliest)
    if "fireball_height" in accident:
        yield (
            "fireball's centre, against a height above (m)",
            accident["fireball_height"],
            scenario.effects.steps["flame_h_m"],
        )
    if "oil_reach" in accident:
        settings = ProjectionSettings()
        throws = all_throws(tank, np.array([settings.water_depth / 100]), _RULES.products, np.ones(1, bool), settings)
        yield "oil thrown by 1 cm of water, against at least (m)", accident["oil_reach"], furthest_throw(throws, 1)
