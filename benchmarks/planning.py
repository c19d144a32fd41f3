"""Hazard levels and exposure, against what a script would do with geopandas. Part of headless.py."""

from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from measure import best_times, report

import boilover_physics as boilover


def _ten_terminals(tanks: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    copies = [tanks.set_geometry(tanks.translate(3000 * (n % 5), 3000 * (n // 5))) for n in range(10)]
    return pd.concat(copies, ignore_index=True)


def region(count: int, width: float) -> gpd.GeoDataFrame:
    """Tanks spread evenly at random over a square of `width` [m]."""
    random = np.random.default_rng(0)
    x, y = random.uniform(0, width, (2, count)) + np.array([[600e3], [6600e3]])
    columns = {"diameter": random.uniform(15, 60, count), "product": np.resize(["diesel", "light_crude"], count)}
    return gpd.GeoDataFrame(columns | {"height": 15.0, "prob_class": "E"}, geometry=gpd.points_from_xy(x, y), crs=2154)


def levels_against_dissolve(tanks: gpd.GeoDataFrame, crowded: gpd.GeoDataFrame, settings: dict) -> None:
    """`tanks` are one terminal in a CRS of metres, and `crowded` ten times as many on as much ground."""
    terminal = boilover.hazard_zones(tanks, **settings)
    for name, many, few in [
        ("ten terminals side by side", boilover.hazard_zones(_ten_terminals(tanks), **settings), terminal),
        ("one crowded terminal", boilover.hazard_zones(crowded, default_prob_class="E"), terminal),
        ("a whole region", boilover.hazard_zones(region(3560, 9500)), boilover.hazard_zones(region(356, 3000))),
    ]:
        works = [partial(boilover.planning_zones, zones) for zones in (many, few)]
        ours, fewer, dissolved = best_times(*works, partial(many[["zone", "geometry"]].dissolve, "zone"), repeats=2)
        report(
            f"Hazard levels, {len(many) // 3:,} tanks in {name}", "dissolving their zones", ours, dissolved, "≤ 30 ×"
        )
        report("The same", "ten times fewer", ours, fewer, "≤ 12 ×")


def _people_by_geopandas(zones: gpd.GeoDataFrame, homes: gpd.GeoDataFrame) -> np.ndarray:
    """Whole buildings by the index, and the others by their intersection."""
    shapes, circles = homes.geometry.to_numpy(), zones.geometry.to_numpy()
    index, people = shapely.STRtree(shapes), np.zeros(len(zones))
    for row, circle in enumerate(circles):
        near = index.query(circle, "intersects")
        shapely.prepare(circle)
        cut = near[~shapely.contains_properly(circle, shapes[near])]
        shares = shapely.area(shapely.intersection(shapes[cut], circle)) / shapely.area(shapes[cut])
        people[row] = 2.5 * (len(near) - len(cut) + shares.sum())
    return people


def exposure_against_geopandas(tanks: gpd.GeoDataFrame, settings: dict) -> None:
    zones = boilover.hazard_zones(tanks, **settings)
    west, south, east, north = zones.total_bounds
    x, y = np.random.default_rng(0).uniform((west, south), (east, north), (100_000, 2)).T
    homes = gpd.GeoDataFrame({"people": 2.5, "geometry": shapely.box(x, y, x + 10, y + 12)}, crs=zones.crs)
    works = [partial(boilover.exposure, zones, part) for part in (homes, homes[:10_000])]
    ours, fewer, theirs = best_times(*works, partial(_people_by_geopandas, zones, homes), repeats=1)
    work = f"Exposure, 100,000 buildings and {len(tanks)} tanks"
    report(work, "a spatial index with intersections", ours, theirs, "≤ 0.3 ×")
    report("The same", "ten times fewer buildings", ours, fewer, "≤ 10 ×")
