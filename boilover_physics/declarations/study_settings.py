"""The settings of what follows from a run: people, levels, documents and the whole study."""

from __future__ import annotations

from ..core.messages import say
from ..core.settings import USUAL, LanguageSettings, Settings, like, number, setting
from .analysis_settings import DominoSettings
from .zone_settings import RunSettings, TableSettings

_SURROUNDINGS = "targets, site and backgrounds"
_OF_TARGETS = {"topic": _SURROUNDINGS, "layer": "targets"}


class CountSettings(Settings):
    """Of one layer of targets."""

    count: str | None = setting("column", "Count column", "People at each target. Without one, a target counts as 1.")
    default_count: float | None = number(
        "Default count",
        "Assumed where the count is empty, or has no column.",
        None,
        (0.0, 1e6),
        counts_thousands=True,
        advanced=False,
    )
    count_factor: float | None = number(
        "People for each count", "Multiplies every count, such as one of dwellings.", None, (0.01, 1e4), advanced=False
    )
    ignore: tuple[str, ...] = setting(
        "columns", "Columns to ignore", "Those that are not what their names suggest.", (), advanced=True
    )
    crs: str | None = setting("crs", "CRS of the targets", "For targets that state none.", advanced=True)
    x: str | None = TableSettings.x
    y: str | None = TableSettings.y


class MatrixSettings(LanguageSettings):
    matrix: str | None = setting(
        "file",
        "Matrix of hazard levels",
        "Your own, with the verdicts of the grid, in place of ours, which is not verified against the PPRT guide.",
        advanced=True,
    )


class ExposureSettings(MatrixSettings, CountSettings):
    per_layer: dict[str, str] | None = setting(
        "mapping",
        "Options of single layers",
        "Such as roads:kind=road or 2:count=flow. A layer goes by its name or its place. The options are kind, count, "
        "default_count, count_factor, ignore, crs, x and y.",
        advanced=True,
        affects="reading",
        headers=(say("Layer:option"), say("Value")),
    )
    land_density: float = number(
        "People on open ground",
        "Where a site is given: on the ground off site that no area of the targets covers.",
        1.0,
        (0.0, 1e5),
        "/km²",
        counts_thousands=True,
    )
    counting: str | None = setting(
        "file", "Counting rules", "Your own, in place of ours, which are recalled.", advanced=True
    )
    site_crs: str | None = setting("crs", "CRS of the site", "For a site that states none.", advanced=True)


class PlanSettings(MatrixSettings):
    cnig: str | None = setting(
        "text",
        "GASPAR code for a CNIG export",
        "Also writes the hazard tables of the CNIG standard, to pprt_CODE.gpkg.",
    )


class CompareSettings(ExposureSettings):
    pass


class TitleBlockSettings(LanguageSettings):
    TOPIC = "title block"

    title: str | None = setting("text", "Title", "Such as the name of the site.", affects="look")
    author: str | None = setting("text", "Author", "For the title block.", advanced=True, affects="look")
    checker: str | None = setting("text", "Checked by", "For the title block.", advanced=True, affects="look")
    reference: str | None = setting(
        "text", "Reference", "The document's, for the title block.", advanced=True, affects="look"
    )
    revision: str | None = setting(
        "text", "Revision", "Such as A or 2, for the title block.", advanced=True, affects="look"
    )
    logo: str | None = setting(
        "file", "Logo", "A PNG or JPEG file, for the title block.", advanced=True, affects="look"
    )


class PageSettings(TitleBlockSettings, MatrixSettings):
    paper: str = setting(
        "choice", "Paper", "Of the sheets.", "A4", choices=("A4", "A3", "A2", "A1", "A0"), affects="look"
    )
    orientation: str = setting(
        "choice",
        "Orientation",
        "Of the sheets.",
        "landscape",
        choices=("landscape", "portrait"),
        advanced=True,
        affects="look",
    )
    credit: str | None = setting(
        "text",
        "Credit of the background",
        "In QGIS, the layers' own attributions are added to it.",
        advanced=True,
        affects="look",
    )


class SheetSettings(PageSettings):
    show: str = setting(
        "choice",
        "Areas to show",
        "The bands of the zones, the PPRT hazard levels, a page for each scenario, or the two aggregated maps.",
        "bands",
        choices=("bands", "levels", "scenarios", "aggregated"),
        affects="look",
    )


class MapSettings(SheetSettings):
    targets_crs: str | None = ExposureSettings.crs
    site_crs: str | None = ExposureSettings.site_crs


class NoteSettings(TitleBlockSettings, MatrixSettings):
    pass


class NoteJobSettings(NoteSettings, ExposureSettings):
    pass


class GridSettings(LanguageSettings):
    quantity: str = setting(
        "choice",
        "Quantity",
        "The worst dose, the peak flux in kW/m², or lethality from 0 to 1.",
        "dose",
        choices=("dose", "flux", "lethality"),
    )
    probit: str = setting(
        "choice",
        "Probit",
        "For lethality. The constants were read second-hand.",
        "eisenberg",
        choices=("eisenberg", "tsao_perry"),
    )
    cell: float | None = number(
        "Cell size",
        "On the ground. If empty, it is chosen from the zones. At most 100 million cells.",
        None,
        (0.1, 1000),
        "m",
        advanced=False,
    )


class StudySettings(PageSettings, RunSettings):
    TOPIC = _SURROUNDINGS

    count: str | None = like(ExposureSettings.count, **_OF_TARGETS)
    default_count: float | None = like(ExposureSettings.default_count, **_OF_TARGETS)
    count_factor: float | None = like(ExposureSettings.count_factor, **_OF_TARGETS)
    targets_ignore: tuple[str, ...] = like(
        ExposureSettings.ignore, **_OF_TARGETS, label=say("Columns of the targets to ignore")
    )
    targets_crs: str | None = like(ExposureSettings.crs, **_OF_TARGETS)
    targets_x: str | None = like(ExposureSettings.x, **_OF_TARGETS, label=say("Targets' x column"))
    targets_y: str | None = like(ExposureSettings.y, **_OF_TARGETS, label=say("Targets' y column"))
    per_layer: dict[str, str] | None = like(ExposureSettings.per_layer, **_OF_TARGETS)
    land_density: float = like(ExposureSettings.land_density, **_OF_TARGETS)
    counting: str | None = like(ExposureSettings.counting, **_OF_TARGETS)
    site_crs: str | None = like(ExposureSettings.site_crs, **_OF_TARGETS)
    background_crs: str | None = setting(
        "crs", "CRS of the backgrounds", "For those that state none. Outside QGIS only.", advanced=True, affects="look"
    )
    scenario_pages: bool = setting(
        "flag",
        "A page for each scenario",
        "With its own zones, people and gravity, in scenario_pages.pdf.",
        False,
        advanced=True,
        topic=USUAL,
        affects="look",
    )
    water_depth: float = like(
        DominoSettings.water_depth, topic=DominoSettings.TOPIC, advanced=True, phenomena=("tank_fire", "bund_fire")
    )
