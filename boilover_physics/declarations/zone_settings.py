"""The settings that read tanks and turn them into zones."""

from __future__ import annotations

from ..core.messages import say
from ..core.settings import USUAL, LanguageSettings, Settings, like, number, setting

# Each is a file of hazards/phenomena. A dialog stores a choice by its place, so a new one comes last.
PHENOMENON_LABELS = {
    "standard": say("Standard boil-over"),
    "thin_layer": say("Thin-layer boil-over"),
    "pressurisation": say("Pressurisation fireball"),
    "bleve": say("LPG fireball (BLEVE)"),
    "tank_fire": say("Tank fire (steady flux)"),
    "bund_fire": say("Bund fire (steady flux)"),
}
BOILOVER, BOILOVERS = "boilover", ("standard", "thin_layer")  # the first stands for both
# As a column's name may call each. The first that fits counts, so the general word comes last.
PHENOMENON_SPELLINGS = {
    "thin_layer": "thin layer,couche mince,bocm",
    "standard": "standard,classique",
    "pressurisation": "pressurisation lente,pressurisation,pressurization",
    "bleve": "bleve",
    "tank_fire": "tank fire,feu de bac,feu du bac,feu bac,incendie de bac,incendie du bac",
    "bund_fire": "bund fire,feu de cuvette,feu cuvette,feu de retention,incendie de cuvette",
    BOILOVER: "boil over,boilover,bo",
}
FOR_EMPTY_CELLS = "assumed where a cell is empty"
HEIGHT_LIMITS = (0.5, 50.0)  # m
TEMPERATURE_LIMITS = (-50.0, 250.0)  # °C
DESIGN_PRESSURE_LIMITS = (1.0, 1000.0)  # mbar
DISCHARGE_LIMITS = (0.1, 1.0)
FAILURE_PRESSURE_LIMITS = (0.2, 20.0)  # MPa

_CLASSES = "classes, kinetics and what is ruled out"
_OF_FIRE = {"topic": "tank and bund fires", "phenomena": ("tank_fire", "bund_fire")}
_BY_PHENOMENON = {
    "advanced": True,
    "affects": "figures if set",
    "keys": (*PHENOMENON_LABELS, BOILOVER),
    "topic": _CLASSES,
}
_OF_SCENARIOS = {"advanced": True, "layer": "scenarios"}


class TableSettings(Settings):
    """The settings for any table of tanks or vessels."""

    id: str | None = setting("column", "Tank id column", "Names each tank. Without one, tanks are numbered.")
    product: str | None = setting("column", "Product column", "What each tank holds, by a French or English name.")
    default_product: str | None = setting(
        "text", "Default product", "Assumed where the product is empty.", affects="reading"
    )
    product_map: dict[str, str] | None = setting(
        "mapping",
        "Product names",
        "Your own names for products, such as oil = heavy_crude.",
        headers=(say("Your name"), say("Product")),
        advanced=True,
        affects="reading",
    )
    crs: str | None = setting(
        "crs", "CRS of the input", "For an input that states none, such as EPSG:2154.", advanced=True
    )
    x: str | None = setting(
        "column",
        "X column",
        "The easting or the longitude, in the CRS that is stated.",
        advanced=True,
        topic="positions",
    )
    y: str | None = setting(
        "column",
        "Y column",
        "The northing or the latitude, in the CRS that is stated.",
        advanced=True,
        topic="positions",
    )
    ignore: tuple[str, ...] = setting(
        "columns", "Columns to ignore", "Those that are not what their names suggest.", (), advanced=True
    )
    skip_invalid: bool = setting(
        "flag",
        "Skip invalid rows",
        "Go on past bad rows, and list them as invalid. They get no result.",
        False,
        affects="reading",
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
    kinetics: str | None = setting("column", "Kinetics column", "Fast or slow, for the boil-over alone.", advanced=True)
    default_height: float | None = number(
        "Default height",
        "Assumed where the height is empty.",
        None,
        HEIGHT_LIMITS,
        "m",
        topic=USUAL,
        affects="reading",
        advanced=False,
    )
    default_level: str = setting(
        "text",
        "Default level",
        "Assumed where the contents are empty: a percentage, or metres.",
        "100%",
        advanced=True,
        affects="reading",
    )
    product_temperature: float = number(
        "Product temperature",
        "Assumed where the temperature is empty. The default is our choice.",
        20.0,
        TEMPERATURE_LIMITS,
        "°C",
        affects="reading",
    )
    products: str | None = setting(
        "file", "Product file", "Further products, in a JSON file.", advanced=True, topic=USUAL
    )


class VentSettings(Settings):
    TOPIC = FOR_EMPTY_CELLS

    design_pressure: float = number(
        "Design pressure",
        "Of fixed-roof tanks, where no column gives it. The default is assumed: the lowest in GTDLI §6.3.",
        5.0,
        DESIGN_PRESSURE_LIMITS,
        "mbar",
        affects="reading",
    )
    discharge_coefficient: float = number(
        "Discharge coefficient",
        "Of the vents, where no column gives it. The default is assumed: the lowest in GTDLI §6.3.",
        0.6,
        DISCHARGE_LIMITS,
        affects="reading",
    )


class DistanceSettings(VentSettings, InventorySettings):
    TOPIC = "method and weather"

    phenomena: tuple[str, ...] = setting(
        "choices",
        "Phenomena",
        "Which to compute. The product decides which concern a tank. Bund fires are chosen by giving the bunds.",
        ("standard", "thin_layer"),
        topic=USUAL,
        choices=tuple(PHENOMENON_LABELS),
        advanced=True,
    )
    method: str = setting(
        "choice",
        "Method for standard boil-over",
        "The equations of Ω-13 calibrated on its Table 2, that table's correlation, or for each zone the larger.",
        "larger",
        choices=("model", "correlation", "larger"),
        advanced=True,
    )
    thresholds: str = setting(
        "text",
        "Thresholds",
        "fr, es, it, uk, or the path of your own JSON file.",
        "fr",
        advanced=True,
        affects="reading",
    )
    air_temperature: float = number(
        "Air temperature",
        "Cold air holds less water and lets more heat through. The default is our choice.",
        15.0,
        (-40, 50),
        "°C",
        field="air_c",
    )
    humidity: float = number(
        "Relative humidity",
        "Dry air gives larger zones. The default is our choice.",
        70.0,
        (2, 100),
        "%",
        field="humidity",
    )
    wave_speed: float = number(
        "Speed of the heat wave",
        "Gives the earliest time, which is not safe time. The default is assumed from one accident.",
        2.5,
        (0.1, 20),
        "m/h",
        field="wave_m_h",
    )
    wind_speed: float = number(
        "Wind speed",
        "Tilts the flame of a tank or bund fire towards each target. The default is assumed.",
        5.0,
        (0, 20),
        "m/s",
        field="wind_m_s",
        **_OF_FIRE,
    )
    burning_rate: float = number(
        "Burning rate",
        "Of a product without its own. The default is diesel's, from GTDLI's regression rate, and assumed for others.",
        0.055,
        (0.01, 0.2),
        "kg/m²/s",
        decimals=4,
        field="fire_rate",
        **_OF_FIRE,
    )
    emissive_power: float | None = number(
        "Emissive power",
        "Of a product without its own. If empty, it follows from the diameter by Mudan and Croce, read second-hand.",
        None,
        (10, 300),
        "kW/m²",
        field="set_power",
        **_OF_FIRE,
    )
    target_height: float = number(
        "Target height",
        "Above the ground, for tank and bund fires. The default is a standing person. Upper floors receive more.",
        1.8,
        (0, 50),
        "m",
        field="target_z_m",
        **_OF_FIRE,
    )
    failure_pressure: float = number(
        "Failure pressure",
        "Absolute, of LPG vessels, where no column gives it. The default is assumed: Roberts's typical relief valve.",
        1.5,
        FAILURE_PRESSURE_LIMITS,
        "MPa",
        topic=FOR_EMPTY_CELLS,
        affects="reading",
    )
    round_up: float = number("Round up to", "Radii become multiples of this. 0 leaves them.", 0.0, (0, 500), "m")


class SensitivitySettings(Settings):
    TOPIC = "sensitivity range"

    sensitivity: bool = setting(
        "flag",
        "Sensitivity range",
        "Give each radius a low and a high value, and the input that matters most. Not a confidence interval.",
        False,
    )
    level_spread: float = number(
        "Spread of the contents", "For the sensitivity range. The default is our choice.", 10.0, (0, 90), "%"
    )
    humidity_low: float = number(
        "Lowest humidity", "For the sensitivity range. The default is our choice.", 30.0, (2, 100), "%"
    )
    humidity_high: float = number(
        "Highest humidity", "For the sensitivity range. The default is our choice.", 95.0, (2, 100), "%"
    )
    air_low: float = number(
        "Lowest air temperature", "For the sensitivity range. The default is our choice.", 0.0, (-40, 50), "°C"
    )
    air_high: float = number(
        "Highest air temperature", "For the sensitivity range. The default is our choice.", 30.0, (-40, 50), "°C"
    )
    temperature_spread: float = number(
        "Spread of the product temperature", "For the sensitivity range. The default is our choice.", 10.0, (0, 50), "K"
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
        "Slow where no column says otherwise. All others are assumed fast, the stricter map.",
        (),
        topic=FOR_EMPTY_CELLS,
        choices=tuple(PHENOMENON_LABELS),
        advanced=True,
    )
    class_of: dict[str, str] | None = setting(
        "mapping",
        "Class of each phenomenon",
        "Such as tank_fire=D. It comes before a tank's plain class, and after a column such as prob_class_tank_fire.",
        values=tuple("ABCDE"),
        headers=(say("Phenomenon"), say("Probability class")),
        **_BY_PHENOMENON,
    )
    exclude: dict[str, str] | None = setting(
        "mapping",
        "Phenomena ruled out",
        "For the whole site, each with the reason that the documents print, such as pressurisation=frangible roofs.",
        headers=(say("Phenomenon"), say("Reason")),
        **_BY_PHENOMENON,
    )
    evacuation_time: float | None = number(
        "Time to shelter people",
        "From the start of the fire. The furthest case of a slow boil-over that can come sooner is a fast scenario.",
        None,
        (0.1, 100),
        "h",
        topic=_CLASSES,
        affects="figures if set",
    )


class ScenarioSettings(Settings):
    TOPIC = "your own scenarios"

    scenarios_crs: str | None = setting("crs", "CRS of the scenarios", "For scenarios that state none.", advanced=True)
    scenarios_ignore: tuple[str, ...] = setting(
        "columns",
        "Columns of the scenarios to ignore",
        "Those that are not what their names suggest.",
        (),
        advanced=True,
        layer="scenarios",
    )
    scenarios_x: str | None = like(TableSettings.x, label=say("Scenarios' x column"), **_OF_SCENARIOS)
    scenarios_y: str | None = like(TableSettings.y, label=say("Scenarios' y column"), **_OF_SCENARIOS)
    scenarios_name: str | None = setting("column", "Scenarios' name column", "Names each one.", **_OF_SCENARIOS)
    scenarios_effect: str | None = setting(
        "column", "Scenarios' effect column", "Thermal, blast or toxic. Only the first is drawn.", **_OF_SCENARIOS
    )
    scenarios_sels: str | None = setting("column", "Scenarios' SELS column", "From the shape.", **_OF_SCENARIOS)
    scenarios_sel: str | None = setting("column", "Scenarios' SEL column", "From the shape.", **_OF_SCENARIOS)
    scenarios_sei: str | None = setting("column", "Scenarios' SEI column", "From the shape.", **_OF_SCENARIOS)
    scenarios_prob_class: str | None = setting(
        "column", "Scenarios' class column", "Probability class, A to E.", **_OF_SCENARIOS
    )
    scenarios_kinetics: str | None = setting("column", "Scenarios' kinetics column", "Fast or slow.", **_OF_SCENARIOS)


class BundSettings(Settings):
    TOPIC = "tank and bund fires"

    bunds_crs: str | None = setting("crs", "CRS of the bunds", "For bunds that state none.", advanced=True)
    bunds_ignore: tuple[str, ...] = like(
        ScenarioSettings.scenarios_ignore, label=say("Columns of the bunds to ignore"), layer="bunds"
    )


class RunSettings(BundSettings, ScenarioSettings, ZoneSettings):
    pass
