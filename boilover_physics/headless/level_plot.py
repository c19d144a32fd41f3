"""Reach and time against the level, drawn with matplotlib."""

from __future__ import annotations

from typing import Any

from matplotlib.figure import Figure

from ..hazards.phenomena import PHENOMENA
from .sheet.fonts import fit_fonts

_PENS = ("o-", "s--", "^:", "v-.", "d-", "x--")


def draw_levels(tank: dict[str, Any]) -> Figure:
    """Plot distances and times against the level. `tank` is what `single_tank` gives."""
    figure = Figure(figsize=(9, 3.8), dpi=130, layout="constrained")
    rows, inputs = tank["levels"], tank["inputs"]
    panels = {
        "Distance from the centre (m)": {zone: [row["distances"][zone] for row in rows] for zone in tank["distances"]},
        "Time (h); neither is safe time": {name: [row[f"{name}_h"] for row in rows] for name in ("onset", "earliest")},
    }
    for number, (label, curves) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(1, 2, number, xlabel="Level (m)", ylabel=label)
        for (name, values), pen in zip(curves.items(), _PENS):
            axes.plot([row["level_m"] for row in rows], values, pen, markersize=4, label=name)
        axes.set(xlim=(0, None), ylim=(0, None))
        axes.grid(color="0.9")
        for text in axes.legend().get_texts():
            text.set_parse_math(False)
    size = f"{inputs['diameter_m']:g} m × {inputs['height_m']:g} m"
    title = f"{PHENOMENA[tank['phenomenon']].label}: {tank['product']}, {size} (method: {tank['method']})"
    figure.suptitle(title, parse_math=False)
    fit_fonts(figure)
    return figure
