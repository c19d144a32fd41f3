"""HTML and SVG for the note. Text is escaped unless it is `Html`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape

import numpy as np

from ..models.base import FloatArray
from .wording import Words

_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 340, 210, 46, 12, 10, 34
_PENS = (
    ("#b10026", ""),
    ("#d95f02", "6 3"),
    ("#333", "2 2"),
    ("#1b6ca8", "8 2 2 2"),
    ("#555", "1 4"),
    ("#000", "10 4"),
)


class Html(str):
    """Markup that is already safe."""


def tag(name: str, *children: object, **attributes: object) -> Html:
    """An element. In an attribute's name, a last underscore is dropped and the others become hyphens."""
    listed = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"' for key, value in attributes.items()
    )
    inner = "".join(child if isinstance(child, Html) else escape(str(child)) for child in children)
    return Html(f"<{name}{listed}>{inner}</{name}>")


def table(header: Sequence[str], rows: Iterable[Sequence[object]], numbers: Iterable[int] = ()) -> Html:
    """`numbers` are the columns to align on the right."""
    right = set(numbers)

    def line(kind: str, cells: Sequence[object]) -> Html:
        return tag("tr", *(tag(kind, cell, **{"class_": "n"} if n in right else {}) for n, cell in enumerate(cells)))

    return tag("table", tag("thead", line("th", header)), tag("tbody", *(line("td", row) for row in rows)))


def bullets(items: Iterable[str], **attributes: object) -> Html:
    listed = [tag("li", item) for item in items if item]
    return tag("ul", *listed, **attributes) if listed else Html()


def _ticks(top: float) -> FloatArray:
    decade = 10 ** np.floor(np.log10(top / 5))
    step = next(factor * decade for factor in (1, 2, 2.5, 5, 10) if factor * decade * 5 >= top)
    return np.arange(np.ceil(top / step - 1e-9) + 1) * step


def plot(
    x: FloatArray,
    curves: dict[str, FloatArray],
    labels: tuple[str, str],
    words: Words,
    marks: Sequence[tuple[str, float, float]] = (),
    top: float = 0.0,
) -> Html:
    """Named curves against `x`, from the origin, cut off at `top` if given. `marks` are named points."""
    x_ticks = _ticks(float(x.max()))
    y_ticks = _ticks(
        top or max(1e-3, *(float(np.nanmax(curve)) for curve in curves.values())) * (1 + 0.08 * len(curves))
    )

    def across(value: FloatArray | float) -> FloatArray:
        return np.round(_LEFT + value / x_ticks[-1] * (_WIDTH - _LEFT - _RIGHT), 1)

    def down(value: FloatArray | float) -> FloatArray:
        return np.round(_HEIGHT - _BOTTOM - value / y_ticks[-1] * (_HEIGHT - _BOTTOM - _TOP), 1)

    grid = [f"M{across(tick)} {_TOP}V{down(0)}" for tick in x_ticks] + [
        f"M{_LEFT} {down(tick)}H{_WIDTH - _RIGHT}" for tick in y_ticks
    ]
    parts = [
        tag("path", d="".join(grid), stroke="#ddd"),
        *(tag("text", words.number(tick), x=across(tick), y=down(0) + 13, text_anchor="middle") for tick in x_ticks),
        *(tag("text", words.number(tick), x=_LEFT - 4, y=down(tick) + 3, text_anchor="end") for tick in y_ticks),
        tag("text", labels[0], x=(_WIDTH + _LEFT) / 2, y=_HEIGHT - 5, text_anchor="middle"),
        tag(
            "text",
            labels[1],
            transform=f"translate(10 {(_HEIGHT - _BOTTOM + _TOP) / 2}) rotate(-90)",
            text_anchor="middle",
        ),
    ]
    for number, ((name, curve), (colour, dashes)) in enumerate(zip(curves.items(), _PENS)):
        inside = curve <= y_ticks[-1]
        pen = {"stroke": colour, "stroke_dasharray": dashes or "none", "stroke_width": 1.6, "fill": "none"}
        parts.append(
            tag("polyline", points=" ".join(f"{a},{b}" for a, b in zip(across(x[inside]), down(curve[inside]))), **pen)
        )
        if name:
            height = _TOP + 10 + 11 * number
            parts += [tag("path", d=f"M{_LEFT + 6} {height}h22", **pen), tag("text", name, x=_LEFT + 32, y=height + 3)]
    for name, at, value in marks:
        parts += [
            tag("circle", cx=across(at), cy=down(value), r=2.5),
            tag("text", name, x=across(at) + 5, y=down(value) - 4),
        ]
    return tag("svg", *parts, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", role="img", aria_label=labels[1])
