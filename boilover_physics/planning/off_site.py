"""What lies beyond the fence: the targets' parts, the scenarios that get there, and the ground that no area covers."""

from __future__ import annotations

import numpy as np

from ..core.findings import MISSING, Cause, Finding, finding_of, grouped
from ..core.layer import Crs, Geometry, Shape, texts
from ..ground import wkb
from ..ground.around import AroundPlace, AroundShape
from ..ground.features import Features
from ..inventory.counting import KINDS
from ..inventory.site import Site
from ..models.base import FloatArray
from ..run.scenarios import Scenarios

# All areas from this size up [m²] cover ground, and so many of the smaller. The rest would cost a long overlay.
_LARGE, _MOST_SMALL = 2000.0, 2000

_OUTSIDE_SITE = Cause(
    "outside_site", "It is {distance:.0f} m outside the site, so that boundary may be the wrong one.", MISSING
)


def seen_from_scenario(
    features: Features, scenarios: Scenarios, scenario: int, geometry: Geometry
) -> AroundPlace | AroundShape:
    if scenario in scenarios.origins:
        return AroundShape(features, scenarios.origins[scenario], geometry)
    return AroundPlace(features, scenarios.lon[scenario], scenarios.lat[scenario])


def parts_within(
    features: Features,
    around: AroundPlace | AroundShape,
    near: tuple[np.ndarray, FloatArray, FloatArray],
    radius: float,
) -> tuple[np.ndarray, FloatArray]:
    """Give those of the features `near` that a zone may touch, and the size of each inside. Few need to be measured."""
    rows, least, most = near
    held, cut = rows[most <= radius], rows[(least <= radius) & (most > radius)]
    parts = around.size_within(cut, radius) if len(cut) else np.empty(0)
    return np.concatenate([held, cut]), np.concatenate([features.size[held], parts])


def shapes_outside(shapes: list[bytes | None], site: Shape, geometry: Geometry) -> list[bytes | None]:
    paths, bounds = wkb.read(shapes), geometry.bounds(site)
    shapes = list(shapes)
    if not len(paths.size):
        return shapes
    touching = (np.minimum.reduceat(paths.xy, paths.start) <= bounds[2:]) & (
        np.maximum.reduceat(paths.xy, paths.start) >= bounds[:2]
    )
    for row in np.unique(paths.owner[touching.all(axis=1)]):
        shapes[row] = geometry.dump(geometry.difference(geometry.load(shapes[row] or b""), site)) or None
    return shapes


def clearances(scenarios: Scenarios, site: Features, geometry: Geometry) -> FloatArray:
    """Give how far [m] each scenario is inside the site."""
    return np.array([seen_from_scenario(site, scenarios, each, geometry).clearance() for each in range(len(scenarios))])


def site_findings(scenarios: Scenarios, site: Site | None, geometry: Geometry) -> list[Finding]:
    """Give what is doubtful about the site, such as tanks outside it. A given scenario may be a pipeline out there."""
    if site is None:
        return []
    crs = site.rings.crs
    outline = Features([geometry.dump(site.outline(crs, geometry))], crs)
    firsts = {
        (scenarios.number[each], scenarios.name[each]): each for each in np.flatnonzero(~scenarios.is_given).tolist()
    }
    remarks = texts(len(scenarios))
    for scenario in firsts.values():
        (distance,) = seen_from_scenario(outline, scenarios, scenario, geometry).distance(np.array([0]))
        if distance > 0:
            remarks[scenario] = _OUTSIDE_SITE(distance=max(distance, 1.0))
    return [*grouped(remarks, scenarios.name), *map(finding_of, site.notices)]


def open_ground(
    scenarios: Scenarios, site: Shape, areas: list[bytes | None], sizes: FloatArray, crs: Crs, geometry: Geometry
) -> FloatArray:
    """Give the area [m²] in each zone of each scenario that neither the site nor any of the targets' `areas` covers."""
    largest = np.argsort(-sizes, kind="stable")[: (sizes >= _LARGE).sum() + _MOST_SMALL]
    covered = geometry.union([site, *(geometry.load(areas[row] or b"") for row in largest.tolist())])
    cover = Features([geometry.dump(part) for part in geometry.parts(covered)], crs)
    ground = np.zeros(scenarios.radii.shape)
    for scenario, radii in enumerate(scenarios.radii):
        around = seen_from_scenario(cover, scenarios, scenario, geometry)
        near = around.near(radii[-1])
        for zone in np.flatnonzero(~np.isnan(radii)):
            whole = around.area_within(radii[zone])
            rest = whole - parts_within(cover, around, near, radii[zone])[1].sum()
            # The least part of a person raises the gravity, so the noise of this difference must not count.
            ground[scenario, zone] = rest if rest > 1e-5 * whole else 0.0
    return ground


def people_on(ground: FloatArray, land_density: float) -> FloatArray:
    return np.round(ground * land_density / KINDS["open_ground"].unit, 6)
