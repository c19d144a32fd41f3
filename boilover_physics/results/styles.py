"""Colours, and the QGIS styles (QML) that both hosts give to results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

from ..core.layer import Style
from ..core.messages import say, translate
from ..hazards.thresholds import ThresholdSet

Colour = tuple[int, int, int]
BLACK, WHITE, RED, AMBER, _BLUE = (20, 20, 20), (255, 255, 255), (203, 24, 29), (253, 174, 97), (0, 114, 255)

# Lightness rises all the way, so the order survives greyscale and colour blindness.
_RAMP = np.array([(227, 74, 68), (253, 166, 90), (255, 240, 170)])
_FREED_RAMP = np.array([(66, 146, 198), (140, 190, 225), (208, 228, 245)])
_RAISED_RAMP = np.array([(63, 0, 125), (122, 1, 119), (197, 27, 138)])
_LOWERED_RAMP = np.array([(0, 68, 27), (0, 109, 44), (65, 171, 93)])
_DASHES = ("solid", "dash", "dot", "dash dot", "dash dot dot", "dash")
_SHIFT_LABEL = 'concat("from", \' → \', "to")'
_MULTIPLY = "<blendMode>6</blendMode>"  # shows the map beneath, and keeps the colours exact on white


@dataclass(frozen=True)
class Swatch:
    """How one value of a field is drawn."""

    value: str
    label: str
    colour: Colour
    dash: str = "solid"
    filled: bool = True
    hatched: bool = False  # in place of a fill


def _ramp(count: int, stops: np.ndarray = _RAMP) -> list[Colour]:
    red, green, blue = (np.interp(np.linspace(0, 2, count), (0, 1, 2), part).astype(int).tolist() for part in stops.T)
    return list(zip(red, green, blue))


def zone_swatches(thresholds: ThresholdSet, language: str) -> list[Swatch]:
    """From the most severe zone outwards."""
    return [
        Swatch(zone.name, f"{zone.name} – {translate(zone.criterion, language)}", colour, dash)
        for zone, colour, dash in zip(thresholds.zones, _ramp(len(thresholds.zones)), _DASHES)
    ]


def tank_swatches(language: str) -> list[Swatch]:
    return [
        Swatch("ok", translate(say("Tank with zones"), language), BLACK),
        Swatch("no_boilover", translate(say("Tank without zones"), language), WHITE),
        Swatch("invalid", translate(say("Invalid tank: zones missing"), language), _BLUE),
    ]


def change_swatches(language: str) -> list[Swatch]:
    """Outlines only, since the zones overlap."""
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
    """`text` with a mark of no width in each "[%", which a QGIS label or legend would run as an expression."""
    return text.replace("[%", "[\u200b%")


def _rgba(colour: Colour) -> str:
    return "{},{},{},255".format(*colour)


def _symbol_layer(kind: str, level: int, **options: object) -> str:
    listed = "".join(f'<Option type="QString" name="{name}" value="{value}"/>' for name, value in options.items())
    return f'<layer class="{kind}" pass="{level}" enabled="1"><Option type="Map">{listed}</Option></layer>'


def _style(field: str, swatches: Sequence[Swatch], kind: str, symbols: list[str], more: str) -> Style:
    categories = "".join(
        f'<category render="true" symbol="{n}" value="{escape(swatch.value)}" label="{escape(plain(swatch.label))}"/>'
        for n, swatch in enumerate(swatches)
    )
    drawn = "".join(f'<symbol type="{kind}" name="{n}" alpha="1">{symbol}</symbol>' for n, symbol in enumerate(symbols))
    qml = (
        f'<qgis version="3.22.0" labelsEnabled="{int("<labeling" in more)}" '
        'styleCategories="Symbology|Labeling|Rendering">'
        f'<renderer-v2 type="categorizedSymbol" attr="{field}" symbollevels="1">'
        f"<categories>{categories}</categories><symbols>{drawn}</symbols></renderer-v2>{more}</qgis>"
    )
    return Style(qml, field, {swatch.value: swatch.colour for swatch in swatches}, tuple(s.label for s in swatches))


def _labels(expression: str, size: float, placement: str, weight: int = 50, obstacle: bool = False) -> str:
    if not expression:
        return ""
    style = "Bold" if weight > 50 else "Regular"  # Qt 6 counts weights on another scale
    return (
        f'<labeling type="simple"><settings><text-style fieldName="{escape(expression)}" isExpression="1" '
        f'allowHtml="0" fontSize="{size}" fontWeight="{weight}" namedStyle="{style}" '
        'fontSizeUnit="Point" textColor="0,0,0,255" '
        'textOpacity="1"><text-buffer bufferDraw="1" bufferSize="0.5" bufferSizeUnits="MM" '
        f'bufferColor="255,255,255,255" bufferOpacity="1"/></text-style><placement {placement}/>'
        f'<rendering drawLabels="1" obstacle="{obstacle:d}" obstacleFactor="2" labelPerPart="1"/></settings></labeling>'
    )


def _area_symbol(swatch: Swatch, fill_level: int, line_level: int) -> str:
    def outline(colour: Colour, width: float) -> str:
        return _symbol_layer(
            "SimpleLine", line_level, line_color=_rgba(colour), line_style=swatch.dash, line_width=width
        )

    if swatch.hatched:
        hatch = _symbol_layer(
            "SimpleFill", line_level, color=_rgba(swatch.colour), style="b_diagonal", outline_style="no"
        )
        return hatch + outline(swatch.colour, 0.3)
    if not swatch.filled:
        return outline(swatch.colour, 0.6)
    fill = _symbol_layer("SimpleFill", fill_level, color=_rgba(swatch.colour), outline_style="no")
    return fill + outline((0, 0, 0), 0.2)


def area_style(
    field: str, swatches: Sequence[Swatch], label: str = "", along_edge: bool = True, font: float = 8
) -> Style:
    """Earlier swatches lie on top, and all outlines above all fills. `label` is an expression."""
    symbols = [_area_symbol(swatch, len(swatches) - n, len(swatches) + 1) for n, swatch in enumerate(swatches)]
    curved = 'placement="7" placementFlags="9" priority="3" maxCurvedCharAngleIn="25" maxCurvedCharAngleOut="-25"'
    inside = 'placement="4" fitInPolygonOnly="1" priority="3"'
    labels = _labels(label, font, curved) if along_edge else _labels(label, font, inside, 75)
    return _style(field, swatches, "fill", symbols, _MULTIPLY + labels)


def merged_style(field: str, swatches: Sequence[Swatch], font: float = 8) -> Style:
    """For areas that do not overlap, each named inside."""
    label = field if swatches[0].filled else ""
    return area_style(field, swatches, label, along_edge=False, font=font)


def shift_style(is_growth: bool, zones: Sequence[str], levels: Sequence[str], language: str) -> Style:
    """For ground that changes rank, by the more severe of the two. Levels overlap zones, so they are hatched."""

    def label(name: str) -> str:
        return translate(say("Now {rank}", rank=name) if is_growth else say("No longer {rank}", rank=name), language)

    fills = _ramp(len(zones), _RAMP if is_growth else _FREED_RAMP)
    lines = _ramp(len(levels), _RAISED_RAMP if is_growth else _LOWERED_RAMP)
    swatches = [Swatch(name, label(name), colour) for name, colour in zip(zones, fills)]
    swatches += [
        Swatch(name, label(name), colour, filled=False, hatched=True)
        for name, colour in zip(levels, lines)
        if name not in zones
    ]
    return area_style("to" if is_growth else "from", swatches, _SHIFT_LABEL, along_edge=False)


def point_style(field: str, swatches: Sequence[Swatch], label: str = "", size: float = 2.0, font: float = 8) -> Style:
    symbols = [
        _symbol_layer(
            "SimpleMarker", 0, name="circle", color=_rgba(swatch.colour), outline_color="0,0,0,255", size=size
        )
        for swatch in swatches
    ]
    labels = _labels(label, font, f'placement="0" dist="{size / 2}" distUnits="MM" priority="9"', obstacle=True)
    return _style(field, swatches, "marker", symbols, labels)


def status_style(field: str, marks: Mapping[str, tuple[str, Colour]], language: str, label: str = "tank_id") -> Style:
    """For tanks, with a legend and a colour for each value of `field`. `label` is an expression."""
    if field == "status":
        marks = {**marks, "invalid": (say("Invalid tank"), _BLUE)}
    swatches = [Swatch(value, translate(words, language), colour) for value, (words, colour) in marks.items()]
    return point_style(field, swatches, label)


def mark_style(field: str, swatches: Sequence[Swatch], kind: str) -> Style:
    """For a user's points, lines or polygons."""
    if kind.endswith("LineString"):
        lines = [_symbol_layer("SimpleLine", 0, line_color=_rgba(swatch.colour), line_width=1) for swatch in swatches]
        return _style(field, swatches, "line", lines, "")
    return area_style(field, swatches) if kind.endswith("Polygon") else point_style(field, swatches)


def arrow_style(field: str, swatches: Sequence[Swatch], widths: Sequence[float], label: str) -> Style:
    """Earlier swatches lie on top. Each arrow keeps to its right, so that one coming back does not hide it."""
    symbols = [
        _arrow_symbol(swatch, width, len(swatches) - n) for n, (swatch, width) in enumerate(zip(swatches, widths))
    ]
    labels = _labels(label, 7, 'placement="2" placementFlags="4" dist="2.2" distUnits="MM" priority="3"')
    return _style(field, swatches, "line", symbols, labels)


def _arrow_symbol(swatch: Swatch, width: float, level: int) -> str:
    colour, aside = _rgba(swatch.colour), 0.9 if swatch.dash == "solid" else 0.3
    shaft = _symbol_layer(
        "SimpleLine", level, line_color=colour, line_style=swatch.dash, line_width=width, offset=aside
    )
    head = _symbol_layer(
        "SimpleMarker", 0, name="filled_arrowhead", color=colour, outline_style="no", size=3 + 2 * width
    )
    # Half-way, since heads would pile up under the tanks' marks.
    tip = _symbol_layer("MarkerLine", level, placement="centralpoint", rotate=1, offset=aside)
    return shaft + tip.replace("</layer>", f'<symbol type="marker" name="@{level}@1" alpha="1">{head}</symbol></layer>')


def raster_qml(classes: Mapping[float, str], caption: str, properties: Mapping[str, str]) -> str:
    """`classes` are labelled by their lower limits. What lies below all of them is clear, and bears the `caption`."""
    options = "".join(
        f'<Option type="QString" name="boilover/{name}" value="{escape(value)}"/>' for name, value in properties.items()
    )
    limits = sorted(classes)
    items = [f'<item value="{limits[0]}" color="#ffffff" alpha="0" label="{escape(caption)}"/>'] + [
        f'<item value="{upper}" color="#{bytes(colour).hex()}" alpha="255" label="{escape(plain(classes[lower]))}"/>'
        for lower, upper, colour in zip(limits, [*limits[1:], "inf"], reversed(_ramp(len(limits))))
    ]
    return (
        '<qgis version="3.22.0"><pipe><rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" '
        f'classificationMin="0" classificationMax="{limits[-1]}"><rastershader>'
        '<colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0">'
        f"{''.join(items)}</colorrampshader></rastershader></rasterrenderer></pipe>{_MULTIPLY}"
        f'<customproperties><Option type="Map">{options}</Option></customproperties></qgis>'
    )
