"""Where the map, the legend, the table and the texts of a sheet go."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...core.messages import say
from ..wording import Words
from .text import LINE, POINT, Box, Text, text_in, width_of, wrapped

# On A4. Larger papers, and crowded sheets, multiply them by their `unit`.
FONT, _SMALL_PRINT = 7.0, 6.0  # pt
_MARGIN, _GRID, _COLUMN, _GAP, _ROW = 7.0, 3.5, 96.0, 2.5, 3.7  # mm
_SHRINKING = (1.0, 0.94, 0.88, 0.82, 0.75, 0.68, 0.6, 0.5, 0.4)
_AMPLE_ROWS, _FEWEST_ROWS = 17, 8  # with the header
_BLOCK = (
    {"site": 1.0},
    {"author": 0.5, "checker": 0.5},
    {"reference": 0.68, "revision": 0.32},
    {"date": 0.32, "run": 0.68},
    {"facts": 1.0},
)
_USERS = ("title", "caption", "limits", "assumed", "site", "author", "checker", "reference", "revision")


@dataclass(frozen=True)
class Contents:
    title: str
    subtitle: list[str]
    verdict: str
    legend: list[str]  # each from `legend_label`
    caption: str  # over the table
    cells: list[list[str]]  # the header first; the first `text_columns` are text and the others numbers
    text_columns: int
    remark: str  # under the table
    alerts: list[str]
    assumptions: str
    notes: list[str]
    block: dict[str, str]  # the title block's cells, by their names in _BLOCK
    has_logo: bool


@dataclass(frozen=True)
class PrintedTable:
    box: Box
    cells: list[list[str]]  # as many of the contents' rows as fit
    widths: list[float]
    text_columns: int
    font: float


@dataclass(frozen=True)
class Panel:
    unit: float
    map: Box
    legend: Box
    table: PrintedTable
    logo: Box
    texts: list[Text]  # those with nothing to say have no lines

    @property
    def font(self) -> float:
        return FONT * self.unit

    @property
    def small_print(self) -> float:
        return _SMALL_PRINT * self.unit

    @property
    def scale_bar(self) -> Box:
        return Box(self.map.x + 3 * self.unit, self.map.below(-10 * self.unit), self.map.width / 3.5, 8 * self.unit)

    @property
    def north_arrow(self) -> Box:
        unit = self.unit
        return Box(self.map.x + self.map.width - 11 * unit, self.map.y + 2 * unit, 9 * unit, 13 * unit)


def legend_label(*paragraphs: str) -> str:
    """Break a legend's label into lines, alike on every paper."""
    return "\n".join(wrapped(paragraphs, _COLUMN - 13, FONT))


def legend_rows(labels: list[str], unit: float) -> list[float]:
    """Give the heights [mm] of the legend's rows, with the space above each."""
    return [(max(len(label.splitlines()) * FONT * POINT * LINE, 3.0) + 0.8) * unit for label in labels]


def lay_out(contents: Contents, page: tuple[float, float], unit: float, words: Words) -> Panel:
    """Lay out the page. Only rows of the table give way. If that is not enough, all gets smaller."""
    inner = Box(_MARGIN * unit, _MARGIN * unit, page[0] - 2 * _MARGIN * unit, page[1] - 2 * _MARGIN * unit)
    for shrinking in _SHRINKING:
        page_of = _Page(contents, inner, unit * shrinking, words)
        if page[0] > page[1]:
            for beside in (2, 1, 0):
                panel = page_of.landscape(beside)
                rows = min(len(contents.cells), round(_AMPLE_ROWS * page[1] / 210 / unit) if beside else _FEWEST_ROWS)
                if len(panel.table.cells) >= rows and panel.map.height > 0.55 * inner.height:
                    return panel
        elif (panel := page_of.portrait()).map.height > 0.42 * inner.height:
            return panel
    return panel


class _Page:
    def __init__(self, contents: Contents, inner: Box, unit: float, words: Words) -> None:
        self.contents, self.inner, self.unit, self.words = contents, inner, unit, words
        self.gap, self.font = _GAP * unit, FONT * unit
        self.sections = [
            (
                "assumed",
                words(say("Assumptions")) if contents.assumptions else "",
                "assumptions",
                [contents.assumptions],
            ),
            ("limits", words(say("Method and limits")), "notes", contents.notes),
        ]

    def landscape(self, beside: int) -> Panel:
        """Lay out a wide page, with the first `beside` sections of small print beside the map and the rest under it."""
        inner, gap, width = self.inner, self.gap, _COLUMN * self.unit
        side = Box(inner.x + inner.width - width, inner.y, width, inner.height)
        left = _beside_grid(inner._replace(width=inner.width - width - 6 * self.unit), self.unit)
        heading = self._heading(side)
        legend = self._legend(side._replace(y=_bottom(heading) + gap))
        block, logo = self._title_block(side)
        small = _ending_at(self._stacked(side, self.sections[:beside]), _top(block) - gap)
        room = side._replace(y=legend.below(gap), height=_top(small + block) - gap - legend.below(gap))
        table, around = self._table(room)
        strip = _ending_at(self._side_by_side(left, self.sections[beside:]), inner.below())
        alerts = _ending_at([self._alerts(left)], _top(strip) - gap if strip else inner.below())
        view = left._replace(height=alerts[0].box.y - left.y - (gap if self.contents.alerts else 0))
        return self._panel(view, legend, table, logo, heading + around + small + strip + alerts + block)

    def portrait(self) -> Panel:
        """Lay out a tall page: the title, the map, two columns, and the limits across the foot."""
        inner, gap = self.inner, self.gap
        heading = self._heading(inner)
        strip = _ending_at(self._stacked(inner, self.sections[1:]), inner.below())
        foot, width = _top(strip) - gap, (inner.width - 2 * gap) / 2
        left = inner._replace(width=width)
        right = Box(inner.x + inner.width - width, inner.y, width, foot - inner.y)
        block, logo = self._title_block(right)
        block_height = foot - _top(block) + gap
        left_height = self._legend(left).height + gap + _bottom(self._stacked(left, self.sections[:1])) - left.y
        right_height = (min(len(self.contents.cells), _FEWEST_ROWS + 2) + 1) * _ROW * self.unit
        right_height += sum(text.box.height for text in self._table(right._replace(height=right_height))[1])
        if left_height < right_height:
            block, logo = self._title_block(left._replace(height=right.height))
            top, end = foot - max(left_height + block_height, right_height), foot
        else:
            top, end = foot - max(left_height, right_height + block_height), foot - block_height
        legend = self._legend(left._replace(y=top))
        assumed = self._stacked(left._replace(y=legend.below(gap)), self.sections[:1])
        table, around = self._table(right._replace(y=top, height=end - top))
        view = _beside_grid(inner._replace(y=_bottom(heading) + gap / 2), self.unit)
        alerts = _ending_at([self._alerts(view)], top - gap)
        view = view._replace(height=alerts[0].box.y - gap - view.y)
        return self._panel(view, legend, table, logo, heading + alerts + assumed + around + block + strip)

    def _panel(self, view: Box, legend: Box, table: PrintedTable, logo: Box, texts: list[Text]) -> Panel:
        given = {name: cell.partition(":")[2].strip() for name, cell in self.contents.block.items()}
        given["title"] = given["site"]
        texts = [replace(text, is_users=text.name in _USERS, given=given.get(text.name)) for text in texts]
        return Panel(self.unit, view, legend, table, logo, texts)

    def _heading(self, column: Box) -> list[Text]:
        size = (1.8 if len(self.contents.title) < 60 else 1.35) * self.font
        title = text_in("title", column, [self.contents.title], size, bold=True)
        kind = text_in("kind", column._replace(y=title.box.below(0.5)), self.contents.subtitle, 1.1 * self.font)
        verdict = text_in("verdict", column._replace(y=kind.box.below(0.5)), [self.contents.verdict], kind.size, True)
        return [title, kind, verdict]

    def _legend(self, column: Box) -> Box:
        return column._replace(height=sum(legend_rows(self.contents.legend, self.unit)))

    def _alerts(self, column: Box) -> Text:
        return replace(
            text_in("alerts", column, self.contents.alerts, self.font, padding=1.2 * self.unit), is_alert=True
        )

    def _stacked(self, column: Box, sections: list[tuple[str, str, str, list[str]]]) -> list[Text]:
        texts = []
        for heading_name, heading, name, paragraphs in sections:
            texts.append(text_in(heading_name, column, [heading], self.font, bold=True))
            column = column._replace(y=texts[-1].box.below(0.3))
            texts.append(text_in(name, column, paragraphs, _SMALL_PRINT * self.unit))
            column = column._replace(y=texts[-1].box.below(self.gap / 2))
        return texts

    def _side_by_side(self, strip: Box, sections: list[tuple[str, str, str, list[str]]]) -> list[Text]:
        if len(sections) < 2 or not self.contents.assumptions:
            return self._stacked(strip, sections)

        def split(share: float) -> list[Text]:
            first = strip._replace(width=share * strip.width)
            second = strip._replace(x=strip.x + first.width + self.gap, width=strip.width - first.width - self.gap)
            return self._stacked(first, sections[:1]) + self._stacked(second, sections[1:])

        return min(map(split, (0.5, 0.42, 0.34, 0.27, 0.2)), key=_bottom)

    def _title_block(self, column: Box) -> tuple[list[Text], Box]:
        """Lay out the title block at the foot of `column`, with the logo beside its first rows."""
        logo_width = 0.24 * column.width if self.contents.has_logo else 0.0
        size, y, cells = 0.93 * self.font, 0.0, []
        for number, shares in enumerate(_BLOCK):
            indent = logo_width if number < 3 else 0.0
            edges = column.x + indent + (column.width - indent) * np.cumsum([0, *shares.values()])
            row = [
                text_in(name, Box(x, y, end - x, 0), [self.contents.block[name]], size, padding=0.7 * self.unit)
                for name, x, end in zip(shares, edges.tolist(), edges[1:].tolist())
            ]
            height = max(cell.box.height for cell in row)
            cells += [replace(cell, box=cell.box._replace(height=height)) for cell in row]
            y += height
        cells = _ending_at(cells, column.below())
        height = next(cell.box.y for cell in cells if cell.name == "date") - _top(cells)
        return cells, Box(column.x, _top(cells), logo_width - self.unit, height - self.unit)

    def _table(self, room: Box) -> tuple[PrintedTable, list[Text]]:
        """Lay out the table, with its caption and its remark. It has no rows if not even one fits."""
        contents, least, small = self.contents, _ROW * self.unit, _SMALL_PRINT * self.unit
        caption = text_in("caption", room, [contents.caption], self.font, bold=True)
        free = room.height - caption.box.height - 1.5 * self.unit
        rows, remark = len(contents.cells), text_in("remark", room, [contents.remark], small)
        if rows * least > free - remark.box.height:
            longest = text_in("remark", room, [self._with_omission(rows)], small)
            rows = int(np.clip((free - longest.box.height) // least, 1, rows))
            remark = text_in("remark", room, [self._with_omission(len(contents.cells) - rows)], small)
        height = rows * float(np.clip((free - remark.box.height) / rows, least, 1.3 * least))
        box, cells = Box(room.x, caption.box.below(0.5 * self.unit), room.width, height), contents.cells[:rows]
        needs = np.array([max(width_of(f"{cell}  ", self.font) for cell in column) + 0.8 for column in zip(*cells)])
        font = self.font * min(1.0, room.width / needs.sum())
        table = PrintedTable(box, cells, (needs * room.width / needs.sum()).tolist(), contents.text_columns, font)
        return table, [caption, remark.at(room.x, box.below(self.unit))]

    def _with_omission(self, count: int) -> str:
        omission = self.words(say("The largest only; {count} more are in the calculation note.", count=count))
        return f"{omission} {self.contents.remark}"


def _beside_grid(box: Box, unit: float) -> Box:
    """The box less room for the coordinates, on the left and above."""
    room = _GRID * unit
    return Box(box.x + room, box.y + room, box.width - room, box.height - room)


def _top(texts: list[Text]) -> float:
    return min(text.box.y for text in texts)


def _bottom(texts: list[Text]) -> float:
    return max(text.box.below() for text in texts)


def _ending_at(texts: list[Text], y: float) -> list[Text]:
    return [text.at(text.box.x, text.box.y + y - _bottom(texts)) for text in texts]
