"""The map sheet: what is on it. Each host draws it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from ...core.feedback import Feedback
from ...core.findings import Finding
from ...core.layer import Geometry, Layer
from ...core.messages import say, shown
from ...declarations.study_settings import SheetSettings
from ...errors import InputError
from ...planning.areas import AGGREGATES, Planner, lacks_classes, without_strict_ban
from ...planning.pprt import RECALLED
from ...run.model import Run
from ...run.scenarios import GIVEN, Scenarios
from ...styles.layers import tank_swatches
from ..framing import Framing, frame
from ..given import bund_mark, given_mark, origin_outlines
from ..logo import Logo, read_logo
from ..wording import AGGREGATED, AGGREGATED_KINDS, Words
from . import words as sheet_words
from .inset import views_of
from .layers import (
    Drawn,
    Surroundings,
    footprints,
    named_places,
    named_tanks_style,
    styled,
    surrounding_layers,
    target_mark,
    zone_areas,
)
from .side_panel import Contents, Panel, lay_out
from .tanks import Marks, mark_size, marks_of, table_caption, table_cells, table_remark, tank_points
from .text import Box, Text, text_in, width_of

# The long and the short side [mm], and how much larger than on A4 texts and marks are.
_PAPERS = {
    "A4": (297.0, 210.0, 1.0),
    "A3": (420.0, 297.0, 1.2),
    "A2": (594.0, 420.0, 1.5),
    "A1": (841.0, 594.0, 1.95),
    "A0": (1189.0, 841.0, 2.6),
}
_KINDS = {
    "bands": say("Thermal hazard zones"),
    "levels": say("Hazard levels (thermal effects)"),
    "scenarios": say("Thermal hazard zones"),
    **{f"aggregated {classes}": kind for classes, kind in AGGREGATED_KINDS.items()},
}
_FRAMED_ON_LEVELS = say("The slow envelope may go beyond this map. The map of zones holds all of it.")
_DPI, _MOST_PIXELS = 200, 7000  # along a side


@dataclass(frozen=True)
class Sheet:
    title: str
    show: str
    kind: str  # the same in words
    run: str
    study: str
    scale: str  # as its facts state it
    page: tuple[float, float]
    framing: Framing
    areas: list[Drawn]  # from the bottom up
    tanks: Drawn
    mark: float  # mm, the least width of a tank
    panel: Panel
    logo: Logo | None
    credit: str
    words: Words
    inset: Sheet | None = None  # the same areas, with a framing, a map's box and names of its own

    @property
    def layers(self) -> list[Layer]:
        """Give the areas from the bottom up, then the tanks, and then the inset's tanks."""
        return [layer for layer, _ in (*self.areas, self.tanks, *([self.inset.tanks] if self.inset else []))]

    @property
    def dpi(self) -> int:
        return min(_DPI, int(_MOST_PIXELS * 25.4 / max(self.page)))

    def credits(self, attributions: Sequence[str] = ()) -> Text:
        """Credit the backgrounds in the map's corner. `attributions` are those that they state themselves."""
        view, unit, size = self.panel.map, self.panel.unit, 0.9 * self.panel.small_print
        names = dict.fromkeys(filter(None, (shown(text, 200).strip() for text in (self.credit, *attributions))))
        line = self.words(say("Background")) + self.words.colon + "; ".join(names) if names else ""
        width = min(width_of(line, size) + 1.5 * unit, 0.66 * view.width)
        text = text_in("credit", view._replace(width=width), [line], size, padding=0.5 * unit)
        return text.at(view.x + view.width - width, view.below(-text.box.height))


class SheetMaker:
    """What all the sheets of one run share."""

    def __init__(
        self, run: Run, around: Surroundings, settings: SheetSettings, geometry: Geometry, show: str = ""
    ) -> None:
        if not len(run.scenarios):
            raise InputError(say("There are no zones to map."))
        self.run, self.settings, self.geometry, self.words = run, settings, geometry, Words(settings.language)
        self.show = show or settings.show
        self.kind = self.words(_KINDS[self.show])
        long_side, short_side, self.unit = _PAPERS[settings.paper]
        self.page = (long_side, short_side) if settings.orientation == "landscape" else (short_side, long_side)
        self.logo, self.marks = read_logo(settings.logo), marks_of(run.scenarios, run.tanks)
        self.rough_framing = frame(run.scenarios, *self.page, geometry)
        self.crs = self.rough_framing.crs
        self.surroundings, self._targets = surrounding_layers(around, self.crs, self.words), around.targets

    def contents(self, scenarios: Scenarios, findings: Sequence[Finding]) -> Contents:
        """Give what the sheet says, but for the legend and the table."""
        words, title = self.words, shown(self.settings.title or "", 200)
        return Contents(
            title=title or self.kind,
            subtitle=[self.kind] if title else [],
            verdict="",
            legend=[],
            caption="",
            cells=[],
            text_columns=1,
            remark="",
            alerts=sheet_words.alerts(findings, words),
            assumptions=sheet_words.assumptions(findings, words),
            notes=sheet_words.limits(scenarios, findings, words),
            block=self._block(self.rough_framing),
            has_logo=self.logo is not None,
        )

    def _block(self, framing: Framing) -> dict[str, str]:
        return sheet_words.title_block(self.settings, self.run, framing, self.settings.paper, self.words)

    def sheet(
        self,
        scenarios: Scenarios,
        zones: list[Drawn],
        contents: Contents,
        marks: Marks,
        labels: Callable[[int], list[str]],
        framed: Scenarios | None = None,
    ) -> Sheet:
        """Make a sheet, of which the map holds the `framed` scenarios, or else all.

        `labels` gives those of the `marks`, from the number of scenarios that fit in the table.
        """
        language, geometry, framed = self.words.language, self.geometry, framed or scenarios
        areas = zones + self.surroundings + footprints(replace(self.run, found=scenarios), self.crs, language)
        areas += origin_outlines(scenarios, self.crs, language)
        *places, names = named_places(self._targets, frame(framed, *self.page, geometry, self.crs))
        every_mark = marks.with_places(places[0], places[1], names)
        swatches = [*tank_swatches(language), given_mark(language), bund_mark(language), target_mark(self.words)]
        swatches = [swatch for swatch in swatches if swatch.value in every_mark.status]
        legend = [swatch.label for _, listed in areas for swatch in listed] + [swatch.label for swatch in swatches]
        panel = lay_out(replace(contents, legend=legend), self.page, self.unit, self.words)
        own, size = labels(len(panel.table.cells) - 1), mark_size(marks, panel)
        framing, room, inset = views_of(framed, marks, own, panel, self.rough_framing, geometry)
        panel = _with_facts(panel, self._block(framing)["facts"])
        panel = replace(panel, texts=[*panel.texts, self._caption(panel, inset)])

        def named(texts: list[str], framing: Framing, box: Box, name: str) -> Drawn:
            points = tank_points(every_mark, texts, framing, replace(panel, map=box), size)
            return replace(points, name=name, style=named_tanks_style(swatches, size, panel)), swatches

        on_main = [label * (not inset or status == GIVEN) for label, status in zip(own, marks.status)]
        sheet = Sheet(
            title=contents.title,
            show=self.show,
            kind=self.kind,
            run=self.run.id,
            study=self.run.study,
            scale=f"1:{self.words.number(framing.scale)}",
            page=self.page,
            framing=framing,
            areas=[styled(drawn, panel) for drawn in areas],
            tanks=named(on_main + names, framing, room, "tanks"),
            mark=size,
            panel=panel,
            logo=self.logo,
            credit=self.settings.credit or "",
            words=self.words,
        )
        if inset is None:
            return sheet
        box, closer = inset
        tanks = named(own + [""] * len(names), closer, box, "inset_tanks")
        return replace(sheet, inset=replace(sheet, framing=closer, panel=replace(panel, map=box), tanks=tanks))

    def _caption(self, panel: Panel, inset: tuple[Box, Framing] | None) -> Text:
        box, lines = panel.map, []
        if inset is not None:
            box, lines = inset[0], [self.words(say("The site, at 1:{scale}", scale=self.words.number(inset[1].scale)))]
        text = text_in("inset caption", box, lines, panel.font, padding=0.7 * panel.unit)
        return text.at(box.x, box.y - text.box.height)


def _with_facts(panel: Panel, facts: str) -> Panel:
    """The scale is known only once the page is laid out. Its cell keeps its size."""

    def refilled(cell: Text) -> Text:
        size = cell.size
        while (text := text_in(cell.name, cell.box, [facts], size, padding=cell.padding)).box.height > cell.box.height:
            size *= 0.97
        return replace(text, box=cell.box)

    return replace(panel, texts=[refilled(text) if text.name == "facts" else text for text in panel.texts])


def map_sheets(
    run: Run,
    around: Surroundings,
    settings: SheetSettings,
    geometry: Geometry,
    feedback: Feedback,
    planned: Mapping[str, Layer] | None = None,
) -> list[Sheet]:
    """Make the sheet of the whole site, or the aggregated ones. `planned` holds the planning areas, if known."""
    if settings.show == "aggregated":
        return _aggregated(run, around, settings, geometry)
    maker, scenarios = SheetMaker(run, around, settings, geometry), run.scenarios
    planner, words = Planner(scenarios, maker.crs, geometry, settings.language), maker.words
    zones, contents = zone_areas(planner, settings.show, settings.matrix, planned or {}, feedback), _with_table(maker)
    framed = None
    if settings.show == "levels":
        framed = scenarios.take(~planner.is_slow)
        remarks = [*without_strict_ban(scenarios), *([] if settings.matrix else [RECALLED])]
        remarks += [_FRAMED_ON_LEVELS] * bool(planner.is_slow.any())
        notes = [sheet_words.zones_in_words(scenarios.thresholds, words), *map(words, remarks), *contents.notes]
        contents = replace(contents, notes=notes)
    return [maker.sheet(scenarios, zones, contents, maker.marks, maker.marks.labels, framed)]


def _with_table(maker: SheetMaker) -> Contents:
    scenarios, marks, words = maker.run.scenarios, maker.marks, maker.words
    return replace(
        maker.contents(scenarios, maker.run.findings),
        caption=table_caption(scenarios, words),
        cells=table_cells(scenarios, maker.run.tanks, marks, words),
        text_columns=4 if marks.is_numbered else 3,
        remark=table_remark(scenarios, marks, words),
    )


def _aggregated(run: Run, around: Surroundings, settings: SheetSettings, geometry: Geometry) -> list[Sheet]:
    """A sheet for each of the two maps that has a scenario."""
    whole, sheets = Planner(run.scenarios, run.scenarios.crs, geometry, settings.language), []
    if not run.scenarios.thresholds.is_french:
        raise InputError(run.scenarios.thresholds.not_french(say("Aggregated zones")))
    for classes in AGGREGATES:
        if not len(scenarios := whole.of_classes(classes).scenarios):
            continue
        maker = SheetMaker(replace(run, found=scenarios), around, settings, geometry, f"aggregated {classes}")
        planner, words = replace(whole, scenarios=maker.run.scenarios, crs=maker.crs), maker.words
        zones, contents = zone_areas(planner, "aggregated", None, {}, Feedback()), _with_table(maker)
        gaps = [words(say("INCOMPLETE: {cause}", cause=lacks_classes(whole.unclassed)))] * bool(whole.unclassed)
        contents = replace(contents, alerts=gaps + contents.alerts, notes=[words(AGGREGATED), *contents.notes])
        sheets.append(maker.sheet(planner.scenarios, zones, contents, maker.marks, maker.marks.labels))
    if not sheets:
        raise InputError(lacks_classes(whole.unclassed) if whole.unclassed else say("There are no zones to map."))
    return sheets
