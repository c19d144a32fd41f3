"""Colours, and the QGIS styles (QML) that both hosts give to results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape

import numpy as np

from ..core.layer import Style
from ..core.messages import say, translate
from ..hazards.thresholds import ThresholdSet
from . import expressions, qml

Colour = tuple[int, int, int]
BLACK, WHITE, RED, AMBER, _BLUE = (20, 20, 20), (255, 255, 255), (203, 24, 29), (253, 174, 97), (0, 114, 255)

# Lightness rises all the way, so the order survives greyscale and colour blindness.
_RAMP = np.array([(222, 28, 40), (255, 138, 28), (255, 226, 64)])
_FREED_RAMP = np.array([(66, 146, 198), (140, 190, 225), (208, 228, 245)])
_RAISED_RAMP = np.array([(63, 0, 125), (122, 1, 119), (197, 27, 138)])
_LOWERED_RAMP = np.array([(0, 68, 27), (0, 109, 44), (65, 171, 93)])
_SLATE = (52, 58, 70)
_SELECTED = (255, 255, 0)  # as in QGIS
_DASHES = ("solid", "dash", "dot", "dash dot", "dash dot dot", "dash")
_ZONE_LABEL = "tank_id || ' ' || zone || ' ' || ceil(radius_m) || ' m'"
_SHIFT_LABEL = 'concat("from", \' → \', "to")'
OPACITY = 0.6  # of fills. With less, the ground decides their hue.
OUTLINE = 0.4  # mm, around a fill

# For what a raster shows besides zones.
_FAINT_RAMP = np.array([(196, 220, 244), (216, 232, 248), (236, 243, 252)])
_OTHER_RAMP = np.array([(84, 39, 143), (175, 110, 200), (240, 215, 245)])


@dataclass(frozen=True)
class Swatch:
    """How one value of a field is drawn."""

    value: str
    label: str
    colour: Colour
    dash: str = "solid"
    filled: bool = True
    hatched: bool = False  # in place of a fill

    @property
    def opacity(self) -> float:
        """Give the opacity of an area's fill. Outlines and points are opaque."""
        return OPACITY if self.filled else 0.0

    @property
    def outline(self) -> Colour:
        """Give the colour of an area's outline: darker than its fill, to stand out on a pale map and in greyscale."""
        return _darker(self.colour, 0.62) if self.filled else self.colour

    @property
    def rim(self) -> Colour:
        """Give the colour of the rim that sets a point or an unfilled outline off from any ground."""
        return WHITE if sum(self.colour) < 330 else BLACK


def _darker(colour: Colour, share: float) -> Colour:
    red, green, blue = (round(share * part) for part in colour)
    return red, green, blue


def ramp(count: int, stops: np.ndarray = _RAMP) -> list[Colour]:
    red, green, blue = (np.interp(np.linspace(0, 2, count), (0, 1, 2), part).astype(int).tolist() for part in stops.T)
    return list(zip(red, green, blue))


def zone_swatches(thresholds: ThresholdSet, language: str) -> list[Swatch]:
    """Give a swatch for each zone, from the most severe outwards."""
    return [
        Swatch(zone.name, f"{zone.name} – {translate(zone.criterion, language)}", colour)
        for zone, colour in zip(thresholds.zones, ramp(len(thresholds.zones)))
    ]


def tank_swatches(language: str) -> list[Swatch]:
    return [
        Swatch("ok", translate(say("Tank with zones"), language), _SLATE),
        Swatch("no_boilover", translate(say("Tank without zones"), language), WHITE),
        Swatch("invalid", translate(say("Invalid tank: zones missing"), language), _BLUE),
    ]


def change_swatches(language: str) -> list[Swatch]:
    """Give a swatch for each kind of change: outlines only, since the zones overlap."""
    marks = {
        "missing": (say("Zone missing"), _BLUE, "solid"),
        "grown": (say("Zone larger"), RED, "solid"),
        "added": (say("Zone added"), RED, "dash"),
        "moved": (say("Zone moved"), BLACK, "dash"),
        "reclassed": (say("Other class or kinetics"), (122, 1, 119), "dot"),
        "shrunk": (say("Zone smaller"), (0, 109, 44), "solid"),
        "removed": (say("Zone removed"), (0, 109, 44), "dash"),
    }
    return [
        Swatch(value, translate(label, language), colour, dash, False) for value, (label, colour, dash) in marks.items()
    ]


def footprint_swatch(language: str) -> Swatch:
    return Swatch("bleve", translate(say("LPG flame on the ground"), language), (60, 0, 0), filled=False)


def plain(text: str) -> str:
    """Put a mark of no width in each "[%" of `text`, which a QGIS label or legend would run as an expression."""
    return text.replace("[%", "[\u200b%")


def _style(field: str, swatches: Sequence[Swatch], kind: str, symbols: list[str], more: str) -> Style:
    text = qml.categorised(field, [(swatch.value, plain(swatch.label)) for swatch in swatches], kind, symbols, more)
    return Style(text, field, {swatch.value: swatch.colour for swatch in swatches}, tuple(s.label for s in swatches))


def _outline(swatch: Swatch, level: int, width: float) -> str:
    colour = qml.rgba(swatch.outline)
    return qml.symbol_layer(
        "SimpleLine", level, locked=swatch.filled, line_color=colour, line_style=swatch.dash, line_width=width
    )


def _fill(swatch: Swatch, level: int) -> str:
    return qml.symbol_layer("SimpleFill", level, color=qml.rgba(swatch.colour, swatch.opacity), outline_style="no")


def _area_symbols(swatches: Sequence[Swatch]) -> list[str]:
    """Earlier swatches lie on top, and all outlines above all fills."""

    def symbol(swatch: Swatch, level: int) -> str:
        above = level + len(swatches)
        if swatch.hatched:
            colour = qml.rgba(swatch.colour)
            hatch = qml.symbol_layer("SimpleFill", above, color=colour, style="b_diagonal", outline_style="no")
            return hatch + _outline(swatch, above, 0.3)
        if swatch.filled:
            return _fill(swatch, level) + _outline(swatch, above, OUTLINE)
        casing = qml.symbol_layer("SimpleLine", level, locked=True, line_color=qml.rgba(swatch.rim), line_width=0.9)
        return casing + _outline(swatch, above, 0.6)

    return [symbol(swatch, len(swatches) - n) for n, swatch in enumerate(swatches)]


def area_style(field: str, swatches: Sequence[Swatch], label: str = "") -> Style:
    """Style areas that may overlap. `label` is an expression, and follows their edge."""
    blending = qml.REPLACING if any(swatch.filled for swatch in swatches) else ""
    return _style(field, swatches, "fill", _area_symbols(swatches), blending + qml.labels(label, 8, qml.ALONG_EDGE))


def merged_style(field: str, swatches: Sequence[Swatch], font: float = 8, label: str = "") -> Style:
    """Style areas that do not overlap, each named inside. They stay vector in a PDF."""
    label = label or (field if swatches[0].filled else "")
    labels = qml.labels(label, font, qml.inside(expressions.room_for_text(font)), 75)
    return _style(field, swatches, "fill", _area_symbols(swatches), labels)


def zone_style(
    swatches: Sequence[Swatch], label: str = _ZONE_LABEL, is_small_site: str = expressions.FEW_ZONES
) -> Style:
    """Style circles to look merged into bands, with the circles of some tanks on top.

    From the mildest zone inwards, every outline is drawn and then every fill. A fill replaces what it covers, so only
    the outer half of the outermost outlines is left, and no colours pile up.
    """
    top, symbols, is_picked = 2 * len(swatches), [], expressions.is_picked(is_small_site)
    for n, (swatch, dash) in enumerate(zip(swatches, _DASHES)):
        level = top - 2 * (n + 1)
        band = _outline(swatch, level, 2 * OUTLINE) + _fill(swatch, level + 1)
        thin = _circle(top, _darker(swatch.colour, 0.4), dash, 0.3, is_small_site)
        bold = _circle(top + 1, WHITE, "solid", 1.2, is_picked) + _circle(
            top + 2, swatch.outline, "solid", 0.7, is_picked
        )
        symbols.append(band + thin + bold)
    labels = qml.labels(expressions.circle_label(label, is_small_site), 8, qml.ALONG_EDGE)
    return _style("zone", swatches, "fill", symbols, qml.REPLACING + labels)


def _circle(level: int, colour: Colour, dash: str, width: float, is_drawn: str) -> str:
    """A circle's outline, drawn where `is_drawn` holds. It is clear in the legend, where no rule applies."""
    rules = {"enabled": is_drawn, "outlineColor": f"'{qml.rgba(colour)}'"}
    return qml.symbol_layer(
        "SimpleLine", level, rules, locked=True, line_color=qml.rgba(colour, 0), line_style=dash, line_width=width
    )


def shift_style(
    is_growth: bool, zones: Sequence[str], levels: Sequence[str], others: Sequence[str], language: str
) -> Style:
    """Style ground that changes rank, by the more severe of the two. Levels are hatched, and `others` outlined."""

    def label(name: str) -> str:
        return translate(say("Now {rank}", rank=name) if is_growth else say("No longer {rank}", rank=name), language)

    fills = ramp(len(zones), _RAMP if is_growth else _FREED_RAMP)
    lines = ramp(len(levels), _RAISED_RAMP if is_growth else _LOWERED_RAMP)
    swatches = [Swatch(name, label(name), colour) for name, colour in zip(zones, fills)]
    swatches += [
        Swatch(name, label(name), colour, filled=False, hatched=True)
        for name, colour in zip(levels, lines)
        if name not in zones
    ]
    outlines = ramp(max(len(others), 1), _RAISED_RAMP if is_growth else _LOWERED_RAMP)
    swatches += [Swatch(name, label(name), colour, "dash", False) for name, colour in zip(others, outlines)]
    return merged_style("to" if is_growth else "from", swatches, label=_SHIFT_LABEL)


def point_style(field: str, swatches: Sequence[Swatch], label: str = "", size: float = 2.0, font: float = 8) -> Style:
    symbols = [
        qml.symbol_layer(
            "SimpleMarker", 0, name="circle", color=qml.rgba(swatch.colour), outline_color="0,0,0,255", size=size
        )
        for swatch in swatches
    ]
    labels = qml.labels(label, font, f'placement="0" dist="{size / 2}" distUnits="MM" priority="9"', obstacle=True)
    return _style(field, swatches, "marker", symbols, labels)


def tank_style(field: str, swatches: Sequence[Swatch], label: str = "", size: float = 1.5, font: float = 8) -> Style:
    """Style points at the true size of their field diameter_m, but at least `size` [mm]. Later swatches lie on top."""
    symbols = [_tank_symbol(swatch, level, size) for level, swatch in enumerate(swatches)]
    return _style(field, swatches, "marker", symbols, qml.labels(label, font, qml.BESIDE_SYMBOL, obstacle=True))


def _tank_symbol(swatch: Swatch, level: int, size: float) -> str:
    if swatch.value == "invalid":  # its zones are missing, which must catch the eye
        size *= 1.8
    rules = {
        "fillColor": f"if({expressions.IS_SELECTED}, '{qml.rgba(_SELECTED)}', '{qml.rgba(swatch.colour)}')",
        "outlineColor": f"if({expressions.IS_SELECTED}, '{qml.rgba(BLACK)}', '{qml.rgba(swatch.rim)}')",
    }
    return _disc(swatch, level, size, expressions.true_size("diameter_m", size) | rules)


def inventory_qml(diameter_field: str) -> str:
    """Write the style of a layer of tanks that we make for the user to edit."""
    swatch, size = Swatch("", "", (90, 110, 130)), 2.0
    return qml.single("marker", _disc(swatch, 0, size, expressions.true_size(diameter_field, size)))


def _disc(swatch: Swatch, level: int, size: float, rules: Mapping[str, str]) -> str:
    at_least = f"3x:0,0,1,{size},0,0"
    # Without a part in millimetres, the legend would enlarge the disc to a tenth of a map unit, even of a degree.
    dot = qml.symbol_layer("SimpleMarker", level, color=qml.rgba(swatch.colour), outline_style="no", size=size)
    return dot + qml.symbol_layer(
        "EllipseMarker",
        level,
        rules,
        symbol_name="circle",
        color=qml.rgba(swatch.colour),
        outline_color=qml.rgba(swatch.rim),
        outline_width=0.15,
        symbol_width=expressions.NO_SIZE,
        symbol_height=expressions.NO_SIZE,
        symbol_width_unit="MapUnit",
        symbol_height_unit="MapUnit",
        symbol_width_map_unit_scale=at_least,
        symbol_height_map_unit_scale=at_least,
    )


def status_style(field: str, marks: Mapping[str, tuple[str, Colour]], language: str, label: str = "tank_id") -> Style:
    """Style tanks, with a legend and a colour for each value of `field`. `label` is an expression."""
    if field == "status":
        marks = {**marks, "invalid": (say("Invalid tank"), _BLUE)}
    swatches = [Swatch(value, translate(words, language), colour) for value, (words, colour) in marks.items()]
    return tank_style(field, swatches, label, 2.0)


def mark_style(field: str, swatches: Sequence[Swatch], kind: str) -> Style:
    """Style a user's points, lines or polygons."""
    if kind.endswith("LineString"):
        lines = [
            qml.symbol_layer("SimpleLine", 0, line_color=qml.rgba(swatch.colour), line_width=1) for swatch in swatches
        ]
        return _style(field, swatches, "line", lines, "")
    if kind.endswith("Polygon"):  # a fill would mix with that of the zones beneath, or hide them
        return area_style(field, [replace(swatch, filled=False) for swatch in swatches])
    return point_style(field, swatches)


def arrow_style(field: str, swatches: Sequence[Swatch], widths: Sequence[float], label: str) -> Style:
    """Style arrows, earlier swatches on top. Each keeps to its right, so that one coming back does not hide it."""
    symbols = [
        _arrow_symbol(swatch, width, len(swatches) - n) for n, (swatch, width) in enumerate(zip(swatches, widths))
    ]
    labels = qml.labels(label, 7, 'placement="2" placementFlags="4" dist="2.2" distUnits="MM" priority="3"')
    return _style(field, swatches, "line", symbols, labels)


def _arrow_symbol(swatch: Swatch, width: float, level: int) -> str:
    colour, aside = qml.rgba(swatch.colour), 0.9 if swatch.dash == "solid" else 0.3
    shaft = qml.symbol_layer(
        "SimpleLine", level, line_color=colour, line_style=swatch.dash, line_width=width, offset=aside
    )
    head = qml.symbol_layer(
        "SimpleMarker", 0, name="filled_arrowhead", color=colour, outline_style="no", size=3 + 2 * width
    )
    # Half-way, since heads would pile up under the tanks' marks.
    tip = qml.symbol_layer("MarkerLine", level, placement="centralpoint", rotate=1, offset=aside)
    return shaft + tip.replace("</layer>", f'<symbol type="marker" name="@{level}@1" alpha="1">{head}</symbol></layer>')


def raster_qml(
    classes: Mapping[float, str], thresholds: ThresholdSet | None, caption: str, properties: Mapping[str, str]
) -> str:
    """Style a raster by `classes`, labelled by their lower limits. What lies below them is clear, and bears `caption`.

    Doses come with their `thresholds`. No class but a zone has a zone's colour.
    """
    zones = thresholds.zones if thresholds else ()
    colours = {zone.dose: colour for zone, colour in zip(zones, ramp(len(zones)))}
    others = sorted(set(classes) - set(colours), reverse=True)
    colours |= dict(zip(others, ramp(len(others), _FAINT_RAMP if thresholds else _OTHER_RAMP)))
    options = "".join(
        f'<Option type="QString" name="boilover/{name}" value="{escape(value)}"/>' for name, value in properties.items()
    )
    limits = sorted(classes)
    items = [f'<item value="{limits[0]}" color="#ffffff" alpha="0" label="{escape(caption)}"/>'] + [
        f'<item value="{upper}" color="#{bytes(colours[lower]).hex()}" '
        f'alpha="{110 if zones and lower in others else 255}" '
        f'label="{escape(plain(classes[lower]))}"/>'
        for lower, upper in zip(limits, [*limits[1:], "inf"])
    ]
    return (
        '<qgis version="3.22.0"><pipe><rasterrenderer type="singlebandpseudocolor" band="1" '
        f'opacity="{OPACITY}" '
        f'classificationMin="0" classificationMax="{limits[-1]}"><rastershader>'
        '<colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0">'
        f"{''.join(items)}</colorrampshader></rastershader></rasterrenderer></pipe><blendMode>0</blendMode>"
        f'<customproperties><Option type="Map">{options}</Option></customproperties></qgis>'
    )
