"""How the layers look that the plugin loads for the user, or that the user restyles."""

from __future__ import annotations

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QTimer

_HELD = 5000  # ms
_KINDS = QgsWkbTypes.GeometryType
_GREYS = {
    _KINDS.PointGeometry: (QgsMarkerSymbol, {"color": "130,130,130", "outline_color": "255,255,255", "size": "1.8"}),
    _KINDS.LineGeometry: (QgsLineSymbol, {"color": "130,130,130", "width": "0.4"}),
    _KINDS.PolygonGeometry: (QgsFillSymbol, {"style": "no", "color": "white", "outline_color": "110,110,110"}),
}


def grey_if_unstyled(layer: QgsVectorLayer) -> None:
    """Make a newly opened layer grey if it has no style. QGIS picks a random colour, which could pass for a zone's."""
    if layer.geometryType() not in _GREYS or layer.loadDefaultStyle()[1]:
        return
    if layer.renderer().type() == "singleSymbol":  # a KML brings its own symbols
        kind, options = _GREYS[layer.geometryType()]
        layer.renderer().setSymbol(kind.createSimple(options))


def hold_symbols(layer: QgsMapLayer) -> None:
    """Hold a layer's symbols before removal or restyling: QGIS crashes if their expressions go as it starts to draw."""
    if isinstance(layer, QgsVectorLayer) and layer.renderer() is not None:
        held = [layer.renderer().clone()]  # which shares them
        QTimer.singleShot(_HELD, lambda: held.clear())


def keep_gravest_on_top(zones: QgsVectorLayer) -> None:
    """Raise a zone's symbol that the user picked: it starts at the lowest level, where milder zones would hide it."""
    renderer = zones.renderer()
    if not isinstance(renderer, QgsCategorizedSymbolRenderer) or renderer.classAttribute() != "zone":
        return
    categories = renderer.categories()
    lowest = [n for n, each in enumerate(categories) if not any(part.renderingPass() for part in each.symbol())]
    if not renderer.usingSymbolLevels() or not lowest:
        return
    reach: dict[str, float] = {}
    for zone in zones.getFeatures():
        reach[zone["zone"]] = max(reach.get(zone["zone"], 0), zone["radius_m"] or 0)
    hold_symbols(zones)
    for n in lowest:
        milder = sum(other > reach.get(categories[n].value(), 0) for other in reach.values())
        symbol = categories[n].symbol().clone()
        for part in symbol:
            part.setRenderingPass(2 * milder + 1)  # that of its fill in zone_style
        renderer.updateCategorySymbol(n, symbol)
    zones.triggerRepaint()
