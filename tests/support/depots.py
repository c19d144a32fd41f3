"""Small inventories for the headless tests."""

import geopandas as gpd
import numpy as np
import pyproj
import shapely

GEOD = pyproj.Geod(ellps="WGS84")


def depot(at=(0.19, 49.475), crs=4326, spacing=0.002, **columns):
    """Tanks in a row running east from `at` (lon, lat). Columns default to one 40 m × 15 m tank of heavy fuel oil."""
    columns = {"diameter": 40.0, "height": 15.0, "product": "heavy_fuel_oil", **columns}
    count = max((len(value) for value in columns.values() if np.ndim(value)), default=1)
    columns = {"id": [f"T{n + 1}" for n in range(count)], **columns}
    points = gpd.points_from_xy(at[0] + spacing * np.arange(count), np.full(count, at[1]))
    frame = gpd.GeoDataFrame({k: v for k, v in columns.items() if v is not None}, geometry=points, crs=4326)
    return frame.to_crs(crs)


def radii(zones, tank="T1", phenomenon=None):
    rows = zones[(zones.tank_id == tank) & ((zones.phenomenon == phenomenon) | (phenomenon is None))]
    return dict(zip(rows.zone, rows.radius_m))


def points_east(distances, at=(0.19, 49.475), **columns):
    """Points at geodesic `distances` [m] due east of `at`."""
    count = len(distances)
    lon, lat, _ = GEOD.fwd([at[0]] * count, [at[1]] * count, [90] * count, list(distances))
    return gpd.GeoDataFrame({**columns, "geometry": gpd.points_from_xy(lon, lat)}, crs=4326)


def around(shapes, at=(0.19, 49.475), **columns):
    """Shapes given in metres east and north of `at`."""
    return gpd.GeoDataFrame({**columns, "geometry": list(shapes)}, crs=local_crs(at))


def local_crs(at=(0.19, 49.475)):
    return f"+proj=aeqd +lon_0={at[0]} +lat_0={at[1]} +ellps=WGS84"


def ground_distances(shape, crs, at):
    """Geodesic distance [m] from `at` to each vertex of a shape."""
    lon, lat = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(*shapely.get_coordinates(shape).T)
    return GEOD.inv(np.full_like(lon, at[0]), np.full_like(lon, at[1]), lon, lat)[2]
