"""The map sheet: what is on it. Each host draws it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from .. import __version__
from ..core.causes import ASSUMED, ERROR, MISSING, UNASSESSED, WARNING
from ..core.feedback import Feedback
from ..core.layer import Crs, Geometry, Layer, column_of, texts
from ..core.messages import say, shown
from ..core.settings import setting
from ..errors import InputError
from ..ground import wkb
from ..ground.earth import on_earth
from ..ground.reprojection import reprojected
from ..hazards.phenomena import PHENOMENA
from ..models.base import FloatArray
from ..planning.areas import Planner, level_swatches, slow_swatch, without_strict_ban
from ..planning.pprt import RECALLED, MatrixSettings, read_matrix
from ..results.run import Run
from ..results.stored import GIVEN, Circles, tank_rows
from ..results.styles import Swatch, footprint_swatch, merged_style, point_style, tank_swatches, zone_swatches
from ..results.tank_fields import stored_numbers, stored_texts
from .framing import Framing, frame
from .given_pages import GIVEN_LABEL, GIVEN_LIMITS, given_mark, origin_outlines
from .panel import Box, Contents, Panel, lay_out
from .title_block import TitleBlockSettings
from .wording import METHODS, Words

_PAPERS = {"A4": (297.0, 210.0, 96.0, 6.5), "A3": (420.0, 297.0, 122.0, 8.0)}  # width, height, panel [mm], font [pt]
_KINDS = {"bands": say("Thermal hazard zones"), "levels": say("Hazard levels (thermal effects)")}
_FROM_CENTRES = say("Distances from the tank's centre (m)")
_FROM_SHAPES = say("Distances from the tank's centre or the given shape (m)")
_UNREACHED = say("n.r.")
_MARGIN = 8.0
_ALL_LABELLED = 60  # tanks; past this, only those in the table are labelled, by their row


class PageSettings(TitleBlockSettings, MatrixSettings):
    paper: str = setting("choice", "Paper", "In landscape.", "A4", choices=tuple(_PAPERS))


class SheetSettings(PageSettings):
    show: str = setting(
        "choice",
        "Areas to show",
        "The bands of the zones, or the PPRT hazard levels.",
        "bands",
        choices=("bands", "levels"),
    )


@dataclass(frozen=True)
class Sheet:
    title: str
    show: str
    kind: str  # the same in words
    run: str
    scale: str  # as its facts state it
    page: tuple[float, float]
    map: Box
    framing: Framing
    areas: list[tuple[Layer, list[Swatch]]]  # from the bottom up
    tanks: tuple[Layer, list[Swatch]]  # with the fields status and label, the most important first
    mark: float  # mm, the width of a tank's dot
    panel: Panel


def map_sheet(
    run: Run,
    settings: SheetSettings,
    geometry: Geometry,
    feedback: Feedback,
    planned: Mapping[str, Layer] | None = None,
) -> Sheet:
    """`planned` holds the run's planning areas, where they are known already."""
    circles, tanks = run.circles, run.tanks
    if not len(circles):
        raise InputError(say("There are no zones to map."))
    width, height, panel_width, font = _PAPERS[settings.paper]
    side = Box(width - _MARGIN - panel_width, _MARGIN, panel_width, height - 2 * _MARGIN)
    map_box = Box(_MARGIN, _MARGIN, side.x - _MARGIN - 5, side.height)
    framing = frame(circles, map_box.width, map_box.height, geometry)
    areas = _areas(Planner(circles, framing.crs, geometry, settings.language), settings, planned or {}, feedback)
    if tanks:
        areas += _footprints(circles, tanks, framing, settings.language)
    areas += origin_outlines(circles, framing, geometry, settings.language)
    marks = _tank_marks(tanks, settings.language)
    if circles.is_given.any():
        marks.append(given_mark(settings.language))
    legend = [swatch.label for _, swatches in areas for swatch in swatches] + [mark.label for mark in marks]

    order = np.argsort(-circles.radii[:, -1], kind="stable")
    is_numbered = len(tanks or set(circles.texts("tank_no", ""))) > _ALL_LABELLED
    contents = _contents(run, settings, framing, legend, order, is_numbered)
    panel = lay_out(contents, side, font, Words(settings.language))
    points = _tank_points(circles, tanks, order, len(panel.cells) - 1 if is_numbered else 0, framing)
    mark = 0.9 if is_numbered else 1.8
    points.style = point_style("status", marks, "label", mark, panel.font)
    for layer, swatches in areas:
        layer.style = merged_style(next(iter(layer.columns)), swatches, panel.font)
    words = Words(settings.language)
    return Sheet(
        title=contents.title,
        show=settings.show,
        kind=words(_KINDS[settings.show]),
        run=run.id,
        scale=f"1:{words.number(framing.scale)}",
        page=(width, height),
        map=map_box,
        framing=framing,
        areas=areas,
        tanks=(points, marks),
        mark=mark,
        panel=panel,
    )


def _contents(
    run: Run, settings: SheetSettings, framing: Framing, legend: list[str], order: np.ndarray, is_numbered: bool
) -> Contents:
    words = Words(settings.language)
    kind = words(_KINDS[settings.show])
    title, facts = kind, _facts(run, framing, settings.paper, words)
    if settings.title:
        title, facts = shown(settings.title, 120), [kind, *facts]
    return Contents(
        title=title,
        facts=facts,
        legend=legend,
        caption=words(_FROM_SHAPES if run.circles.is_given.any() else _FROM_CENTRES),
        cells=_cells(run.circles, order, is_numbered, words),
        text_columns=4 if is_numbered else 3,
        remark=words(say("The map shows their numbers.")) if is_numbered else "",
        notes=_notes(run, settings, words),
    )


def _tank_marks(tanks: Layer | None, language: str) -> list[Swatch]:
    statuses = set(stored_texts(tanks, "status")) if tanks else {"ok"}
    return [swatch for swatch in tank_swatches(language) if swatch.value in statuses]


def _areas(
    planner: Planner, settings: SheetSettings, planned: Mapping[str, Layer], feedback: Feedback
) -> list[tuple[Layer, list[Swatch]]]:
    def area(name: str, compute: Callable[[], Layer]) -> Layer:
        if name not in planned:
            return compute()
        shapes = reprojected(planned[name].geometry or [], planner.circles.crs, planner.crs)
        return replace(planned[name], geometry=shapes, crs=planner.crs)

    if settings.show == "bands":
        return [(area("bands", planner.bands), zone_swatches(planner.circles.thresholds, settings.language))]
    planner.require_levels()
    matrix = read_matrix(settings.matrix)
    areas = [(area("levels", lambda: planner.levels(matrix, feedback)), level_swatches(matrix, settings.language))]
    if planner.is_slow.any():
        areas.append((area("slow", planner.slow), [slow_swatch(planner.circles, settings.language)]))
    return areas


def _footprints(circles: Circles, tanks: Layer, framing: Framing, language: str) -> list[tuple[Layer, list[Swatch]]]:
    names = circles.texts("phenomenon", "")
    chosen = np.flatnonzero([name in PHENOMENA and PHENOMENA[name].has_footprint for name in names])
    if not len(chosen):
        return []
    radius = stored_numbers(tanks, "flame_r_m")[tank_rows(circles, tanks)[chosen]]
    shapes = circles.ground(framing.crs).discs(chosen, radius)
    layer = Layer("flames", {"phenomenon": names[chosen]}, shapes, framing.crs, "MultiPolygon")
    return [(layer, [footprint_swatch(language)])]


def _facts(run: Run, framing: Framing, paper: str, words: Words) -> list[str]:
    scale = words(say("Scale 1:{scale} on {paper}", scale=words.number(framing.scale), paper=paper))
    return [
        f"{scale} · {framing.crs.name}",
        f"{date.today().isoformat()} · boilover {__version__} · {words.run(run.id)}",
    ]


def _findings(run: Run, words: Words) -> list[str]:
    """What is missing in full, the assumptions in one paragraph, and the others by their number."""
    notes = [words(finding.text) for finding in run.with_findings(MISSING, UNASSESSED)]
    if assumptions := run.with_findings(ASSUMED):
        notes.append(words.assumptions(assumptions))
    if others := run.with_findings(ERROR, WARNING):
        notes.append(words(say("Further findings: {count}. See the calculation note.", count=len(others))))
    return notes


def _notes(run: Run, settings: SheetSettings, words: Words) -> list[str]:
    circles = run.circles
    notes = _findings(run, words) + words.limits(circles.texts("phenomenon", ""))
    thresholds = circles.thresholds
    if circles.is_given.any():
        notes.append(words(GIVEN_LIMITS))
    if circles.is_unreached.any():
        notes.append(words(say("n.r.: the threshold is not reached.")))
    if tabulated := int((stored_texts(circles.layer, "method", "") == "correlation").sum()):
        notes.append(words(say("Zones drawn by the correlation of Table 2, not the model: {count}.", count=tabulated)))
    if settings.show == "levels":
        notes += map(words, without_strict_ban(circles))
        notes.append("; ".join(swatch.label for swatch in zone_swatches(thresholds, settings.language)) + ".")
        if not settings.matrix:
            notes.append(words(RECALLED))
    return [*notes, words(say("Thresholds: {cause}", cause=shown(thresholds.source, 200) or thresholds.name))]


def _cells(circles: Circles, order: np.ndarray, is_numbered: bool, words: Words) -> list[list[str]]:
    def kind(phenomenon: str, method: str) -> str:
        if phenomenon == GIVEN:
            return words(GIVEN_LABEL)
        if method == "official":
            return words(METHODS[method])
        return words(PHENOMENA[phenomenon].short_label) if phenomenon in PHENOMENA else ""

    def distances(scenario: int) -> list[str]:
        zones = zip(circles.radii[scenario], circles.is_unreached[scenario])
        return [words(_UNREACHED) if is_unreached else words.distance(radius) for radius, is_unreached in zones]

    header = [words(label) for label in (say("No."), say("Tank"), say("Product"), say("Phenomenon"))]
    fields = [circles.texts(name, "")[order] for name in ("tank_id", "product", "phenomenon")]
    fields.append(circles.methods[order])
    rows = [
        [str(number), shown(tank), words.product(product), kind(phenomenon, method), *distances(scenario)]
        for number, (tank, product, phenomenon, method, scenario) in enumerate(zip(*fields, order), 1)
    ]
    cells = [header + circles.thresholds.names, *rows]
    return cells if is_numbered else [row[1:] for row in cells]


def _tank_points(circles: Circles, tanks: Layer | None, order: np.ndarray, numbered: int, framing: Framing) -> Layer:
    """Tanks with zones, in the table's `order`, then the others. If any rows are `numbered`, only those get a label."""
    places = _places_in_table(circles, order)
    first = order[[listed[0] for listed in places]]
    lon, lat, ids = circles.lon[first], circles.lat[first], circles.texts("tank_id", "")[first]
    status = np.where(circles.is_given[first], texts(1, GIVEN), texts(1, "ok"))
    for place in np.flatnonzero(~circles.is_round[first]):
        lon[place], lat[place] = circles.origins[first[place]].anchor
    if tanks and tanks.crs and tanks.geometry:
        others = _tanks_without_zones(tanks, tanks.crs, tanks.geometry)
        lon, lat, ids, status = (np.concatenate(pair) for pair in zip((lon, lat, ids, status), others))
    labels = [shown(name, 20) for name in ids]
    if numbered:
        labels = [", ".join(str(place + 1) for place in listed if place < numbered) for listed in places]
        labels += [""] * (len(ids) - len(labels))
    shapes = wkb.points(*framing.crs.from_lonlat(lon, lat))
    return Layer("tanks", {"tank_id": ids, "status": status, "label": column_of(labels)}, shapes, framing.crs, "Point")


def _places_in_table(circles: Circles, order: np.ndarray) -> list[list[int]]:
    """For each tank, the rows of the table that hold its scenarios."""
    places: dict[tuple[str, str], list[int]] = {}
    for place, tank in enumerate(zip(circles.texts("tank_no", "")[order], circles.texts("tank_id", "")[order])):
        places.setdefault(tank, []).append(place)
    return list(places.values())


def _tanks_without_zones(
    tanks: Layer, crs: Crs, shapes: Sequence[bytes | None]
) -> tuple[FloatArray, FloatArray, np.ndarray, np.ndarray]:
    """The longitude, latitude, id and status of those that have a position."""
    paths, status = wkb.read(shapes), stored_texts(tanks, "status")
    paths = paths.take(status[paths.owner] != "ok")
    lon, lat = on_earth(crs, *paths.xy[paths.start].T)
    return lon, lat, stored_texts(tanks, "tank_id")[paths.owner], status[paths.owner]
