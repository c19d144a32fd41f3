"""What the note says of its input: the file, and where each tank is."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ... import __version__
from ...core.layer import Layer
from ...core.messages import decimal, say, shown
from ...run.model import Run
from ...run.stored_fields import stored_numbers, stored_texts
from ..markup import Html, table, tag
from ..wording import Words
from .maps import Places, SiteMap, lonlat_of
from .results import tank_link

_PLAN = (182, 95)  # mm
_LARGE_PLAN = (182, 170)
_MANY_TANKS = 30


def coordinates(tanks: Layer, words: Words) -> dict[str, list[str]]:
    """Give the columns of coordinates by their labels: to about 0.1 m, in the run's CRS too where that is projected."""

    def written(values: np.ndarray, decimals: int) -> list[str]:
        texts = [f"{value + 0.0:,.{decimals}f}" if value == value else "–" for value in values.round(decimals).tolist()]
        return [decimal(text.replace(",", "\u202f").replace("-", "−"), words.language) for text in texts]

    lon, lat, xy = lonlat_of(tanks)
    columns = {words(say("Longitude (°)")): written(lon, 6), words(say("Latitude (°)")): written(lat, 6)}
    if tanks.crs is not None and not tanks.crs.is_geographic:
        columns |= {"X": written(xy[:, 0], 1), "Y": written(xy[:, 1], 1)}
    return columns


def inputs_section(run: Run, places: Places, positions: dict[str, list[str]], words: Words) -> list[Html]:
    tanks, plan = places.tanks, SiteMap(replace(places, targets=None), words)
    drawing = plan.of_tanks(*_LARGE_PLAN if len(tanks) > _MANY_TANKS else _PLAN)
    caption = tag(
        "p", words(say("A tank whose name has no room on the plan is found by its coordinates.")), class_="small"
    )
    return [
        table(
            [], [(words(label), value) for label, value in _provenance(run, tanks, places.site, words).items() if value]
        ),
        tag(
            "div",
            drawing,
            tag("ul", *plan.legend, class_="legend"),
            caption if len(tanks) > _MANY_TANKS else "",
            class_="plan",
        ),
        _inventory(tanks, positions, words),
    ]


def _provenance(run: Run, tanks: Layer, site: Layer | None, words: Words) -> dict[str, str]:
    def files(field: str) -> str:
        return ", ".join(dict.fromkeys(filter(None, stored_texts(tanks, field, ""))))

    status, crs = stored_texts(tanks, "status"), tanks.crs or run.scenarios.crs
    counts = say(
        "{total} in all: {ok} with zones, {none} without, {invalid} invalid",
        total=len(tanks),
        ok=(status == "ok").sum(),
        none=(status == "no_boilover").sum(),
        invalid=(status == "invalid").sum(),
    )
    system = say("Longitude and latitude in WGS 84.")
    if not crs.is_geographic:
        system = say("Longitude and latitude in WGS 84. X and Y in {crs}.", crs=shown(crs.name))
    versions = say(
        "Zones computed by Boilover {computed}. Note written by Boilover {written}.",
        computed=stored_texts(tanks, "version")[0],
        written=__version__,
    )
    return {
        say("File of the tanks"): files("input_file") or words(say("Not recorded with the results.")),
        say("File of the given scenarios"): files("given_file"),
        say("File of the bunds"): files("bunds_file"),
        say("File of the site"): "".join(stored_texts(site, "from_file", "")[:1]) if site else "",
        say("Tanks"): words(counts),
        say("Coordinates"): words(system),
        say("Calculation"): f"{words.run(run)}. {words(versions)}",
    }


def _inventory(tanks: Layer, positions: dict[str, list[str]], words: Words) -> Html:
    sizes = {say("Diameter (m)"): "diameter_m", say("Height (m)"): "height_m", say("Level (m)"): "level_m"}
    columns: dict[str, list[object]] = {
        words(say("No.")): list(range(1, len(tanks) + 1)),
        words(say("Tank")): [tank_link(name, row) for row, name in enumerate(stored_texts(tanks, "tank_id"))],
        words(say("Product")): list(words.products(tanks)),
        **{label: list(cells) for label, cells in positions.items()},
        **{words(label): list(map(words.number, stored_numbers(tanks, name))) for label, name in sizes.items()},
    }
    masses = stored_numbers(tanks, "mass_kg") / 1000
    if (np.isnan(stored_numbers(tanks, "level_m")) & np.isfinite(masses)).any():  # a vessel has only that
        columns[words(say("Mass (t)"))] = list(map(words.number, masses))
    return table(list(columns), zip(*columns.values()), [0, *range(3, len(columns))], class_="long")
