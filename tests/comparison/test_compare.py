"""Two runs side by side. Areas are checked against circle formulas, or shapely's own circles in a local metric CRS."""

import shutil
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from depots import GEOD, around, depot, local_crs, points_east

import boilover_physics as boilover

pytestmark = pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")

AT = (0.19, 49.475)
FORMAT_1 = Path(__file__).parents[1] / "data/format_1"
DRAWN = 2e-3  # a zone is drawn a little outside its circle


def given(sels=100.0, sel=200.0, sei=300.0, **columns):
    """Tanks with official distances, so that the radii are known."""
    return depot(**{"sels": sels, "sel": sel, "sei": sei, "prob_class": "E", **columns})


def compared(old, new, **options):
    return boilover.compare(boilover.hazard_zones(old), boilover.hazard_zones(new, skip_invalid=True), **options)


def ground(frame, kind="zone", field="area_m2"):
    rows = frame[frame["map"] == kind]
    return dict(zip(zip(rows["from"], rows["to"]), rows[field]))


def ring(inner, outer):
    return np.pi * (outer**2 - inner**2)


def disc(radius, east=0.0):
    return shapely.Point(east, 0).buffer(radius, quad_segs=256)


def codes(result):
    return set(boilover.findings(result).code)


def is_unchanged(result):
    return not result.is_worse and all(frame.empty for frame in result.values())


def crowded(at=AT, count=12, seed=0):
    random = np.random.default_rng(seed)
    tanks = around(
        shapely.points(random.uniform(-300, 300, (count, 2))),
        at,
        diameter=random.uniform(15, 60, count),
        product=random.choice(["diesel", "light_crude", "heavy_fuel_oil"], count),
        prob_class=random.choice(["E", "E", "E", "D"], count),
        height=15.0,
    )
    return tanks.to_crs(4326)


def test_a_larger_zone_gives_the_rings_between_the_radii():
    result = compared(given(), given(sel=320.0, sei=350.0))
    changes = result["changes"]
    assert list(zip(changes.zone, changes.old_m, changes.new_m, changes.change)) == [
        ("SEL", 200, 320, "grown"),
        ("SEI", 300, 350, "grown"),
    ]
    rings = [ring(200, 300), ring(300, 320), ring(320, 350)]
    by_zone = [("SEI", "SEL"), ("outside", "SEL"), ("outside", "SEI")]
    by_level = [("Fai", "M+"), ("outside", "M+"), ("outside", "Fai")]  # the matrix's column "below 5E"
    assert ground(result["grown"]) == pytest.approx(dict(zip(by_zone, rings)), rel=DRAWN)
    assert ground(result["grown"], "level") == pytest.approx(dict(zip(by_level, rings)), rel=DRAWN)
    assert result["shrunk"].empty
    assert result.is_worse
    assert "up to SEL." in result.reasons[0]


def test_a_smaller_zone_frees_ground_and_is_not_worse():
    result = compared(given(), given(sels=50.0))
    assert ground(result["shrunk"]) == pytest.approx({("SELS", "SEL"): ring(50, 100)}, rel=DRAWN)
    assert result["grown"].empty
    assert not result.is_worse


def test_a_moved_tank_gains_on_one_side_what_it_frees_on_the_other():
    moved = given(at=GEOD.fwd(*AT, 90, 40)[:2], crs=2154)
    result = compared(given(), moved)
    assert set(result["changes"].inputs) == {"Moved by 40.0 m"}
    assert result["grown"].crs == result["changes"].crs == "EPSG:2154"
    crescent = disc(300, 40) - disc(300)
    assert ground(result["grown"])["outside", "SEI"] == pytest.approx(crescent.area, rel=DRAWN)
    assert ground(result["shrunk"])["SEI", "outside"] == pytest.approx(crescent.area, rel=DRAWN)
    drawn = result["grown"].to_crs(local_crs()).query("map == 'zone' and to == 'SEI'").geometry.iloc[0]
    assert drawn.symmetric_difference(crescent).area < 0.01 * crescent.area


@pytest.mark.parametrize(
    ("at", "old_crs", "new_crs"),
    [
        (AT, 4326, 2154),
        (AT, 3857, 4326),
        (AT, 27572, 32631),
        ((-95.1, 29.7), 2278, 4326),
        ((23.7, 70.7), 32634, 4326),
        ((179.999, -16.8), 3460, 4326),
    ],
)
def test_equal_runs_in_two_crss_leave_no_slivers_and_half_a_metre_shows(at, old_crs, new_crs):
    tanks = crowded(at)
    assert is_unchanged(compared(tanks.to_crs(old_crs), tanks.to_crs(new_crs)))
    result = compared(given(sei=1500.0, at=at, crs=old_crs), given(sei=1500.5, at=at, crs=new_crs))
    assert ground(result["grown"]) == pytest.approx({("outside", "SEI"): ring(1500, 1500.5)}, rel=0.01)
    assert result.is_worse


def test_positions_rounded_to_a_centimetre_change_nothing():
    tanks = crowded(count=25, seed=1)
    assert is_unchanged(
        compared(tanks, tanks.set_geometry(shapely.set_precision(tanks.geometry.array, 1e-7), crs=4326))
    )


def test_all_ground_agrees_with_points_set_against_the_radii():
    old = crowded()
    new = old.assign(diameter=old.diameter[::-1].to_numpy())
    xy = np.random.default_rng(0).uniform(-1300, 1300, (4000, 2))

    def ranks(tanks):
        """At each point, and whether an edge is too near to tell."""
        rows = boilover.tank_results(boilover.hazard_zones(tanks)).to_crs(local_crs())
        distance = np.linalg.norm(xy[:, None] - shapely.get_coordinates(rows.geometry), axis=2)
        beyond = distance[..., None] - rows[["sels_m", "sel_m", "sei_m"]].to_numpy()
        return (beyond > 0).sum(axis=2).min(axis=1), (np.abs(beyond) < 1).any(axis=(1, 2))

    (before, unsure), (after, also_unsure) = ranks(old), ranks(new)
    names, result = ["SELS", "SEL", "SEI", "outside"], compared(old, new)
    mapped = np.full((len(xy), 2), -1)
    for _, row in pd.concat([result["grown"], result["shrunk"]]).to_crs(local_crs()).query("map == 'zone'").iterrows():
        mapped[shapely.contains_xy(row.geometry, *xy.T)] = names.index(row["from"]), names.index(row["to"])
    expected = np.where((before != after)[:, None], np.column_stack([before, after]), -1)
    assert min((before < after).sum(), (before > after).sum()) > 20
    assert (mapped == expected)[~unsure & ~also_unsure].all()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"product": "light_crude"}, "Product heavy_fuel_oil → light_crude"),
        ({"diameter": 45.5}, "Diameter 40 → 45.5 m"),
        ({"level": 9.0}, "Level 15 → 9 m"),
        ({"prob_class": "D"}, "Probability class E → D"),
        ({"kinetics": "slow"}, "Kinetics fast → slow"),
    ],
)
def test_the_input_behind_a_change_is_named(change, words):
    changes = compared(depot(prob_class="E"), depot(**{"prob_class": "E", **change}))["changes"]
    assert list(changes.inputs) == [words] * 3


def test_a_setting_behind_a_change_is_named():
    old, new = boilover.hazard_zones(depot()), boilover.hazard_zones(depot(), round_up=50)
    assert set(boilover.compare(old, new)["changes"].inputs) == {"Rounding 0 → 50 m"}


def test_the_inputs_are_named_in_the_chosen_language():
    assert set(compared(depot(), depot(diameter=41.0), language="fr")["changes"].inputs) == {"Diamètre 40 → 41 m"}


def test_a_class_or_kinetics_alone_changes_the_levels():
    """The matrix by hand: class C is above D."""
    result = compared(given(), given(prob_class="C"))
    expected = {("F+", "TF+"): ring(0, 100), ("M+", "F+"): ring(100, 200), ("Fai", "M+"): ring(200, 300)}
    assert ground(result["grown"], "level") == pytest.approx(expected, rel=DRAWN)
    assert ground(result["grown"]) == {}
    assert set(result["changes"].change) == {"reclassed"}
    assert result.is_worse
    assert compared(given(kinetics="slow"), given(kinetics="fast")).is_worse
    assert not compared(given(kinetics="fast"), given(kinetics="slow")).is_worse


def test_levels_that_are_lost_are_worse_and_levels_that_never_were_are_not():
    assert "worse_levels_lost" in codes(compared(given(), given(prob_class=None)))
    result = compared(given(prob_class=None), given())
    assert "levels_not_compared" in codes(result)
    assert not result.is_worse


@pytest.mark.parametrize("ids", [["A", "B", "C"], ["A", "A", "A"], None])
def test_tanks_are_paired_whatever_their_order_and_ids(ids):
    old = depot(id=ids, diameter=[20.0, 30.0, 40.0])
    new = old.iloc[[2, 0, 1]].reset_index(drop=True)
    assert is_unchanged(compared(old, new))
    assert is_unchanged(compared(old, new.assign(id=["B", "C", "X"])))
    new.loc[0, "diameter"] = 41.0
    assert list(compared(old, new)["changes"].inputs) == ["Diameter 40 → 41 m"] * 3


def test_tanks_numbered_anew_do_not_hide_the_one_that_is_gone():
    old = depot(id=["1", "2", "3"], diameter=[20.0, 30.0, 40.0])
    changes = compared(old, old.iloc[1:].assign(id=["1", "2"]))["changes"]
    assert list(zip(changes.old_id, changes.change)) == [("1", "missing")] * 3


def test_a_tank_without_an_id_is_followed_when_it_moves():
    result = compared(depot(id=None, height=[15.0]), depot(id=None, height=[15.0], at=GEOD.fwd(*AT, 0, 70)[:2]))
    assert set(result["changes"].inputs) == {"Moved by 70.0 m"}


class TestMissingZones:
    """The small tank's zones lie within the large one's SELS, so the ground alone would show nothing."""

    old = depot(diameter=[60.0, 10.0], product=["light_crude", "diesel"], level=15.0, spacing=0.001)

    def check(self, result, code):
        assert result["grown"].empty
        assert result["shrunk"].empty
        assert list(zip(result["changes"].tank_id, result["changes"].change)) == [("T2", "missing")] * 3
        assert code in codes(result)
        assert result.is_worse
        assert "T2" in result.reasons[0]

    def test_absent(self):
        self.check(compared(self.old, self.old[:1].to_crs(2154)), "worse_tanks_absent")

    def test_invalid(self):
        self.check(compared(self.old, self.old.assign(diameter=[60, -1])), "worse_tanks_invalid")

    def test_filtered_out(self):
        zones = boilover.hazard_zones(self.old)
        self.check(boilover.compare(zones, zones[zones.tank_id == "T1"]), "worse_zones_lost")

    def test_phenomenon_dropped_even_as_the_tank_changes(self):
        new = boilover.hazard_zones(self.old.assign(level=[15.0, 14.0]), phenomena="standard")
        self.check(boilover.compare(boilover.hazard_zones(self.old), new), "worse_not_assessed")

    def test_a_new_product_whose_phenomenon_is_not_chosen(self):
        chosen = ["standard", "thin_layer"]
        new = boilover.hazard_zones(
            self.old.assign(product=["light_crude", "propane"], level=[15, 1]), phenomena=chosen
        )
        self.check(boilover.compare(boilover.hazard_zones(self.old), new), "worse_not_assessed")

    def test_a_new_tank_that_is_invalid(self):
        assert compared(self.old[:1], self.old.assign(diameter=[60, -1])).is_worse

    @pytest.mark.parametrize("change", [{"level": [15.0, 0.0]}, {"product": ["light_crude", "water"]}])
    def test_an_emptied_tank_is_not_missing(self, change):
        result = compared(self.old, self.old.assign(**change))
        assert set(result["changes"].change) == {"removed"}
        assert "zones_ruled_out" in codes(result)
        assert not result.is_worse


def test_a_run_without_zones_compares_both_ways():
    full, empty = given(), depot(product="water")
    expected = {
        ("outside", "SELS"): ring(0, 100),
        ("outside", "SEL"): ring(100, 200),
        ("outside", "SEI"): ring(200, 300),
    }
    assert ground(compared(empty, full)["grown"]) == pytest.approx(expected, rel=DRAWN)
    assert not compared(full, empty).is_worse
    assert is_unchanged(compared(empty, empty))


def test_only_ground_off_site_is_worse():
    site = around([shapely.box(-400, -400, 140, 400)])
    assert not compared(given(), given(sels=130.0), site=site).is_worse
    result = compared(given(), given(sels=150.0), site=site)
    segment = 150**2 * np.arccos(140 / 150) - 140 * np.sqrt(150**2 - 140**2)
    assert ground(result["grown"], field="off_m2") == pytest.approx({("SEL", "SELS"): segment}, rel=0.02)
    assert result.is_worse


def test_ground_that_leaves_the_site_is_worse():
    large, small = (around([shapely.box(-400, -400, east, 400)]) for east in (400, 0))
    (reason,) = compared(given(), given(), old_site=large, site=small).reasons
    assert float(reason.split()[0]) == pytest.approx(ring(0, 300) / 2, rel=DRAWN)
    assert "site_grown" in codes(compared(given(), given(), old_site=small, site=large))


def test_people_count_by_their_share_off_site():
    estate, road = shapely.box(250, -50, 450, 50), shapely.LineString([(0, 0), (0, 1000)])
    targets = around([shapely.Point(0, -350), shapely.Point(-350, 0), estate, road], people=[3, 1000, 200, 50])
    site = shapely.box(-500, -10, 320, 10)
    result = compared(given(), given(sei=400.0), targets=targets.to_crs(3857), site=around([site]))
    gained = disc(400) - disc(300) - site
    expected = 3 + 200 * (estate & gained).area / estate.area + 50 * 100 / 1000
    assert ground(result["grown"], field="people") == pytest.approx({("outside", "SEI"): expected}, rel=DRAWN)


def test_many_homes_are_counted_as_shapely_counts_them():
    x, y = np.random.default_rng(0).uniform(-500, 500, (2, 3000))
    homes = shapely.box(x, y, x + 10, y + 12)
    grown = compared(given(), given(sel=250.0, sei=400.0), targets=around(homes, people=2.0))["grown"]
    expected = [
        2 * shapely.area(shapely.intersection(homes, shape)).sum() / 120 for shape in grown.to_crs(local_crs()).geometry
    ]
    assert list(grown.people) == pytest.approx(expected, rel=1e-4)


def test_given_targets_are_checked():
    with pytest.raises(boilover.InputError, match="negative"):
        compared(given(), given(), targets=points_east([50], people=[-1]))
    assert "one_person_each" in codes(compared(given(), given(), targets=points_east([50])))


def test_other_thresholds_are_refused():
    with pytest.raises(boilover.InputError, match="same thresholds"):
        boilover.compare(boilover.hazard_zones(depot()), boilover.hazard_zones(depot(), thresholds="it"))


def test_format_1_compares_with_a_run_of_today(cli):
    shutil.copy(FORMAT_1 / "zones.gpkg", "old.gpkg")
    same = cli("compare", "old.gpkg", "old.gpkg", "--fail-if-worse", "-o", "same.gpkg")
    assert same.status == 0
    assert "The old run is in format 1" in same.out
    assert "In the old run:" in same.err
    assert "X1" in same.err

    tanks = pd.read_csv(FORMAT_1 / "tanks.csv", dtype={"id": str})
    tanks.loc[0, "diameter"] = 35
    settings = {"products": FORMAT_1 / "products.json", "phenomena": "standard,thin_layer,pressurisation,bleve"}
    new = boilover.hazard_zones(tanks, skip_invalid=True, method="model", **settings)
    changes = boilover.compare("old.gpkg", new)["changes"]
    assert set(changes[changes.tank_id == "007"].inputs) == {"Diameter 30 → 35 m"}
    assert "missing" not in set(changes.change)
    assert set(changes.old_run) == {""}


@pytest.mark.filterwarnings("ignore:Value .json")  # a shapefile cuts the findings
def test_zones_without_their_tanks_compare_and_say_so(tmp_path):
    boilover.hazard_zones(given()).to_file(tmp_path / "old.shp")
    result = boilover.compare(tmp_path / "old.shp", boilover.hazard_zones(given(sei=310.0)))
    assert ground(result["grown"]) == pytest.approx({("outside", "SEI"): ring(300, 310)}, rel=DRAWN)
    assert "compared_without_tanks" in codes(result)


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    """The folder, and the frames, of a study; of one with a larger SEL; and of one with a new home."""
    folder, site = tmp_path_factory.mktemp("studies"), around([shapely.box(-60, -60, 60, 60)])
    homes = points_east([20, 220, 280, 80], people=[100, 4, 7, 2])
    inputs = {"old": (given(), homes[:3]), "larger": (given(sel=250.0, crs=2154), homes[:3]), "built": (given(), homes)}
    return folder, {
        name: boilover.run_study(tanks, folder / name, targets=targets, site=site)
        for name, (tanks, targets) in inputs.items()
    }


def test_the_command_fails_only_when_asked_and_still_writes(cli, studies):
    folder, frames = studies
    assert cli("compare", folder / "old", folder / "larger", "-o", "plain.gpkg").status == 0
    assert cli("compare", folder / "larger", folder / "old", "--fail-if-worse", "-o", "better.gpkg").status == 0
    done = cli("compare", folder / "old", folder / "larger/study.gpkg", "--fail-if-worse", "-o", "out.gpkg")
    assert done.status == 3
    assert "more severe zone, up to SEL" in done.err
    assert "SELS 0 → 0, SEL 0 → 4, SEI 11 → 7" in done.err
    assert "targets have changed" not in done.out
    grown = gpd.read_file("out.gpkg", layer="grown")
    assert ground(grown, field="people") == {("SEI", "SEL"): 4}
    assert set(zip(grown.old_run, grown.run)) == {(frames["old"]["zones"].run[0], frames["larger"]["zones"].run[0])}
    assert set(gpd.read_file("out.gpkg", layer="layer_styles").f_table_name) == {"changes", "grown", "shrunk"}


def test_a_new_home_in_a_lethal_zone_is_told(cli, studies):
    done = cli("compare", studies[0] / "old", studies[0] / "built", "--fail-if-worse", "-o", "out.gpkg")
    assert done.status == 0
    assert "The targets have changed." in done.out
    assert "less the zones inside it: SELS 0 → 2, SEL 0 → 0, SEI 11 → 11." in done.out


def test_a_study_is_never_overwritten_by_its_comparison(cli, studies):
    old, new = studies[0] / "old", studies[0] / "larger"
    for study in (old, new):
        assert cli("compare", old, new, "-o", study / "study.gpkg", "--overwrite").status == 2


def test_python_takes_folders_and_frames_alike(studies, tmp_path):
    folder, frames = studies
    for old, new in [(folder / "old", frames["larger"]), (frames["old"]["zones"], str(folder / "larger"))]:
        with pytest.warns(boilover.BoiloverWarning, match="worse"):
            result = boilover.compare(old, new)
        assert ground(result["grown"], field="people") == {("SEI", "SEL"): 4}
        assert "compared_without_site" not in codes(result)
    boilover.write_result(result, tmp_path / "out.gpkg")
    assert "worse_zone" in set(gpd.read_file(tmp_path / "out.gpkg", layer="findings").code)
