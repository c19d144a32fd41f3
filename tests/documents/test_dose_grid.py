"""The raster against the polygons and the exposure, which reach the dose by other routes."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from depots import depot
from scipy.stats import norm

from boilover_physics import BoiloverWarning, InputError, dose_grid, exposure, hazard_zones, tank_results, write_result


def cells(zones, folder, **settings):
    """Each cell's centre and value, and the length of a cell's diagonal."""
    with rasterio.open(dose_grid(zones, folder / "grid.tif", overwrite=True, **settings)) as file:
        values = file.read(1, masked=True).astype(float).filled(np.nan)
        rows, columns = np.indices(values.shape).reshape(2, -1) + 0.5
        x, y = file.bounds.left + columns * file.res[0], file.bounds.top - rows * file.res[1]
        assert file.crs == zones.crs
        return x, y, values.ravel(), np.hypot(*file.res)


def mixed(crs, **settings):
    tanks = depot(product=["light_crude", "diesel", "propane"], level=[5, 15, None], mass_t=[None, None, 20], crs=crs)
    return hazard_zones(tanks.assign(diameter=[30, 60, None]), phenomena="standard,thin_layer,bleve", **settings)


@pytest.mark.parametrize("crs", [2154, 4326, 3857])
@pytest.mark.parametrize("settings", [{}, {"method": "correlation"}, {"thresholds": "uk"}])
def test_contours_follow_the_polygons(crs, settings, tmp_path):
    zones = mixed(crs, **settings)
    x, y, dose, diagonal = cells(zones, tmp_path, cell=5)
    for threshold, group in zones.groupby("dose"):
        shape = group.union_all()
        differs = (dose >= threshold) != shapely.contains_xy(shape, x, y)
        assert (dose >= threshold).sum() > 1000
        assert (shapely.distance(shape.boundary, shapely.points(x[differs], y[differs])) < diagonal / 4).all()


def test_cells_hold_the_dose_of_a_target_there(tmp_path):
    zones = mixed(2154)
    x, y, dose, _ = cells(zones, tmp_path, cell=4)
    chosen = np.random.default_rng(0).choice(np.flatnonzero(dose > 0), 500)
    targets = gpd.GeoDataFrame({"people": np.ones(500)}, geometry=gpd.points_from_xy(x[chosen], y[chosen]), crs=2154)
    assert exposure(zones, targets)["exposed"].dose.tolist() == pytest.approx(dose[chosen].tolist(), rel=1e-4)


def test_flux_and_lethality_follow_from_the_dose(tmp_path):
    zones = hazard_zones(depot(crs=2154))
    dose = cells(zones, tmp_path, cell=40)[2]
    flux = cells(zones, tmp_path, cell=40, quantity="flux")[2]
    np.testing.assert_allclose(flux ** (4 / 3) * tank_results(zones).duration_s[0], dose, rtol=1e-5)
    for probit, constant in {"eisenberg": -14.9, "tsao_perry": -12.8}.items():
        lethality = cells(zones, tmp_path, cell=40, quantity="lethality", probit=probit)[2]
        np.testing.assert_allclose(lethality, norm.cdf(constant + 2.56 * np.log(dose) - 5), atol=1e-5)


def test_pressurisation_gives_no_flux_and_says_what_its_dose_is(tmp_path):
    zones = hazard_zones(depot(product="petrol"), phenomena="pressurisation")
    with pytest.raises(InputError, match="no flux for: T1"):
        cells(zones, tmp_path, quantity="flux")
    with pytest.warns(BoiloverWarning, match="only lower bounds"):
        assert np.nanmax(cells(zones, tmp_path, cell=50)[2]) == pytest.approx(1000, rel=0.01)


def test_a_grid_across_the_antimeridian_stays_local(tmp_path):
    zones = hazard_zones(depot(at=(179.999, -17)))
    dose = cells(zones, tmp_path, cell=10)[2]
    assert (dose >= 600).sum() * 100 == pytest.approx(np.pi * zones.radius_m.max() ** 2, rel=0.01)


def test_too_large_a_grid_is_refused(cli):
    write_result(hazard_zones(depot()), "zones.gpkg")
    run = cli("dose", "zones.gpkg", "--cell", 0.1, "-o", "dose.tif")
    assert (run.status, "limit is 100 million" in run.err, Path("dose.tif").exists()) == (2, True, False)
