"""The settings that turn tanks into distances."""

from __future__ import annotations

from ..core.messages import say
from ..core.settings import USUAL, LanguageSettings, Settings, setting
from ..errors import InputError
from ..inventory.products import catalogue
from ..inventory.table_settings import FAILURE_PRESSURE_LIMITS, FOR_EMPTY_CELLS, InventorySettings, VentSettings
from .methods import METHODS
from .phenomena import PHENOMENA
from .phenomena.base import Conditions, FireConditions
from .scenarios import Rules
from .thresholds import threshold_set

_TANK_FIRE = "tank fire"


class DistanceSettings(VentSettings, InventorySettings):
    TOPIC = "method and weather"

    phenomena: tuple[str, ...] = setting(
        "choices",
        "Phenomena",
        "Which to compute. The product decides which of them concern a tank.",
        ("standard", "thin_layer"),
        topic=USUAL,
        choices=tuple(PHENOMENA),
        advanced=True,
    )
    method: str = setting(
        "choice",
        "Method for standard boil-over",
        "The equations of Ω-13 calibrated on its Table 2, that table's correlation, or for each zone the larger.",
        "larger",
        choices=METHODS,
        advanced=True,
    )
    thresholds: str = setting(
        "text", "Thresholds", "fr, es, it, uk, or the path of your own JSON file.", "fr", advanced=True
    )
    air_temperature: float = setting(
        "number",
        "Air temperature",
        "Cold air holds less water and lets more heat through. The default is our choice.",
        15.0,
        unit="°C",
        limits=(-40, 50),
        advanced=True,
    )
    humidity: float = setting(
        "number",
        "Relative humidity",
        "Dry air gives larger zones. The default is our choice.",
        70.0,
        unit="%",
        limits=(2, 100),
        advanced=True,
    )
    wave_speed: float = setting(
        "number",
        "Speed of the heat wave",
        "Gives the earliest time, which is not safe time. The default is assumed from one accident.",
        2.5,
        unit="m/h",
        limits=(0.1, 20),
        advanced=True,
    )
    wind_speed: float = setting(
        "number",
        "Wind speed",
        "Tilts the flame of a tank fire towards each target. The default is assumed.",
        FireConditions.wind_speed,
        unit="m/s",
        limits=(0, 20),
        topic=_TANK_FIRE,
        advanced=True,
    )
    burning_rate: float = setting(
        "number",
        "Burning rate",
        "Of a tank fire. The default is diesel's, from GTDLI's regression rate, and is assumed for other products.",
        FireConditions.burning_rate,
        unit="kg/m²/s",
        limits=(0.01, 0.2),
        decimals=4,
        topic=_TANK_FIRE,
        advanced=True,
    )
    emissive_power: float | None = setting(
        "number",
        "Emissive power",
        "Of a tank fire. If empty, it follows from the diameter by Mudan and Croce's relation, read second-hand.",
        unit="kW/m²",
        limits=(10, 300),
        topic=_TANK_FIRE,
        advanced=True,
    )
    target_height: float = setting(
        "number",
        "Target height",
        "Above the ground, for the zones of a tank fire. A standing person and upper floors receive more.",
        FireConditions.target_height,
        unit="m",
        limits=(0, 50),
        topic=_TANK_FIRE,
        advanced=True,
    )
    failure_pressure: float = setting(
        "number",
        "Failure pressure",
        "Absolute, of LPG vessels, where no column gives it. The default is assumed: Roberts's typical relief valve.",
        1.5,
        unit="MPa",
        limits=FAILURE_PRESSURE_LIMITS,
        topic=FOR_EMPTY_CELLS,
        advanced=True,
    )
    round_up: float = setting(
        "number",
        "Round up to",
        "Radii become multiples of this. 0 leaves them.",
        0.0,
        unit="m",
        limits=(0, 500),
        advanced=True,
    )

    def rules(self) -> Rules:
        phenomena = tuple(phenomenon for name, phenomenon in PHENOMENA.items() if name in self.phenomena)
        if not phenomena:
            raise InputError(say("Choose at least one phenomenon."))
        thresholds = threshold_set(self.thresholds)
        if self.method == "correlation" and not thresholds.is_french:
            raise InputError(thresholds.not_french(say("The correlation of Table 2")))
        for phenomenon in phenomena:
            if not phenomenon.has_flame and not thresholds.is_french:
                raise InputError(thresholds.not_french(phenomenon.label))
            if phenomenon.is_steady and not thresholds.zones[0].steady_criterion:
                raise InputError(
                    say(
                        'The thresholds "{name}" have no steady fluxes, which a tank fire needs. Leave out tank_fire, '
                        'or use a file in which each zone has a "steady_flux".',
                        name=thresholds.name,
                    )
                )
        fire = FireConditions(self.wind_speed, self.burning_rate, self.emissive_power, self.target_height)
        conditions = Conditions(self.air_temperature, self.humidity, self.wave_speed, fire)
        return Rules(catalogue(self.products), phenomena, conditions, thresholds, self.method, self.round_up)


class SensitivitySettings(Settings):
    TOPIC = "sensitivity range"

    sensitivity: bool = setting(
        "flag",
        "Sensitivity range",
        "Give each radius a low and a high value, and the input that matters most. Not a confidence interval.",
        False,
    )
    level_spread: float = setting(
        "number",
        "Spread of the contents",
        "For the sensitivity range. The default is our choice.",
        10.0,
        unit="%",
        limits=(0, 90),
        advanced=True,
    )
    humidity_low: float = setting(
        "number",
        "Lowest humidity",
        "For the sensitivity range. The default is our choice.",
        30.0,
        unit="%",
        limits=(2, 100),
        advanced=True,
    )
    humidity_high: float = setting(
        "number",
        "Highest humidity",
        "For the sensitivity range. The default is our choice.",
        95.0,
        unit="%",
        limits=(2, 100),
        advanced=True,
    )
    air_low: float = setting(
        "number",
        "Lowest air temperature",
        "For the sensitivity range. The default is our choice.",
        0.0,
        unit="°C",
        limits=(-40, 50),
        advanced=True,
    )
    air_high: float = setting(
        "number",
        "Highest air temperature",
        "For the sensitivity range. The default is our choice.",
        30.0,
        unit="°C",
        limits=(-40, 50),
        advanced=True,
    )
    temperature_spread: float = setting(
        "number",
        "Spread of the product temperature",
        "For the sensitivity range. The default is our choice.",
        10.0,
        unit="K",
        limits=(0, 50),
        advanced=True,
    )

    def ranges_text(self) -> str:
        return say(
            "A sensitivity range, not a confidence interval: contents ± {level:g} %, humidity {dry:g} to {wet:g} %, "
            "air {cold:g} to {hot:g} °C, product ± {warming:g} K, and the model's misfit to the published distances. "
            "It leaves out the error of the published methods themselves.",
            level=self.level_spread,
            dry=self.humidity_low,
            wet=self.humidity_high,
            cold=self.air_low,
            hot=self.air_high,
            warming=self.temperature_spread,
        )


class TankSettings(SensitivitySettings, DistanceSettings):
    pass


class ZoneSettings(LanguageSettings, TankSettings):
    TOPIC = LanguageSettings.TOPIC

    rings: bool = setting("flag", "Rings", "Cut the next inner zone out of each zone.", False, advanced=True)
    default_prob_class: str | None = setting(
        "choice",
        "Default probability class",
        "Assumed where the column prob_class is empty. Hazard levels need a class.",
        choices=tuple("ABCDE"),
        topic=USUAL,
        advanced=True,
    )
    slow: tuple[str, ...] = setting(
        "choices",
        "Slow phenomena",
        "Slow where the column kinetics is empty. All others are assumed fast, the stricter map.",
        (),
        topic=FOR_EMPTY_CELLS,
        choices=tuple(PHENOMENA),
        advanced=True,
    )
