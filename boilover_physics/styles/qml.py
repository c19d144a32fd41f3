"""The XML in which QGIS stores a style."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from html import escape

# Within the layer, a translucent fill replaces what it covers. QGIS calls this the blending mode Source.
REPLACING = "<featureBlendMode>13</featureBlendMode>"

# Placements of labels.
ALONG_EDGE = 'placement="7" placementFlags="9" priority="3" maxCurvedCharAngleIn="25" maxCurvedCharAngleOut="-25"'
BESIDE_SYMBOL = 'placement="6" predefinedPositionOrder="T,B,R,L,TR,TL,BR,BL" offsetType="1" dist="0.7" priority="9"'


def rgba(colour: tuple[int, int, int], opacity: float = 1.0) -> str:
    return "{},{},{},{}".format(*colour, round(255 * opacity))


def symbol_layer(
    kind: str, level: int, rules: Mapping[str, str] | None = None, locked: bool = False, **options: object
) -> str:
    """Write a symbol layer. `rules` are expressions, by the property each sets. A `locked` layer keeps its colour."""
    listed = "".join(f'<Option type="QString" name="{name}" value="{value}"/>' for name, value in options.items())
    return (
        f'<layer class="{kind}" pass="{level}" enabled="1" locked="{locked:d}"><Option type="Map">{listed}</Option>'
        f"{properties(rules) if rules else ''}</layer>"
    )


def properties(rules: Mapping[str, str]) -> str:
    listed = "".join(
        f'<Option type="Map" name="{name}"><Option type="bool" name="active" value="true"/>'
        f'<Option type="QString" name="expression" value="{escape(expression)}"/>'
        '<Option type="int" name="type" value="3"/></Option>'
        for name, expression in rules.items()
    )
    return (
        f'<data_defined_properties><Option type="Map"><Option type="Map" name="properties">{listed}</Option>'
        '<Option type="QString" name="type" value="collection"/></Option></data_defined_properties>'
    )


def categorised(field: str, legend: Sequence[tuple[str, str]], kind: str, symbols: Sequence[str], more: str) -> str:
    """Write a whole style. `legend` has a value of `field` and a label for each symbol."""
    categories = "".join(
        f'<category render="true" symbol="{n}" value="{escape(value)}" label="{escape(label)}"/>'
        for n, (value, label) in enumerate(legend)
    )
    drawn = "".join(f'<symbol type="{kind}" name="{n}" alpha="1">{symbol}</symbol>' for n, symbol in enumerate(symbols))
    return (
        f'<qgis version="3.22.0" labelsEnabled="{int("<labeling" in more)}" '
        'styleCategories="Symbology|Labeling|Rendering">'
        f'<renderer-v2 type="categorizedSymbol" attr="{field}" symbollevels="1">'
        f"<categories>{categories}</categories><symbols>{drawn}</symbols></renderer-v2>"
        f"<blendMode>0</blendMode>{more}</qgis>"
    )


def single(kind: str, symbol: str) -> str:
    """Write a whole style, with one symbol for all features."""
    return (
        '<qgis version="3.22.0" styleCategories="Symbology"><renderer-v2 type="singleSymbol">'
        f'<symbols><symbol type="{kind}" name="0" alpha="1">{symbol}</symbol></symbols></renderer-v2></qgis>'
    )


def inside(room: str) -> str:
    """Write the placement of a label that lies wholly within `room`, an expression for a polygon."""
    return (
        'placement="4" fitInPolygonOnly="1" priority="3" geometryGeneratorEnabled="1" '
        f'geometryGeneratorType="PolygonGeometry" geometryGenerator="{escape(room)}"'
    )


def labels(expression: str, size: float, placement: str, weight: int = 50, obstacle: bool = False) -> str:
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
