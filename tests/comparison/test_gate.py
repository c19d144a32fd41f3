"""The verdict of a comparison. It passes only where nothing is shown, or left free, to be worse."""

import json
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from depots import around, depot, points_east

import boilover_physics as boilover
from boilover_physics.core.feedback import Feedback
from boilover_physics.core.messages import DATA
from boilover_physics.declarations.inputs import CompareInputs, ZoneInputs
from boilover_physics.headless.frames import to_layer
from boilover_physics.headless.geometry import ShapelyGeometry
from boilover_physics.jobs.table import COMPARE, HAZARD_ZONES

pytestmark = pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")

RULES = json.loads((DATA / "pprt.json").read_text(encoding="utf-8"))
FAR_HOME = points_east([3000], people=[1])
FENCE = around([shapely.box(-60, -60, 60, 60)])


def tanks(*rows):
    """Each row is a SELS [m], a class and, if need be, a kinetics. All stand within 20 m, so small ones are hidden."""
    sels = np.array([row[0] for row in rows], float)
    kinetics = [row[2] if len(row) > 2 else "fast" for row in rows]
    return depot(
        spacing=1e-4, sels=sels, sel=1.2 * sels, sei=1.5 * sels, prob_class=[row[1] for row in rows], kinetics=kinetics
    )


def zones(frame, **options):
    return boilover.hazard_zones(frame, skip_invalid=True, **options)


def reasons(old, new, **options):
    old, new = (each if isinstance(each, dict) or "zone" in each else zones(each) for each in (old, new))
    return {code for code in boilover.findings(boilover.compare(old, new, **options)).code if code.startswith("worse")}


def test_a_class_raised_is_worse_though_another_tank_has_none():
    assert reasons(tanks((500, None), (100, "E")), tanks((500, None), (100, "A"))) == {"worse_aggregated"}
    assert reasons(tanks((500, None), (100, "B")), tanks((500, None), (100, "A"))) == {"worse_not_shown"}
    assert reasons(tanks((500, None), (100, "A")), tanks((500, None), (100, "E"))) == set()


def test_a_slow_tank_filled_within_the_zones_of_another_is_worse():
    def filled(level):
        return depot(diameter=[90.0, 30.0], level=[15, level], kinetics=["fast", "slow"], prob_class="E", spacing=1e-3)

    homes = points_east([450], people=[50])
    result = boilover.compare(zones(filled(1.0)), zones(filled(8.0)), targets=homes)
    assert set(result["grown"]["map"]) == {"slow"}
    assert reasons(filled(1.0), filled(8.0), targets=homes) == {"worse_slow", "worse_gravity", "worse_verdict"}
    assert reasons(filled(8.0), filled(1.0), targets=homes) == set()


def test_the_map_of_class_e_may_grow_only_by_a_class_that_is_lowered():
    old = tanks((500, "C"), (100, "E"))
    result = boilover.compare(zones(old), zones(tanks((500, "C"), (120, "E"))), targets=FAR_HOME)
    gained = result["grown"].query("`from` == 'outside'")
    assert list(zip(gained["map"], gained.to)) == [("E", "E SEI")]
    assert gained.area_m2.sum() == pytest.approx(np.pi * (180**2 - 150**2), rel=2e-3)
    assert result.is_worse
    assert reasons(old, tanks((500, "E"), (100, "E")), targets=FAR_HOME) == set()


def test_growth_that_shows_on_no_map_passes_only_once_the_people_are_counted():
    old, new = tanks((500, "C"), (100, "C")), tanks((500, "C"), (120, "C"))
    assert reasons(old, new) == {"worse_not_shown"}
    assert reasons(old, new, targets=FAR_HOME) == set()
    assert reasons(old, new, targets=points_east([3000])) == {"worse_not_shown"}  # with no count column
    assert reasons(old, new, targets=points_east([115], people=[12])) == {"worse_gravity"}  # NON in both
    assert reasons(old, new, site=around([shapely.box(-200, -200, 200, 200)])) == set()


def test_a_site_in_doubt_hides_no_growth():
    frame = around([shapely.box(-900, -900, 900, 900), shapely.box(-60, -60, 60, 60)])
    assert reasons(tanks((100, "E")), tanks((120, "E")), site=frame, targets=FAR_HOME) == {"worse_not_shown"}


def test_a_new_tank_that_a_filter_leaves_out_is_worse():
    def run(job, inputs):
        return {layer.name: layer for layer in job.run(inputs, job.settings(), ShapelyGeometry(), Feedback())}

    def is_worse(*totals):
        layer = to_layer(tanks((100, "E")), "tanks")
        old, new = (run(HAZARD_ZONES, ZoneInputs(inventory=replace(layer, total_rows=total))) for total in totals)
        both = CompareInputs(old=old["zones"], new=new["zones"], old_tanks=old["tanks"], new_tanks=new["tanks"])
        return "worse_incomplete" in run(COMPARE, both)["findings"].columns["code"]

    assert [is_worse(1, 2), is_worse(2, 3), is_worse(2, 2), is_worse(2, 1)] == [True, True, False, False]


@pytest.mark.parametrize("kind", ["scenarios", "bunds"])
@pytest.mark.parametrize("count", [2, 7, 150])
@pytest.mark.parametrize("is_named", [True, False])
def test_invalid_rows_may_be_reordered_but_none_added_or_changed(kind, count, is_named):
    shapes = [shapely.box(30 * row, 50, 30 * row + 20, 70) for row in range(count + 1)]
    rows = around(shapes, sels=np.arange(count + 1) / 10 + 1, sel=20, sei=30, prob_class="Z", product="diesel")
    rows = rows.assign(name=[f"S{row}" for row in range(count + 1)]) if is_named else rows
    old, reordered, added, changed = (
        zones(tanks((100, "E")), **{kind: each.reset_index(drop=True)})
        for each in (rows[:-1], rows[:-1][::-1], rows, rows[:-1].assign(sei=[*[30] * (count - 1), 900]))
    )
    assert reasons(old, reordered) == set()
    code = "worse_given_invalid" if kind == "scenarios" else "worse_bunds_invalid"
    assert reasons(old, added) == reasons(old, changed) == {code}


def test_a_tank_that_changes_while_it_stays_invalid_is_worse():
    old = depot(product=["diesel", "diesle", "oil"])
    assert reasons(old, old[::-1]) == set()
    assert reasons(old, old.assign(diameter=[40, 80, 40])) == {"worse_tanks_unseen"}


def test_a_new_gap_of_any_kind_is_worse():
    """Levels that may be shares give zones that may be far too small."""
    old, new = (depot(height=15.0, **level) for level in ({"level": 12.0}, {"level": 0.8}))
    assert reasons(old, new) == {"worse_incomplete"}
    assert reasons(new, new) == set()


def test_a_change_is_put_down_to_the_site_the_rules_or_the_version():
    old = depot(diameter=[40.0, 30.0], product="diesel")

    def due_to(old, new, **options):
        changes = boilover.compare(old, new, **options)["changes"]
        return dict(zip(changes.tank_id, changes.due_to))

    larger = old.assign(diameter=[45.0, 30.0])
    assert due_to(zones(old), zones(larger)) == {"T1": "site"}
    assert due_to(zones(old), zones(larger, humidity=20)) == {"T1": "site, rules", "T2": "rules"}
    # As an earlier release would have stored them: zones that today's does not give for the stored inputs.
    earlier = zones(old, humidity=20)
    stored = boilover.tank_results(earlier).assign(humidity=boilover.tank_results(zones(old)).humidity, version="1.0.0")
    assert due_to(earlier, zones(larger), old_tanks=stored) == {"T1": "site, version", "T2": "version"}
    told = boilover.findings(boilover.compare(earlier, zones(larger), old_tanks=stored)).set_index("code").message
    assert told["due_to_site"].endswith(": T1.")
    assert told["due_to_version"].endswith(": T1, T2.")


def test_milder_rules_do_not_hide_a_larger_tank():
    old = zones(depot(), round_up=500)
    assert reasons(old, zones(depot())) == set()
    assert reasons(old, zones(depot(diameter=41.0))) == {"worse_by_same_rules"}


def test_studies_are_judged_by_their_own_rules_and_told_apart_from_their_neighbours(tmp_path):
    """One SELS holds no home, then 2 people: Important, for its open ground, and then Catastrophique."""
    strict = RULES | {
        "verdicts": {row: {**cells, "A": "NON", "B": "MMR 2"} for row, cells in RULES["verdicts"].items()}
    }
    (tmp_path / "matrix.json").write_text(json.dumps(strict), encoding="utf-8")
    own = {"matrix": tmp_path / "matrix.json"}

    def study(name, prob_class="B", homes=FAR_HOME, **options):
        return boilover.run_study(tanks((100, prob_class)), tmp_path / name, targets=homes, site=FENCE, **options)

    def told(old, new):
        result = boilover.compare(old, new)
        return result.is_worse, {code for code in boilover.findings(result).code if code.startswith("due_to")}

    old = study("old")
    assert told(old, study("built", homes=points_east([80], people=[2]))) == (False, {"due_to_neighbours"})
    assert told(old, study("denser", land_density=500)) == (False, {"due_to_study_rules"})
    assert reasons(old, study("likelier", "A")) == set()  # NON in both
    assert reasons(study("own", **own), study("own_likelier", "A", **own)) == {"worse_verdict"}


def in_plane(shapes, **columns):
    """Lambert-93 is true to scale at 49° N."""
    moved = shapely.transform(np.array(shapes), lambda xy: xy + np.array([700_000, 6_877_800]))
    return gpd.GeoDataFrame(columns, geometry=moved, crs=2154)


class BruteForce:
    """A study in a plane, at points 5 m apart, by the tables of the manual. It shares no code with the product."""

    STEP = 5.0
    POINTS = np.stack(np.meshgrid(*[np.arange(-597.3, 600, STEP)] * 2), axis=-1).reshape(-1, 2)
    LEVELS = ("TF+", "TF", "F+", "F", "M+", "M", "Fai")
    GRAVITIES = ("Désastreux", "Catastrophique", "Important", "Sérieux", "Modéré")

    def __init__(self, rows, fence, homes):
        self.rows, self.fence, self.homes = rows.set_index("id"), fence, homes
        self.is_off = np.abs(self.POINTS).max(axis=1) > fence
        self.map_of = {tank: self.zone(tank, self.POINTS) for tank in self.rows.index}

    def zone(self, tank, points):
        row = self.rows.loc[tank]
        return (np.hypot(*(points - [row.x, row.y]).T)[:, None] > [row.sels, row.sel, row.sei]).sum(axis=1)

    def worst(self, chosen):
        return np.min([np.full(len(self.POINTS), 3), *(self.map_of[tank] for tank in chosen)], axis=0)

    def among(self, column, values):
        return list(self.rows.index[self.rows[column].isin(values)])

    def levels(self, unknown_class):
        fast = self.among("kinetics", ["fast"])
        worst, total = self.worst(fast), 0
        for tank in fast:
            weight = 10 ** "EDCBA".index(self.rows.prob_class[tank] or unknown_class)
            total = total + weight * (self.map_of[tank] == worst)
        columns = ("below 5E", "5E to D", "above D")
        table = [
            [self.LEVELS.index(RULES["matrix"][zone][name]) for name in columns] for zone in ("SELS", "SEL", "SEI")
        ]
        return np.array([*table, [9, 9, 9]])[worst, 1 * (total >= 5) + 1 * (total > 10)]

    def accident(self, tank, homes):
        """Its gravity and its verdict, the worst being 0."""
        if tank not in self.rows.index:
            return np.array([5, 3])
        row, homes = self.rows.loc[tank], homes[np.abs(homes[:, :2]).max(axis=1) > self.fence]
        clearance = self.fence - max(abs(row.x), abs(row.y))
        if row.sei <= clearance:
            return np.array([5, 3])
        sels, sel, sei = (homes[self.zone(tank, homes[:, :2]) <= zone, 2].sum() for zone in range(3))
        reached = [
            sels >= 10 or sel >= 100 or sei >= 1000,
            sels > 1 or sel >= 10 or sei >= 100,
            sels > 0 or sel > 1 or sei >= 10,
            row.sel > clearance or sei >= 1,
            True,
        ]
        verdict = RULES["verdicts"][self.GRAVITIES[reached.index(True)]].get(row.prob_class, "")
        return np.array([reached.index(True), ("NON", "MMR 2", "MMR 1", "").index(verdict)])

    def worse_area(self, old):
        """The largest area [m²] off site that is worse on any map, or infinity for a reason that is no area."""
        if set(old.rows.index) - set(self.rows.index):
            return np.inf
        for tank in self.rows.index:
            was, now = (study.accident(tank, self.homes) for study in (old, self))
            was_before, now_before = (study.accident(tank, old.homes) for study in (old, self))
            if self.fence == old.fence and ((now < was) | ((now_before < was_before) & (now < was_before))).any():
                return np.inf
        everything = self.worst(self.rows.index)
        masks = [everything < old.worst(old.rows.index), (everything < 3) & ~old.is_off]
        masks += [self.levels(unknown) < old.levels(unknown) for unknown in "EDC"]
        likely = list("ABCD")
        masks.append(self.worst(self.among("prob_class", likely)) < old.worst(old.among("prob_class", likely)))
        for column, value, zones_told_apart in (("prob_class", "E", True), ("kinetics", "slow", False)):
            now = self.among(column, [value])
            ranks = self.worst(now), old.worst({*old.among(column, [value]), *old.rows.index.intersection(now)})
            masks.append(ranks[0] < ranks[1] if zones_told_apart else (ranks[0] < 3) & (ranks[1] == 3))
        return max((mask & self.is_off).sum() for mask in masks) * self.STEP**2

    def zones(self):
        rows = self.rows.reset_index()
        shapes = shapely.points(rows[["x", "y"]].to_numpy(float))
        columns = rows.drop(columns=["x", "y"]).assign(diameter=10.0, height=10.0, product="heavy_fuel_oil")
        return boilover.hazard_zones(in_plane(shapes, **columns))

    def surroundings(self, prefix=""):
        site = in_plane([shapely.box(-self.fence, -self.fence, self.fence, self.fence)])
        return {
            f"{prefix}site": site,
            f"{prefix}targets": in_plane(shapely.points(self.homes[:, :2]), people=self.homes[:, 2]),
        }


def random_tank(random, name):
    sels = random.uniform(*random.choice([(15, 70), (150, 260)], p=[0.7, 0.3]))
    return {
        "id": name,
        **dict(zip("xy", random.uniform(-40, 40, 2))),
        **{"sels": sels, "sel": 1.3 * sels, "sei": 1.6 * sels},
        "prob_class": random.choice(list("EEEDCB")),
        "kinetics": random.choice(["fast", "fast", "slow"]),
    }


def random_homes(random, count):
    return np.column_stack([random.normal(0, 110, (count, 2)), random.choice([1, 3, 12, 60], count)])


def changed(random, study):
    rows, fence, homes = study.rows.reset_index(), study.fence, study.homes
    for _ in range(random.integers(1, 3)):
        row, other = random.choice(rows.index), random_tank(random, f"N{random.integers(10**6)}")
        kind = random.choice(
            ["size", "size", "size", "class", "class", "kinetics", "move", "add", "drop", "home", "fence"]
        )
        if kind == "size":
            rows.loc[row, ["sels", "sel", "sei"]] *= random.choice([0.7, 1.3])
        elif kind in ("class", "kinetics", "move"):
            for column in {"class": ["prob_class"], "kinetics": ["kinetics"], "move": ["x", "y"]}[kind]:
                rows.loc[row, column] = other[column] if rows.loc[row, column] != "" else ""
        elif kind == "add":
            rows = pd.concat([rows, pd.DataFrame([other])], ignore_index=True)
        elif kind == "drop":
            rows = rows.drop(row)
        elif kind == "home":
            homes = np.vstack([homes[1:], random_homes(random, 2)])
        else:
            fence += random.choice([-20, 20])
    return BruteForce(rows.sample(frac=1, random_state=random), fence, homes)


@pytest.mark.parametrize("seed", range(4))
def test_the_gate_agrees_with_a_brute_force_check_of_random_changes(seed):
    random, outcomes = np.random.default_rng(seed), []
    for trial in range(25):
        rows = pd.DataFrame([random_tank(random, f"T{number}") for number in range(5)])
        lacks_a_class = trial % 5 == 0
        rows.loc[0, "prob_class"] = "" if lacks_a_class else rows.prob_class[0]
        old = BruteForce(rows, 90, random_homes(random, 12))
        new = changed(random, old)
        result = boilover.compare(
            old.zones(), new.zones(), **old.surroundings("old_"), **new.surroundings(), land_density=0
        )
        area = new.worse_area(old)
        outcomes.append(result.is_worse)
        if area > BruteForce.STEP**2:  # one point may lie in a strip too narrow to count
            assert result.is_worse, trial
        elif not area and not lacks_a_class:
            # Only for a scrap that falls between the points.
            assert [text for text in result.reasons if not text[0].isdigit() or float(text.split()[0]) > 100] == [], (
                trial
            )
    assert 3 < sum(outcomes) < 22
