"""HTML and SVG for the note. Text is escaped unless it is `Html`."""

from __future__ import annotations

from base64 import b64decode, b64encode
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from html import escape
from unicodedata import east_asian_width

import numpy as np

from ..hazards.thresholds import DOSE_UNIT
from ..models.base import FloatArray
from .wording import Words

_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 340, 210, 52, 18, 10, 34
_PENS = (
    ("#b10026", ""),
    ("#d95f02", "6 3"),
    ("#333", "2 2"),
    ("#1b6ca8", "8 2 2 2"),
    ("#555", "1 4"),
    ("#000", "10 4"),
)
_PIXELS = 96 / 25.4  # in a millimetre
_SVG, _FONTS = "http://www.w3.org/2000/svg", "Arial, Liberation Sans, DejaVu Sans, sans-serif"
_RAISED_IN_SVG = '<tspan dy="-4" font-size="7">4/3</tspan><tspan dy="4">·s</tspan>'


class Html(str):
    """Markup that is already safe."""


def tag(name: str, *children: object, **attributes: object) -> Html:
    """Write an element. In an attribute's name, a last underscore is dropped and the others become hyphens."""
    listed = "".join([_attribute(key, str(value)) for key, value in attributes.items()])
    return Html(f"<{name}{listed}>{''.join(map(_markup, children))}</{name}>")


@lru_cache(maxsize=1024)
def _attribute(key: str, value: str) -> str:
    return f' {key.rstrip("_").replace("_", "-")}="{escape(value)}"'


def _markup(content: object) -> str:
    return content if isinstance(content, Html) else escape(str(content))


def picture(
    parts: Iterable[Html], box: tuple[float, float], width: float, look: Mapping[str, object], **attributes: object
) -> Html:
    """Write a drawing as an image `width` [mm] wide. A word processor keeps that, but not a drawing within the page."""
    size = {"width": round(width * _PIXELS), "height": round(width * _PIXELS * box[1] / box[0])}
    drawing = tag("svg", *parts, xmlns=_SVG, viewBox=f"0 0 {box[0]} {box[1]}", font_family=_FONTS, **size, **look)
    source = b64encode(drawing.encode(errors="replace")).decode()
    listed = "".join(_attribute(key, str(value)) for key, value in ({"alt": ""} | attributes | size).items())
    return Html(f'<img{listed} src="data:image/svg+xml;base64,{source}">')


def drawing_in(image: str) -> bytes:
    """Give the SVG file that a `picture` holds."""
    return b64decode(image.rpartition(",")[2].removesuffix('">'))


def typeset(text: str, raised: str = "<sup>4/3</sup>·s") -> Html:
    """Give `text` as HTML, with the exponent of the dose's unit raised."""
    return Html(escape(text).replace(DOSE_UNIT, f"(kW/m²){raised}"))


def text_width(text: str) -> float:
    """Give a text's width in letter heights, on the wide side: for DejaVu Sans, the widest font the note may get."""
    return sum(map(_letter_width, text))


@lru_cache(maxsize=1024)
def _letter_width(letter: str) -> float:
    if letter in "MWmw@%&…<>=→" or east_asian_width(letter) in "WF":
        return 1.0
    if letter in " \xa0\u202f.,:;'’()/-fijlrtI":
        return 0.35
    return 0.75 if letter.isupper() else 0.62


def table(
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    numbers: Iterable[int] = (),
    groups: Sequence[tuple[str, int]] = (),
    **attributes: object,
) -> Html:
    """Write a table. Columns in `numbers` align right. `groups` are labels above the header, each over some columns."""
    right = dict.fromkeys(numbers, ' class="n"')

    def line(kind: str, cells: Sequence[object]) -> Html:
        listed = [f"<{kind}{right.get(n, '')}>{_markup(cell)}</{kind}>" for n, cell in enumerate(cells)]
        return Html(f"<tr>{''.join(listed)}</tr>")

    above = tag("tr", *(tag("th", label, colspan=span) for label, span in groups), class_="groups") if groups else ""
    head = tag("thead", above, line("th", header)) if header else ""
    return tag("table", head, tag("tbody", *(line("td", row) for row in rows)), **attributes)


def bullets(items: Iterable[str], **attributes: object) -> Html:
    listed = [tag("li", item) for item in items if item]
    return tag("ul", *listed, **attributes) if listed else Html()


def _ticks(top: float) -> tuple[float, ...]:
    decade = 10 ** np.floor(np.log10(top / 5))
    step = next(factor * decade for factor in (1, 2, 2.5, 5, 10) if factor * decade * 5 >= top)
    return tuple(np.arange(np.ceil(top / step - 1e-9) + 1) * step)


@dataclass(frozen=True)
class _Axes:
    """A plot's axes, from the origin to the last ticks. `across` and `down` give a value's place in the drawing."""

    x_ticks: tuple[float, ...]
    y_ticks: tuple[float, ...]

    def across(self, value: FloatArray | float) -> FloatArray:
        return np.round(_LEFT + value / self.x_ticks[-1] * (_WIDTH - _LEFT - _RIGHT), 1)

    def down(self, value: FloatArray | float) -> FloatArray:
        return np.round(_HEIGHT - _BOTTOM - value / self.y_ticks[-1] * (_HEIGHT - _BOTTOM - _TOP), 1)


def plot(
    x: FloatArray,
    curves: dict[str, FloatArray],
    labels: tuple[str, str],
    words: Words,
    marks: Sequence[tuple[str, float, float]] = (),
    top: float = 0.0,
) -> Html:
    """Plot named curves against `x`, from the origin, cut off at `top` if given. `marks` are named points."""
    if not top:
        highest = max(1e-3, *(float(np.nanmax(curve)) for curve in curves.values()))
        top = highest * (1 + 0.08 * len(curves))  # room for the key
    axes = _Axes(_ticks(float(x.max())), _ticks(top))
    parts = [*_grid(axes, words), *_axis_labels(*labels), *_curves(axes, x, curves)]
    for name, at, value in marks:
        across, down = axes.across(at), axes.down(value)
        parts += [tag("circle", cx=across, cy=down, r=2.5), tag("text", name, x=across + 5, y=down - 4)]
    return picture(parts, (_WIDTH, _HEIGHT), 75, {"font_size": 10.5}, alt=labels[1].replace(DOSE_UNIT, "").strip())


@lru_cache(maxsize=256)  # the tanks of a site share few scales
def _grid(axes: _Axes, words: Words) -> list[Html]:
    bottom, lines, numbers = axes.down(0), [], []
    for tick in axes.x_ticks:
        lines.append(f"M{axes.across(tick)} {_TOP}V{bottom}")
        numbers.append(tag("text", words.number(tick), x=axes.across(tick), y=bottom + 13, text_anchor="middle"))
    for tick in axes.y_ticks:
        lines.append(f"M{_LEFT} {axes.down(tick)}H{_WIDTH - _RIGHT}")
        numbers.append(tag("text", words.number(tick), x=_LEFT - 4, y=axes.down(tick) + 3, text_anchor="end"))
    return [tag("path", d="".join(lines), stroke="#ddd"), *numbers]


def _axis_labels(x_label: str, y_label: str) -> list[Html]:
    upright = f"translate(10 {(_HEIGHT - _BOTTOM + _TOP) / 2}) rotate(-90)"
    return [
        tag("text", x_label, x=(_WIDTH + _LEFT) / 2, y=_HEIGHT - 5, text_anchor="middle"),
        tag("text", typeset(y_label, _RAISED_IN_SVG), transform=upright, text_anchor="middle"),
    ]


def _curves(axes: _Axes, x: FloatArray, curves: dict[str, FloatArray]) -> list[Html]:
    """Draw the curves, each with its line in the key if it has a name."""
    parts = []
    for number, ((name, curve), (colour, dashes)) in enumerate(zip(curves.items(), _PENS)):
        inside = curve <= axes.y_ticks[-1]
        pen = {"stroke": colour, "stroke_dasharray": dashes or "none", "stroke_width": 1.6, "fill": "none"}
        across, down = axes.across(x[inside]).tolist(), axes.down(curve[inside]).tolist()
        points = " ".join([f"{a},{b}" for a, b in zip(across, down)])
        parts.append(tag("polyline", points=points, **pen))
        if name:
            height = _TOP + 10 + 11 * number
            left = _LEFT + (100 if curve[0] > curve[-1] else 6)  # clear of a curve that falls
            parts += [tag("path", d=f"M{left} {height}h22", **pen), tag("text", name, x=left + 26, y=height + 3)]
    return parts
