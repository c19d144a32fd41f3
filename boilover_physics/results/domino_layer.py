"""The layers `domino`, with an arrow for each pair, and `domino_tanks`, with a point for every input row."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.layer import Layer, column_of, plain_texts, texts
from ..core.messages import say, translate
from ..ground import earth, wkb
from ..hazards.domino import STANDING, Pairs
from ..inventory.positions import Positions
from .domino_screening import Screening
from .field_styles import described, rounded_up
from .rows import every_row
from .styles import BLACK, RED, WHITE, Swatch, arrow_style, status_style

_ARROWS = (
    Swatch("heat_worse", say("8 kW/m² or more: could start a graver boil-over"), RED),
    Swatch("heat", say("8 kW/m² or more, with no cooling"), (230, 130, 20)),
    Swatch("oil_worse", say("Thrown oil: could start a graver boil-over"), RED, "dash"),
    Swatch("oil", say("Thrown oil, not validated"), (94, 60, 153), "dash"),
)
_WIDTHS = (0.8, 0.55, 0.35, 0.2)  # mm
_MARKS = {"ok": (say("Tank that threatens another"), BLACK), "no_domino": (say("Other tank"), WHITE)}
# Labels only fit on an arrow that is some centimetres long on the map.
_LABEL = f"if(distance_m * 1000 / @map_scale > 22, {rounded_up('flux_kw_m2', 1)} || ' kW/m²', '')"


def domino_layers(screening: Screening, language: str) -> list[Layer]:
    return [_arrows(screening, language), _tank_points(screening, language)]


def _arrows(screening: Screening, language: str) -> Layer:
    pairs, table, tanks, place = screening.pairs, screening.table, screening.tanks, screening.place
    source, target, is_heat = pairs.source, pairs.target, ~np.isnan(pairs.flux)
    radius = np.nan_to_num(tanks.diameter / 2)
    arrow = np.where(is_heat, 0, 2) + np.where(screening.escalates, 0, 1)
    columns = {
        "source": table.ids[source],
        "target": table.ids[target],
        "phenomenon": pairs.phenomenon,
        "flux_kw_m2": pairs.flux / 1e3,
        "ttf_min": screening.times / 60,
        "reach_m": pairs.reach,
        "distance_m": pairs.distance,
        "gap_m": pairs.distance - radius[source] - radius[target],
        "boilover": screening.boilover[target],
        "escalates": np.where(screening.escalates, texts(1, "yes"), texts(1, "no")),
        "arrow": column_of([swatch.value for swatch in _ARROWS])[arrow],
        "source_no": source + 1,
        "target_no": target + 1,
        "src_prod": tanks.product[source],
        "tgt_prod": tanks.product[target],
        "warnings": plain_texts(screening.warnings.texts),
        "standing": texts(len(pairs), STANDING),
    }
    swatches = [replace(swatch, label=translate(swatch.label, language)) for swatch in _ARROWS]
    style = described(arrow_style("arrow", swatches, _WIDTHS, _LABEL), "domino", language)
    return Layer("domino", columns, wkb.lines(_ends(pairs, place)), place.crs, "LineString", style)


def _ends(pairs: Pairs, place: Positions) -> np.ndarray:
    """From centre to centre."""
    centres = np.column_stack([place.x, place.y])
    start, end = centres[pairs.source], centres[pairs.target]
    if (is_same := (start == end).all(axis=1)).any():  # a line of no length would be invalid
        rows = pairs.source[is_same]
        beside = earth.displaced(place.lon[rows], place.lat[rows], np.zeros(len(rows)), np.ones(len(rows)))
        end[is_same] = np.column_stack(place.crs.from_lonlat(*beside))
    if place.crs.is_geographic:  # the short way across the antimeridian
        end[:, 0] -= 360 * np.round((end[:, 0] - start[:, 0]) / 360)
    return np.stack([start, end], axis=1)


def _tank_points(screening: Screening, language: str) -> Layer:
    pairs, table, tanks = screening.pairs, screening.table, screening.tanks
    sources, targets = np.divmod(np.unique(pairs.source * table.count + pairs.target), table.count)
    flux, time = np.full((2, table.count), np.nan)
    np.fmax.at(flux, pairs.target, pairs.flux)
    np.fmin.at(time, pairs.target, screening.times)
    results = {
        "reaches": np.bincount(sources, minlength=table.count),
        "reached_by": np.bincount(targets, minlength=table.count),
        "flux_kw_m2": flux / 1e3,
        "ttf_min": time / 60,
        "diameter_m": tanks.diameter,
        "height_m": tanks.height,
        "standing": texts(table.count, STANDING),
    }
    status = np.where(results["reaches"] > 0, texts(1, "ok"), texts(1, "no_domino"))
    style = described(status_style("status", _MARKS, language), "domino_tanks", language)
    return every_row("domino_tanks", table, screening.place, tanks.product, status, screening.reasons, results, style)


def most_urgent_first(arrows: Layer) -> np.ndarray:
    """Those that could start a graver boil-over, then the others; within each, by falling flux."""
    flux = np.round(np.nan_to_num(arrows.columns["flux_kw_m2"]), 6)
    return np.lexsort((-flux, arrows.columns["escalates"] != "yes"))


def domino_in_words(layers: list[Layer]) -> list[str]:
    return [domino_summary(layers[0])]


def domino_summary(arrows: Layer) -> str:
    is_heat = ~np.isnan(arrows.columns["flux_kw_m2"])
    return say(
        "Domino effects, a screening list with no cooling credited: {heat} by heat, {oil} by thrown oil. "
        "Of these, {worse} could start a graver boil-over.",
        heat=is_heat.sum(),
        oil=(~is_heat).sum(),
        worse=(arrows.columns["escalates"] == "yes").sum(),
    )
