"""The map sheet: what is on it and where, in millimetres from the top left. Each host draws it."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from datetime import date
from textwrap import wrap
from typing import NamedTuple

import numpy as np

from ... import __version__
from ...errors import InputError
from ...feedback import Feedback
from ...inventory import wkb
from ...inventory.layer import Geometry, Layer, column_of, texts
from ...inventory.positions import on_earth
from ...messages import say, shown
from ...settings import setting
from ..job import OPTIONAL_TANKS, ZONES, Job
from ..phenomena import PHENOMENA
from ..planning.areas import Planner, level_swatches, slow_swatch
from ..planning.job import MatrixSettings
from ..planning.pprt import RECALLED, read_matrix
from ..stored import Circles, gaps, read_circles
from ..styles import Swatch, point_style, tank_swatches, zone_swatches
from ..tank_fields import stored_texts
from .framing import Framing, frame
from .wording import FIELDS, METHODS, Words

POINT = 25.4 / 72  # mm
LINE = 1.25  # line height, in font sizes
_LETTER = 0.56  # a generous mean letter width of DejaVu Sans, in font sizes
_PAPERS = {"A4": (297.0, 210.0, 96.0, 6.5), "A3": (420.0, 297.0, 122.0, 8.0)}  # width, height, panel [mm], font [pt]
_MARGIN, _GAP = 8.0, 3.5
_ALL_LABELLED = 60  # tanks; past this, only those in the table are labelled, by their row


@dataclass
class SheetSettings(MatrixSettings):
    title: str | None = setting("text", "Title", "Such as the name of the site.")
    paper: str = setting("choice", "Paper", "In landscape.", "A4", choices=tuple(_PAPERS))
    show: str = setting(
        "choice",
        "Areas to show",
        "The bands of the zones, or the PPRT hazard levels.",
        "bands",
        choices=("bands", "levels"),
    )


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float


@dataclass(frozen=True)
class Text:
    box: Box
    lines: list[str]
    size: float  # pt
    bold: bool = False


@dataclass(frozen=True)
class Sheet:
    title: str
    page: tuple[float, float]
    font: float  # pt
    map: Box
    framing: Framing
    areas: list[tuple[Layer, list[Swatch]]]  # from the bottom up
    tanks: tuple[Layer, list[Swatch]]  # with the fields status and label, the most important first
    mark: float  # mm, the width of a tank's dot
    legend: Box
    legend_row: float  # mm
    table: Box
    cells: list[list[str]]  # the header first; the first `text_columns` are text and the others numbers
    widths: list[float]
    text_columns: int
    texts: list[Text]


def map_sheet(
    zones: Layer, tanks: Layer | None, settings: SheetSettings, geometry: Geometry, feedback: Feedback
) -> Sheet:
    circles = read_circles(zones, tanks, feedback)
    if not len(circles):
        raise InputError(say("There are no zones to map."))
    words = Words(settings.language)
    width, height, panel, font = _PAPERS[settings.paper]
    left = width - _MARGIN - panel
    map_box = Box(_MARGIN, _MARGIN, left - _MARGIN - 5, height - 2 * _MARGIN)
    framing = frame(circles, map_box.width, map_box.height, geometry)
    areas = _areas(Planner(circles, framing.crs, geometry, settings.language), settings, feedback)
    statuses = set(stored_texts(tanks, "status")) if tanks else {"ok"}
    marks = [swatch for swatch in tank_swatches(settings.language) if swatch.value in statuses]

    def text(y: float, paragraphs: list[str], size: float = font, bold: bool = False) -> Text:
        letters = int(panel / (size * POINT * _LETTER * (1.15 if bold else 1)))
        lines = [line for paragraph in paragraphs for line in wrap(paragraph, letters)]
        return Text(Box(left, y, panel, len(lines) * size * POINT * LINE), lines, size, bold)

    def below(box: Box, gap: float = _GAP) -> float:
        return box.y + box.height + gap

    kind = say("Hazard levels (thermal effects)") if settings.show == "levels" else say("Thermal hazard zones")
    title = shown(settings.title, 120) if settings.title else words(kind)
    heading = text(_MARGIN, [title], 1.9 * font, True)
    subheading = text(
        below(heading.box, 1), [words(kind)] * bool(settings.title) + _facts(framing, settings.paper, words)
    )
    legend_row = font * 0.68
    legend = Box(
        left, below(subheading.box), panel, legend_row * (sum(len(swatches) for _, swatches in areas) + len(marks))
    )
    caption = text(below(legend), [words(say("Distances from the tank's centre (m)"))], bold=True)

    notes = _notes(circles, tanks, settings, words)
    notes_height = text(0, notes, 0.92 * font).box.height
    row = font * 0.6
    room = height - _MARGIN - notes_height - 2 * _GAP - 4 * font * POINT * LINE - below(caption.box, 1)
    listed = np.argsort(-circles.reach, kind="stable")[: max(int(room / row) - 1, 1)]
    points, is_numbered = _tank_points(circles, tanks, listed, framing)
    mark = 0.9 if is_numbered else 1.8
    points.style = point_style("status", marks, "label", mark, font)
    cells, text_columns = _cells(circles, listed, is_numbered, words)
    table = Box(left, below(caption.box, 1), panel, len(cells) * min(room / len(cells), 1.45 * row))
    remark = text(below(table, 1), _table_remarks(len(circles) - len(listed), is_numbered, words), 0.92 * font)
    limits = text(below(remark.box, _GAP - 1), [words(say("Method and limits"))], bold=True)
    written = [heading, subheading, caption, remark, limits, text(below(limits.box, 1), notes, 0.92 * font)]
    cells, widths = _fitted(cells, text_columns, panel, font)
    return Sheet(
        title,
        (width, height),
        font,
        map_box,
        framing,
        areas,
        (points, marks),
        mark,
        legend,
        legend_row,
        table,
        cells,
        widths,
        text_columns,
        [block for block in written if block.lines],
    )


def _areas(planner: Planner, settings: SheetSettings, feedback: Feedback) -> list[tuple[Layer, list[Swatch]]]:
    if settings.show == "bands":
        return [(planner.bands(), zone_swatches(planner.circles.thresholds, settings.language))]
    planner.require_levels()
    matrix = read_matrix(settings.matrix)
    levels = [(planner.levels(matrix, feedback), level_swatches(matrix, settings.language))]
    return levels + [(planner.slow(), [slow_swatch(planner.circles, settings.language)])] * bool(planner.is_slow.any())


def _facts(framing: Framing, paper: str, words: Words) -> list[str]:
    scale = words(say("Scale 1:{scale} on {paper}", scale=words.number(framing.scale), paper=paper))
    return [f"{scale} · {framing.crs.name} · {date.today().isoformat()} · boilover {__version__}"]


def _notes(circles: Circles, tanks: Layer | None, settings: SheetSettings, words: Words) -> list[str]:
    notes = gaps(tanks, set(circles.texts("tank_no", ""))) if tanks else []
    if warned := len(set(circles.texts("tank_no", "")[circles.texts("warnings", "") != ""])):
        notes.append(say("Tanks with warnings: {count}. See the calculation note.", count=warned))
    if tanks:
        listed = stored_texts(tanks, "assumed")[stored_texts(tanks, "status") == "ok"]
        counts = Counter(name for text in listed for name in text.split(", ") if name)
        if assumed := ", ".join(f"{words(FIELDS.get(name, name))} ({count})" for name, count in counts.items()):
            notes.append(say("Assumed, with the number of tanks: {values}.", values=assumed))
    notes = [words(note) for note in notes] + words.limits(circles.texts("phenomenon", ""))
    thresholds = circles.thresholds
    if settings.show == "levels":
        notes.append("; ".join(swatch.label for swatch in zone_swatches(thresholds, settings.language)) + ".")
        notes += [words(RECALLED)] * (not settings.matrix)
    return [*notes, words(say("Thresholds: {cause}", cause=shown(thresholds.source, 200) or thresholds.name))]


def _table_remarks(unlisted: int, is_numbered: bool, words: Words) -> list[str]:
    remarks = [say("The largest only; {count} more are in the calculation note.", count=unlisted)] * bool(unlisted)
    return [" ".join(words(remark) for remark in remarks + [say("The map labels these by No.")] * is_numbered)]


def _cells(circles: Circles, listed: np.ndarray, is_numbered: bool, words: Words) -> tuple[list[list[str]], int]:
    short = {name: words(phenomenon.short_label) for name, phenomenon in PHENOMENA.items()}
    header = [words(label) for label in (say("No."), say("Tank"), say("Product"), say("Phenomenon"))]
    ids, products, phenomena, methods = (
        circles.texts(name, "")[listed] for name in ("tank_id", "product", "phenomenon", "method")
    )
    rows = [
        [
            str(number + 1),
            shown(ids[number]),
            words.product(products[number]),
            words(METHODS[methods[number]])
            if methods[number] in ("official", "correlation")
            else short.get(phenomena[number], ""),
            *map(words.distance, circles.radii[scenario]),
        ]
        for number, scenario in enumerate(listed)
    ]
    return [row[not is_numbered :] for row in [header + circles.thresholds.names, *rows]], 3 + is_numbered


def _fitted(
    cells: list[list[str]], text_columns: int, panel: float, font: float
) -> tuple[list[list[str]], list[float]]:
    """The cells and the columns' widths [mm]. The longest texts are cut until the table fits; numbers never are."""
    letters = [max(map(len, column)) for column in zip(*cells)]
    least = [4 if n < text_columns else max(4, *map(len, column[1:])) for n, column in enumerate(zip(*cells))]
    while sum(letters) + 1.5 * len(letters) > panel / (font * POINT * _LETTER) and (np.array(letters) > least).any():
        letters[int(np.argmax(np.array(letters) - least))] -= 1
    shares = np.array(letters) + 1.5
    return [[shown(cell, limit) for cell, limit in zip(row, letters)] for row in cells], (
        panel * shares / shares.sum()
    ).tolist()


def _tank_points(circles: Circles, tanks: Layer | None, listed: np.ndarray, framing: Framing) -> tuple[Layer, bool]:
    """Tanks with zones, those of the table first, then the others that have a position."""
    order = np.concatenate([listed, np.setdiff1d(np.arange(len(circles)), listed)])
    keys = list(zip(circles.texts("tank_no", "")[order], circles.texts("tank_id", "")[order]))
    order = order[sorted({key: place for place, key in reversed(list(enumerate(keys)))}.values())]
    lon, lat, ids, status = (
        circles.lon[order],
        circles.lat[order],
        circles.texts("tank_id", "")[order],
        texts(len(order), "ok"),
    )
    if tanks and tanks.crs and tanks.geometry:
        paths = wkb.read(tanks.geometry)
        paths = paths.take(stored_texts(tanks, "status")[paths.owner] != "ok")
        more = (
            *on_earth(tanks.crs, *paths.xy[paths.start].T),
            *(stored_texts(tanks, name)[paths.owner] for name in ("tank_id", "status")),
        )
        lon, lat, ids, status = (np.concatenate(pair) for pair in zip((lon, lat, ids, status), more))
    is_numbered = len(ids) > _ALL_LABELLED
    labels = column_of([shown(name, 20) for name in ids])
    if is_numbered:
        numbers = {scenario: str(number + 1) for number, scenario in enumerate(listed)}
        labels = column_of([numbers.get(scenario, "") for scenario in order] + [""] * (len(ids) - len(order)))
    shapes = wkb.points(*framing.crs.from_lonlat(lon, lat))
    return Layer(
        "tanks", {"tank_id": ids, "status": status, "label": labels}, shapes, framing.crs, "Point"
    ), is_numbered


MAP_SHEET = Job(
    command="map",
    algorithm="planningmap",
    label=say("Map sheet"),
    help=say(
        "Makes a map sheet at a round scale, with legend, distances and the limits of the method, as PDF or PNG. "
        "In QGIS it is also a print layout of the project, over the project's visible layers."
    ),
    settings=SheetSettings,
    inputs=(ZONES, OPTIONAL_TANKS),
    outputs=(),
    run=map_sheet,
    endings=(".pdf", ".png"),
)
