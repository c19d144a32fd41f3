"""Sites, bunds, things to protect and backgrounds can be given the CRS that their files lack."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from user_files import HEADER, tank, write_geojson

import boilover_physics as bp

TANKS = pd.DataFrame([tank("A1")], columns=HEADER)
CENTRE = gpd.GeoSeries(gpd.points_from_xy(TANKS.lon, TANKS.lat), crs=4326).to_crs(2154)[0]


def fence(radius, crs=None):
    return gpd.GeoDataFrame(geometry=[CENTRE.buffer(radius, quad_segs=64)], crs=crs)


def test_things_to_protect():
    assert bp.fill_limit(TANKS, fence(400), protect_crs="EPSG:2154").distance_m[0] == pytest.approx(400, rel=2e-3)
    with pytest.raises(bp.InputError, match="protect_crs="):
        bp.fill_limit(TANKS, fence(400))


def test_things_to_protect_that_were_cut_short(tmp_path):
    with pytest.warns(bp.BoiloverWarning, match="cut the export"):
        bp.fill_limit(TANKS, write_geojson(tmp_path / "homes.geojson", totalFeatures=9))


def test_bunds():
    stated = bp.projections(TANKS, bunds=fence(40), bunds_crs="EPSG:2154")["spills"]
    own = bp.projections(TANKS, bunds=fence(40, 2154))["spills"]
    assert "no_bund" not in set(own.side)
    assert stated.geom_equals(own).all()


def test_a_site():
    zones, staff = bp.hazard_zones(TANKS), gpd.GeoDataFrame({"people": [5]}, geometry=[CENTRE], crs=2154)
    assert bp.exposure(zones, staff)["exposure"].people.max() == 5
    assert bp.exposure(zones, staff, site=fence(100), site_crs="EPSG:2154")["exposure"].people.max() == 0
    with pytest.raises(bp.InputError, match="site_crs="):
        bp.exposure(zones, staff, site=fence(100))


def test_backgrounds():
    def picture(*backgrounds, **options):
        figure = bp.plot_zones(zones, background=backgrounds, **options)
        return FigureCanvasAgg(figure).print_to_buffer()[0]

    zones = bp.hazard_zones(TANKS)
    with_gaps = gpd.GeoDataFrame(geometry=[None, fence(300).geometry[0], shapely.Polygon()])
    in_degrees, nothing = fence(200, 2154).to_crs(4326), gpd.GeoDataFrame(geometry=[None], crs=4326)
    expected = picture(fence(300, 2154), in_degrees)
    assert picture(with_gaps, in_degrees, nothing, background_crs="EPSG:2154") == expected
    assert picture(in_degrees) != expected
