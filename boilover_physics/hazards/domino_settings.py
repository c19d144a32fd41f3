"""The settings of the domino effects: those of the tank fire and of the thrown oil that decide them."""

from __future__ import annotations

from ..core.settings import LanguageSettings
from ..inventory.table_settings import InventorySettings
from .distance_settings import DistanceSettings
from .projections.throw_settings import ProjectionSettings


class DominoSettings(LanguageSettings, InventorySettings):
    TOPIC = "domino effects"

    wind_speed: float = DistanceSettings.wind_speed
    burning_rate: float = DistanceSettings.burning_rate
    emissive_power: float | None = DistanceSettings.emissive_power
    air_temperature: float = DistanceSettings.air_temperature
    humidity: float = DistanceSettings.humidity
    water_depth: float = ProjectionSettings.water_depth
