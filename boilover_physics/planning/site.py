"""The site's boundary: what lies inside it is not exposed."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.feedback import Feedback
from ..core.layer import Crs, Geometry, Layer
from ..core.messages import say
from ..errors import InputError
from ..ground import wkb
from ..inventory.surroundings import enclosures
from ..results.run import Run


def site_outline(site: Layer, stated_crs: str | None, crs: Crs, geometry: Geometry, feedback: Feedback) -> Any:
    """The site as one geometry in `crs`."""
    paths, own = enclosures(site, geometry, stated_crs, feedback.option("site_crs"))
    rings = np.split(np.column_stack(crs.from_lonlat(*own.to_lonlat(*paths.xy.T))), paths.start[1:])
    if not all(np.isfinite(ring).all() for ring in rings):
        raise InputError(say("The site cannot be drawn in {crs}. Check its CRS.", crs=crs.name))
    outers = [*np.flatnonzero(~paths.is_hole), len(rings)]
    return geometry.union([geometry.load(wkb.polygon(rings[first:last])) for first, last in zip(outers, outers[1:])])


def site_layer(run: Run, site: Layer, stated_crs: str | None, geometry: Geometry, feedback: Feedback) -> Layer:
    """As a study stores it."""
    crs = run.circles.crs
    outline = geometry.dump(site_outline(site, stated_crs, crs, geometry, feedback))
    return Layer("site", run.stamp(1), [outline], crs, "MultiPolygon")
