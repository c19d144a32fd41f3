"""Seeded properties of the default zones, over all sizes, fills and weather."""

import json

import numpy as np
import pytest
import rasterio
from depots import GEOD, depot, points_east, radii

import boilover_physics as bp
from boilover_physics.core.messages import DATA

# Ω-13 Table 2, typed again here.
TABLE_2 = {
    "heavy_fuel_oil": ([0.264, 0.42, 0.573], [0.467, 0.455, 0.449]),
    "light_crude": ([0.17, 0.267, 0.363], [0.466, 0.454, 0.448]),
    "heavy_crude": ([0.14, 0.249, 0.345], [0.478, 0.46, 0.452]),
}
THIN = ["diesel", "heating_oil", "jet_a1"]
DISTANCES = ["sels_m", "sel_m", "sei_m"]
seeds = pytest.mark.parametrize("seed", range(5))


def random_site(seed, products, count=300):
    """Columns and weather, from end to end of what is accepted."""
    random = np.random.default_rng(seed)
    product = random.choice(products, count)
    columns = {
        "product": product,
        "diameter": 10 ** random.uniform(0, 2.3, count),
        "height": random.uniform(0.5, 50, count),
        "fill_pct": 10 ** random.uniform(-2, 2, count),
        "temperature": random.uniform(-50, np.where(np.isin(product, THIN), 95, 250)),
    }
    return columns, {"air_temperature": random.uniform(-40, 50), "humidity": random.uniform(2, 100)}


def results(columns, **settings):
    return bp.tank_results(bp.hazard_zones(depot(**columns, spacing=1e-4), **settings))


def copy_of(key, **factors):
    """A built-in product as a user would declare it, with some properties scaled."""
    entry = json.loads((DATA / "products.json").read_text("utf-8"))["products"][key]
    kept = {name: value for name, value in entry.items() if name not in ("names", "wave_factor", "correlation")}
    return kept | {name: entry[name] * factor for name, factor in factors.items()}


def product_file(folder, products):
    (folder / "products.json").write_text(json.dumps({"products": products}))
    return folder / "products.json"


def test_a_low_tank_gets_table_2_and_says_so(cli):
    tank = ["tank", "--product", "heavy_crude", "--diameter", 12, "--height", 15, "--level", "10%", "--json"]
    default, model = (json.loads(cli(*tank, *more).out) for more in ([], ["--method", "model"]))
    assert list(default["distances"].values()) == pytest.approx([42.1, 60.4, 76.1], abs=0.1)
    assert set(default["methods"].values()) == {"correlation"}
    assert np.ceil(list(model["distances"].values())).tolist() == [10, 45, 67]


@seeds
def test_each_zone_is_the_larger_of_the_model_and_table_2(seed):
    columns, weather = random_site(seed, list(TABLE_2))
    zones = bp.hazard_zones(depot(**columns), **weather)
    tanks, model = bp.tank_results(zones), results(columns, method="model", **weather)[DISTANCES].to_numpy()
    factors, exponents = np.array([TABLE_2[key] for key in columns["product"]]).transpose(1, 0, 2)
    table_2 = factors * tanks.mass_kg.to_numpy()[:, None] ** exponents
    np.testing.assert_allclose(tanks[DISTANCES], np.maximum(model, table_2), rtol=1e-7)

    methods = zones.pivot(index="tank_no", columns="zone", values="method")[["SELS", "SEL", "SEI"]].to_numpy()
    outside = tanks[DISTANCES].to_numpy() > columns["diameter"][:, None] / 2
    assert (methods == np.where(table_2 > model, "correlation", "calibrated"))[outside].all()
    assert ((tanks.method == "larger") == (methods != methods[:, :1]).any(axis=1)).all()


@seeds
@pytest.mark.parametrize(
    "settings", [{}, {"thresholds": "uk"}, {"thresholds": "es"}, {"method": "correlation"}], ids=str
)
@pytest.mark.filterwarnings("ignore:Gravity classes")
def test_the_dose_at_each_edge_is_its_threshold(seed, settings, tmp_path):
    """By the exposure. A zone drawn at the shell, at the flame's edge or at a least flux has no such edge."""
    columns, weather = random_site(seed, [*TABLE_2, *THIN, "crude", "mine"], 100)
    products = product_file(tmp_path, {"mine": copy_of("heavy_crude", combustion_heat=1.03)})
    tanks = depot(**columns, spacing=1.0)
    zones = bp.hazard_zones(tanks, products=products, **weather, **settings)
    of_zone = bp.tank_results(zones).iloc[zones.tank_no - 1].reset_index()
    is_free = zones.radius_m > 1.0001 * np.maximum(
        of_zone.diameter_m * 0.6, of_zone.flame_r_m * ("uk" in str(settings))
    )
    if "es" in settings.values():
        is_free &= (zones.dose / of_zone.duration_s) ** 0.75 > 1.7
    edges, centres = zones[is_free], of_zone.geometry[is_free]
    lon, lat, _ = GEOD.fwd(centres.x, centres.y, np.zeros(len(edges)), edges.radius_m)
    targets = tanks[["geometry"]].iloc[edges.tank_no - 1].set_geometry(tanks.geometry.from_xy(lon, lat, crs=4326).array)
    assert len(edges) > 80
    assert bp.exposure(zones, targets.assign(people=1))["exposed"].dose.tolist() == pytest.approx(
        edges.dose.tolist(), rel=1e-4
    )


@pytest.mark.parametrize("method", ["larger", "correlation"])
@pytest.mark.parametrize(("diameter", "level"), [(1, 0.2), (3, 1), (12, 1.5), (60, 20)])
def test_the_raster_follows_the_zones_and_never_passes_the_flames_flux(method, diameter, level, tmp_path):
    zones = bp.hazard_zones(
        depot(crs=2154, product="heavy_crude", diameter=diameter, height=20, level=level), method=method
    )
    cell, values = max(zones.radius_m.max() / 150, 0.1), {}
    for quantity in ("dose", "flux"):
        with rasterio.open(bp.dose_grid(zones, tmp_path / f"{quantity}.tif", quantity=quantity, cell=cell)) as file:
            values[quantity] = file.read(1)
    assert values["flux"].max() <= 150
    areas = [(values["dose"] >= 0.99999 * dose).sum() * cell**2 for dose in zones.dose]
    assert areas == pytest.approx(list(np.pi * zones.radius_m**2), rel=0.03)


def test_a_dose_says_whether_it_is_the_flames():
    zones = bp.hazard_zones(depot(product="heavy_crude", diameter=12, level=1.5))
    assert bp.exposure(zones, points_east([50], people=1))["exposed"].dose_from[0] == "zones"
    dry = bp.hazard_zones(depot(), humidity=10)
    assert set(dry.method) == {"calibrated"}
    exposed = bp.exposure(dry, points_east([10, 500, 800, 1000, 1500], people=1))["exposed"]
    model = bp.exposure(bp.hazard_zones(depot(), humidity=10, method="model"), exposed[["geometry"]].assign(people=1))
    assert exposed.dose.tolist() == pytest.approx(model["exposed"].dose.tolist())
    assert set(exposed.dose_from) == {"flame"}


def test_other_thresholds_are_not_below_table_2_either():
    tank = depot(product="heavy_crude", diameter=12, level=1.5)
    french, british = radii(bp.hazard_zones(tank)), bp.hazard_zones(tank, thresholds="uk")
    assert radii(british)["inner"] >= french["SELS"] - 1e-6
    assert radii(british)["middle"] == pytest.approx(french["SEL"])
    assert radii(british)["outer"] > french["SEI"]
    assert british.warnings.str.contains("carried over").all()


@seeds
@pytest.mark.parametrize("key", TABLE_2)
def test_a_users_copy_stays_above_95_percent_of_the_built_in(seed, key, tmp_path):
    names = [name for name, value in copy_of(key).items() if isinstance(value, (int, float))]
    copies = [copy_of(key), *(copy_of(key, **{name: factor}) for name in names for factor in (0.97, 1.03))]
    products = {f"copy{number}": entry for number, entry in enumerate(copies) if entry["density"] < 1000}
    columns, weather = random_site(seed, list(products), 2000)
    theirs = results(columns, products=product_file(tmp_path, products), **weather)[DISTANCES]
    ours = results(columns | {"product": key}, **weather)[DISTANCES]
    assert (theirs / ours).min(axis=None) > 0.95


def test_table_2_is_carried_over_in_proportion_to_the_fireballs_radius(tmp_path):
    """Half the flammability limit makes a fireball 2^⅓ times as wide."""
    products = {"same": copy_of("heavy_crude"), "wide": copy_of("heavy_crude", upper_flammability=0.5)}
    columns = {"product": list(products), "diameter": 4, "height": 40, "level": 2}
    tanks = results(columns, products=product_file(tmp_path, products))
    assert set(tanks.method) == {"correlation"}
    assert (tanks.loc[1, DISTANCES] / tanks.loc[0, DISTANCES]).tolist() == pytest.approx([2 ** (1 / 3)] * 3)


@seeds
@pytest.mark.parametrize("contents", ["fill_pct", "mass_kg"])
@pytest.mark.parametrize("method", ["larger", "model", "correlation"])
def test_a_crude_of_no_grade_gets_the_larger_zones(seed, contents, method):
    columns, weather = random_site(seed, ["crude"])
    if contents == "mass_kg":
        columns["mass_kg"] = (
            columns.pop("fill_pct") / 100 * 500 * columns["height"] * np.pi / 4 * columns["diameter"] ** 2
        )
    either, light, heavy = (
        results(columns | {"product": name}, method=method, **weather)
        for name in ("crude", "light_crude", "heavy_crude")
    )
    np.testing.assert_allclose(either[DISTANCES], np.maximum(light[DISTANCES], heavy[DISTANCES]), rtol=1e-7)
    assert (either["product"] == np.where(light.sei_m > heavy.sei_m, "light_crude", "heavy_crude")).all()


def largest_step(distances_at, low, high):
    """The relative change left in the steepest interval, once that is narrowed a hundred million times."""
    for _ in range(4):
        inputs = np.linspace(low, high, 101)
        steps = np.abs(np.diff(np.log(distances_at(inputs)), axis=0)).max(axis=1)
        low, high = inputs[steps.argmax() :][:2]
    return steps.max()


RANGES = {"temperature": (-50, 250), "diameter": (1, 200), "height": (0.5, 50), "fill_pct": (2, 100)}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("product", [*TABLE_2, "crude", "diesel", "jet_a1"])
@pytest.mark.parametrize("name", RANGES)
def test_no_distance_jumps_with_a_tanks_input(seed, product, name):
    columns, weather = random_site(seed, [product], 1)
    columns = {key: values[0] for key, values in columns.items()} | {"fill_pct": 60}
    low, high = (-50, 95) if name == "temperature" and product in THIN else RANGES[name]
    assert largest_step(lambda inputs: results(columns | {name: inputs}, **weather)[DISTANCES], low, high) < 1e-3


@pytest.mark.parametrize(("name", "low", "high"), [("air_temperature", -40, 50), ("humidity", 2, 100)])
def test_no_distance_jumps_with_the_weather(name, low, high):
    columns, _ = random_site(0, [*TABLE_2, *THIN, "crude"], 60)
    distances = [
        results(columns, **{name: value})[DISTANCES] for value in np.geomspace(1, high - low + 1, 120) + low - 1
    ]
    assert np.abs(np.diff(np.log(distances), axis=0)).max() < 0.05


@pytest.mark.parametrize("name", ["initial_boiling", "final_boiling", "combustion_heat", "latent_heat"])
def test_no_distance_jumps_with_a_products_property(name, tmp_path):
    def distances_at(factors):
        products = {f"copy{n}": copy_of("light_crude", **{name: factor}) for n, factor in enumerate(factors)}
        columns = {"product": list(products), "temperature": 60}
        return results(columns, products=product_file(tmp_path, products))[DISTANCES]

    assert largest_step(distances_at, 0.85, 1.3) < 1e-3


def test_a_product_stored_hot_is_flagged_and_keeps_its_time():
    tanks = results({"product": "light_crude", "temperature": [74.8, 75], "roof": "open"})
    assert tanks.sei_m[1] == pytest.approx(tanks.sei_m[0], rel=1e-3)
    assert tanks.onset_h[1] == pytest.approx(tanks.onset_h[0], rel=2e-3)
    assert tanks.warnings.str.contains("outside the model").tolist() == [False, True]


@seeds
def test_the_onset_is_equation_4_at_200_degrees(seed):
    columns, _ = random_site(seed, list(TABLE_2))
    tanks = results(columns)
    seconds = tanks.rho_kg_m3 * tanks.cp_j_kg_k * np.maximum(200 - tanks.temp_c, 0) * tanks.level_m / 60e3
    assert tanks.onset_h.tolist() == pytest.approx((seconds / 3600).tolist(), rel=1e-5)
