"""The settings that turn tanks into distances."""

from __future__ import annotations

from dataclasses import dataclass

from ..errors import InputError
from ..inventory.products import catalogue
from ..inventory.settings import InventorySettings
from ..messages import LANGUAGES, say
from ..settings import Settings, setting
from .phenomena import PHENOMENA
from .phenomena.base import Conditions
from .scenarios import Rules
from .thresholds import threshold_set


@dataclass
class LanguageSettings(Settings):
    language: str = setting("choice", "Language", "Of legends and documents.", "en", choices=LANGUAGES, advanced=True)


@dataclass
class DistanceSettings(InventorySettings):
    phenomena: tuple[str, ...] = setting(
        "choices",
        "Phenomena",
        "Which to compute. The product decides which of them concern a tank.",
        ("standard", "thin_layer"),
        choices=tuple(PHENOMENA),
        advanced=True,
    )
    method: str = setting(
        "choice",
        "Method for standard boil-over",
        "The equations of Ω-13, calibrated on its Table 2, or that table's correlation itself.",
        "model",
        choices=("model", "correlation"),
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
        conditions = Conditions(self.air_temperature, self.humidity, self.wave_speed)
        return Rules(catalogue(self.products), phenomena, conditions, thresholds, self.method, self.round_up)


@dataclass
class ZoneSettings(LanguageSettings, DistanceSettings):
    rings: bool = setting("flag", "Rings", "Cut the next inner zone out of each zone.", False, advanced=True)
    default_prob_class: str | None = setting(
        "choice",
        "Default probability class",
        "Assumed where the column prob_class is empty. Hazard levels need a class.",
        choices=tuple("ABCDE"),
        advanced=True,
    )
    slow: tuple[str, ...] = setting(
        "choices",
        "Slow phenomena",
        "Slow where the column kinetics is empty. All others are assumed fast, the stricter map.",
        (),
        choices=tuple(PHENOMENA),
        advanced=True,
    )
