"""The QGIS style of a raster."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape

import numpy as np

from ..hazards.thresholds import ThresholdSet
from .styles import OPACITY, plain, ramp

# For what a raster shows besides zones.
_FAINT_RAMP = np.array([(196, 220, 244), (216, 232, 248), (236, 243, 252)])
_OTHER_RAMP = np.array([(84, 39, 143), (175, 110, 200), (240, 215, 245)])


def raster_qml(
    classes: Mapping[float, str], thresholds: ThresholdSet | None, caption: str, properties: Mapping[str, str]
) -> str:
    """`classes` are labelled by their lower limits. What lies below all of them is clear, and bears the `caption`.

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
