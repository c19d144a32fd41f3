"""The settings of every job that reads tanks."""

from __future__ import annotations

from ..core.settings import USUAL, Settings, setting

FOR_EMPTY_CELLS = "assumed where a cell is empty"
HEIGHT_LIMITS = (0.5, 50.0)  # m
TEMPERATURE_LIMITS = (-50.0, 250.0)  # °C
DESIGN_PRESSURE_LIMITS = (1.0, 1000.0)  # mbar
DISCHARGE_LIMITS = (0.1, 1.0)
FAILURE_PRESSURE_LIMITS = (0.2, 20.0)  # MPa


class TableSettings(Settings):
    """For any table of tanks or vessels."""

    id: str | None = setting("column", "Tank id column", "Names each tank. Without one, tanks are numbered.")
    product: str | None = setting("column", "Product column", "What each tank holds, by a French or English name.")
    default_product: str | None = setting("text", "Default product", "Assumed where the product is empty.")
    product_map: dict[str, str] | None = setting(
        "mapping", "Product names", "Your own names for products, such as oil = heavy_crude.", advanced=True
    )
    crs: str | None = setting(
        "crs", "CRS of the input", "For an input that states none, such as EPSG:2154.", advanced=True
    )
    ignore: tuple[str, ...] = setting(
        "columns", "Columns to ignore", "Those that are not what their names suggest.", (), advanced=True
    )
    skip_invalid: bool = setting(
        "flag", "Skip invalid rows", "Go on past bad rows, and list them as invalid. They get no result.", False
    )


class InventorySettings(TableSettings):
    TOPIC = FOR_EMPTY_CELLS

    diameter: str | None = setting(
        "column", "Diameter column", "Diameter or radius. Where it is empty, the tank's outline gives it."
    )
    height: str | None = setting("column", "Height column", "Height of the shell.")
    level: str | None = setting("column", "Level column", "Contents, as a level, a percentage, a volume or a mass.")
    temperature: str | None = setting(
        "column", "Temperature column", "Storage temperature of the product.", advanced=True
    )
    prob_class: str | None = setting("column", "Class column", "Probability class, A to E.", advanced=True)
    kinetics: str | None = setting("column", "Kinetics column", "Fast or slow.", advanced=True)
    default_height: float | None = setting(
        "number", "Default height", "Assumed where the height is empty.", unit="m", limits=HEIGHT_LIMITS, topic=USUAL
    )
    default_level: str = setting(
        "text", "Default level", "Assumed where the contents are empty: a percentage, or metres.", "100%", advanced=True
    )
    product_temperature: float = setting(
        "number",
        "Product temperature",
        "Assumed where the temperature is empty. The default is our choice.",
        20.0,
        unit="°C",
        limits=TEMPERATURE_LIMITS,
        advanced=True,
    )
    products: str | None = setting(
        "file", "Product file", "Further products, in a JSON file.", advanced=True, topic=USUAL
    )


class VentSettings(Settings):
    TOPIC = FOR_EMPTY_CELLS

    design_pressure: float = setting(
        "number",
        "Design pressure",
        "Of fixed-roof tanks, where no column gives it. The default is assumed: the lowest in GTDLI §6.3.",
        5.0,
        unit="mbar",
        limits=DESIGN_PRESSURE_LIMITS,
        advanced=True,
    )
    discharge_coefficient: float = setting(
        "number",
        "Discharge coefficient",
        "Of the vents, where no column gives it. The default is assumed: the lowest in GTDLI §6.3.",
        0.6,
        limits=DISCHARGE_LIMITS,
        advanced=True,
    )
