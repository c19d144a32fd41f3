"""The settings of the analyses. Where a paper gives no value, the default is labelled."""

from __future__ import annotations

from ..core.settings import USUAL, LanguageSettings, like, number, setting
from .zone_settings import BundSettings, DistanceSettings, InventorySettings, TableSettings, VentSettings

WATER_LIMITS = (0.1, 300.0)  # cm


class ProjectionSettings(LanguageSettings, InventorySettings):
    TOPIC = "oil, roof and fall-out"

    water_depth: float = number(
        "Water depth",
        "Under the oil, where no column gives it. The default is assumed, and the reach grows with it.",
        1.0,
        WATER_LIMITS,
        "cm",
        topic=USUAL,
        advanced=False,
    )
    tube_count: float = number(
        "Number of stream tubes",
        "More tubes reach a little further. The default is our choice.",
        10.0,
        (4, 100),
        decimals=0,
    )
    roof_thickness: float = number("Roof thickness", "Of the steel plate. The default is assumed.", 5.0, (2, 30), "mm")
    roof_pressure: float = number(
        "Bursting pressure of the roof",
        "The default is assumed: GTDLI's upper bound for low-pressure tanks.",
        250.0,
        (1, 3000),
        "mbar",
    )
    roof_yield: float = number(
        "Yield factor of the roof", "0.2 for a brittle fracture, 0.6 for a ductile one.", 0.6, (0.2, 0.6)
    )
    roof_strain: float = number("Strain at fracture", "Not published. 0 gives the fastest fragment.", 0.0, (0, 1))
    roof_drag: float = number(
        "Drag coefficient of the roof",
        "On the fragment's face. Not published. 0 gives the longest flight.",
        0.0,
        (0, 3),
    )
    gas_ratio: float = number(
        "Cp/Cv of the gas under the roof", "The default is assumed: that of air.", 1.4, (1.03, 1.7)
    )
    release_rise: float = number(
        "Temperature rise on release", "For the flash estimate. Not published.", 0.0, (0, 300), "K"
    )
    flame_rise: float = number(
        "Temperature rise in the flames", "For the flash estimate. Not published.", 0.0, (0, 300), "K"
    )
    fall_out_speed: float = number(
        "Speed of the fall-out",
        "Of a thin layer. The default is the furthest throw of GTDLI §3.4.7.",
        15.0,
        (1, 50),
        "m/s",
    )
    fall_out_angle: float = number(
        "Angle of the fall-out",
        "Of a thin layer. The default is the furthest throw of GTDLI §3.4.7.",
        45.0,
        (0, 90),
        "°",
    )
    bunds_crs: str | None = like(BundSettings.bunds_crs, topic=USUAL)


class DominoSettings(LanguageSettings, InventorySettings):
    TOPIC = "domino effects"

    wind_speed: float = DistanceSettings.wind_speed
    burning_rate: float = DistanceSettings.burning_rate
    emissive_power: float | None = DistanceSettings.emissive_power
    air_temperature: float = DistanceSettings.air_temperature
    humidity: float = DistanceSettings.humidity
    water_depth: float = ProjectionSettings.water_depth


class FillSettings(LanguageSettings, DistanceSettings):
    zone: str | None = setting("text", "Zone", "The one that must reach no target. If empty, the outermost: SEI.")
    protect_crs: str | None = setting("crs", "CRS of the targets", "For targets that state none.", advanced=True)


class VentSizingSettings(LanguageSettings, VentSettings, InventorySettings):
    pass


class FrequencySettings(LanguageSettings, TableSettings):
    pass
