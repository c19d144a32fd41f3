"""The whole study, headless: its results, its folder and its summary."""

import base64
import json
import re
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
from host_cases import ROOT

import boilover_physics as boilover
from boilover_physics.core.findings import cause_of
from boilover_physics.core.layer import column_of
from boilover_physics.core.messages import DATA
from boilover_physics.declarations.study_settings import StudySettings
from boilover_physics.formats.staging import Staging
from boilover_physics.hazards.rules import Rules
from boilover_physics.headless import study as headless_study
from boilover_physics.headless.frames import to_layer
from boilover_physics.inventory.table import UserTable
from boilover_physics.run import zones_layer
from boilover_physics.study.input_copy import as_first_read, copy_of
from boilover_physics.study.recipe import StudyFile, study_text

TANKS, VILLAGE, SITE = (f"in/{name}.geojson" for name in ("tanks", "village", "site"))
WHOLE = ("study", TANKS, "--targets", VILLAGE, "--site", SITE, "-o", "s")
AGAIN = ("study", "--settings", "s/study.json", "-o", "s", "--overwrite")
FILES = {"study.gpkg", "zones.pdf", "levels.pdf", "aggregated.pdf", "note.html", "tables.xlsx", "study.json"}


@pytest.fixture(autouse=True)
def inputs(cli):
    shutil.copytree(DATA / "example", "in")


@pytest.fixture
def quick_sheets(monkeypatch):
    """Drawing takes most of a small study's time."""

    def write_run_id(sheets, path, staging, *_):
        staging.file(path).write_text(sheets[0].run)

    monkeypatch.setattr(headless_study, "write_document", write_run_id)


quickly = pytest.mark.usefixtures("quick_sheets")


@pytest.fixture
def done(cli):
    def run(*arguments):
        result = cli(*arguments)
        assert result.status == 0, result.err
        return result

    return run


def table(name, folder="s"):
    return gpd.read_file(f"{folder}/study.gpkg", layer=name)


def run_id(folder="s"):
    return table("tanks", folder)["run"][0]


def stored(folder="s"):
    return json.loads(Path(folder, "study.json").read_text("utf-8"))


def names(folder="s"):
    return {path.name for path in Path(folder).iterdir()}


def contents(folder="s"):
    def content(path):
        if path.suffix != ".gpkg":
            return path.read_bytes()
        with closing(sqlite3.connect(path)) as database:
            return list(database.iterdump())

    return {path.name: content(path) for path in Path(folder).iterdir()}


def as_printed(note):
    """Its text and pictures, with each path as its points: GEOS may start a ring at any of them."""

    def points(path):
        return str(sorted(set(re.findall(r"-?[\d.]+ -?[\d.]+", path[1]))))

    def picture(source):
        return re.sub(r' d="([^"]*)"', points, base64.b64decode(source[1]).decode())

    return re.sub(r'svg\+xml;base64,([^"]*)', picture, Path(note).read_text("utf-8"))


def test_results_are_those_of_the_separate_commands(done):
    done(*WHOLE)
    done("zones", TANKS, "-o", "zones.gpkg")
    done("plan", "zones.gpkg", "-o", "plan.gpkg")
    done("exposure", "zones.gpkg", VILLAGE, "--site", SITE, "-o", "exposure.gpkg")
    done("note", "zones.gpkg", "--targets", VILLAGE, "--site", SITE, "-o", "note.html")
    files = {"zones": ["zones", "tanks"], "plan": ["bands", "levels", "slow"], "exposure": ["exposure", "exposed"]}
    for file, layers in files.items():
        for name in layers:
            ours, theirs = table(name), gpd.read_file(f"{file}.gpkg", layer=name)
            apart = ["geometry", "study"] if file == "plan" else ["geometry"]  # a plan alone rests on no targets
            pd.testing.assert_frame_equal(ours.drop(columns=apart), theirs.drop(columns=apart), rtol=1e-5)
            assert ours.hausdorff_distance(theirs).max() < 0.01
    assert as_printed("s/note.html") == as_printed("note.html")
    assert names() == FILES
    assert Path("s/levels.pdf").read_bytes().startswith(b"%PDF")
    done("plan", "s/study.gpkg", "-o", "later.gpkg")


@quickly
def test_the_physics_is_computed_once(done, monkeypatch):
    sizes, assess = [], Rules.assess

    def counted(rules, tanks, *rest):
        sizes.append(len(tanks))
        return assess(rules, tanks, *rest)

    monkeypatch.setattr(Rules, "assess", counted)
    done(*WHOLE)
    assert sizes[0] == 9
    assert sorted(sizes[1:]) == [30, 40]  # the note's ten levels of three standard and four thin-layer tanks


@quickly
@pytest.mark.parametrize("is_new", [True, False])
@pytest.mark.parametrize(
    ("owner", "step", "call", "error"),
    [
        (headless_study, "write_geopackage", 1, KeyboardInterrupt),
        (Path, "write_bytes", 1, OSError),  # the note
        (Path, "write_text", 1, KeyboardInterrupt),  # study.json
        (headless_study, "write_document", 2, OSError),
        (Staging, "_set_aside", 3, KeyboardInterrupt),
        (Path, "replace", 2, OSError),
        (Path, "replace", 5, KeyboardInterrupt),
    ],
)
def test_the_folder_is_written_whole_or_not_at_all(cli, done, monkeypatch, is_new, owner, step, call, error):
    if not is_new:
        done(*WHOLE)
        before = contents()
    calls, original = [], getattr(owner, step)

    def failing(*arguments, **options):
        result = original(*arguments, **options)
        calls.append(step)
        if len(calls) == call:
            raise error
        return result

    monkeypatch.setattr(owner, step, failing)
    assert cli("study", TANKS, "--humidity", 30, "-o", "new/s" if is_new else "s", "--overwrite").status == 1
    assert not Path("new").exists()
    assert is_new or contents() == before


@quickly
def test_a_second_run_needs_leave_and_spares_what_is_the_users(cli, done):
    done(*WHOLE)
    first = run_id()
    Path("s/letter.txt").write_text("mine")
    for file, layer in [("study", "mine"), ("input_site", "site")]:
        gpd.read_file(SITE).to_file(f"s/{file}.gpkg", layer=layer)
    assert "holds a study" in cli(*WHOLE).err
    done("study", TANKS, "--humidity", 30, "-o", "s", "--overwrite")
    assert run_id() == Path("s/zones.pdf").read_text("utf-8") != first
    assert names() == FILES | {"letter.txt", "input_site.gpkg"}
    layers = set(pyogrio.list_layers("s/study.gpkg")[:, 0])
    assert "mine" in layers
    assert not layers & {"site", "exposure", "exposed"}

    gpd.read_file(VILLAGE).to_file("s/study.gpkg", layer="site")
    before = contents()
    assert 'a table "site" of your own' in cli(*WHOLE, "--overwrite").err
    assert contents() == before


@quickly
@pytest.mark.parametrize("has_settings", [True, False])
def test_a_sheet_that_the_new_run_lacks_does_not_stay(done, has_settings):
    done(*WHOLE)
    if not has_settings:
        Path("s/study.json").unlink()
    tanks = gpd.read_file(TANKS)
    tanks.drop(columns="prob_class").to_file(TANKS)
    assert "no hazard levels" in done(*WHOLE, "--overwrite").err
    assert names() == FILES - {"levels.pdf", "aggregated.pdf"}
    tanks.assign(product="water").to_file(TANKS)
    assert "Tanks with zones: 0 of 9." in done(*AGAIN).out
    assert names() == FILES - {"levels.pdf", "zones.pdf", "aggregated.pdf"}


@quickly
def test_an_input_in_the_folder_is_never_replaced(cli, done):
    boilover.run_study(gpd.read_file(TANKS), "s")
    copy = Path("s/input_tanks.gpkg").read_bytes()
    done(*AGAIN)
    with pytest.raises(boilover.InputError, match="is an input"):
        boilover.run_study(gpd.read_file(TANKS), "s", background="s/input_tanks.gpkg", overwrite=True)
    assert Path("s/input_tanks.gpkg").read_bytes() == copy
    gpd.read_file(VILLAGE).to_file("s/study.gpkg", layer="homes")
    assert "is an input" in cli(*AGAIN, "--targets", "s/study.gpkg::homes").err
    done(*AGAIN, TANKS)
    assert names() == FILES


@quickly
def test_it_repeats_after_a_move_and_from_elsewhere(done, monkeypatch):
    for name, file in [("tanks", TANKS), ("homes", VILLAGE)]:
        gpd.read_file(file).to_file("in/all.gpkg", layer=name)
    Path("in/p.json").write_text(
        json.dumps({"products": {"gin": {"boilover": "none", "density": 900, "viscosity": 1}}})
    )
    Path("in/t.json").write_text(json.dumps({"name": "Ours", "zones": [{"name": "red", "dose": 1000}]}))
    shutil.copy(DATA / "pprt.json", "in/m.json")
    files = ["--products", "in/p.json", "--thresholds", "in/t.json", "--matrix", "in/m.json"]
    done("study", "in/all.gpkg", "--layer", "tanks", "--targets", "in/all.gpkg::homes", *files, "-o", "s")
    first, text = run_id(), stored()
    assert text == json.loads(study_text(StudyFile(), StudySettings(), Path())) | {
        "format": 1,
        "tanks": "../in/all.gpkg::tanks",
        "targets": "../in/all.gpkg::homes",
        "products": "../in/p.json",
        "thresholds": "../in/t.json",
        "matrix": "../in/m.json",
    }
    Path("moved/elsewhere").mkdir(parents=True)
    for folder in ("in", "s"):
        shutil.move(folder, "moved")
    monkeypatch.chdir("moved/elsewhere")
    done("study", "--settings", "../s/study.json", "-o", "../t")
    assert (run_id("../t"), stored("../t")) == (first, text)


@quickly
def test_the_stored_sample_still_runs(done):
    shutil.copytree(ROOT / "tests/data/study_1", "old")
    err = done("study", "--settings", "old/study/study.json", "-o", "old/new").err
    expected = stored("old/study") | {"targets": "../homes.csv", "targets_crs": "EPSG:2154"}
    assert {key: value for key, value in stored("old/new").items() if key in expected}.items() <= expected.items()
    assert {"rings", "humidity", "ignore", "product_map", "title"} <= set(stored("old/new")) & set(expected)
    # Tank A has official distances of 300, 400 and 500 m, and the homes are 350 and 450 m from it.
    assert table("exposure", "old/new").query("tank_id == 'A'")["people"].tolist() == [0, 4, 11]
    assert "INCOMPLETE: This covers only 2 of the 3 rows" in err


@quickly
def test_flags_override_it_also_back_to_a_default(done):
    done("study", TANKS, "-o", "plain")
    done(*WHOLE, "--rings", "--humidity", 30, "--default-prob-class", "A")
    done(*AGAIN, "--paper", "A3")
    assert stored().items() >= {"rings": True, "humidity": 30, "paper": "A3"}.items()
    Path(SITE).unlink()
    done(*AGAIN, "--no-rings", "--humidity", 70, "--paper", "A4", "--without", "site,default-prob-class")
    boilover.run_study(output="s", settings="s/study.json", without=["targets"], overwrite=True)
    assert (run_id(), stored()) == (run_id("plain"), stored("plain"))


@pytest.mark.parametrize(
    ("entries", "flags", "message"),
    [
        ({"humidty": 50}, [], '"humidty" is unknown. Did you mean "humidity"?'),
        ({"rings": "false"}, [], '"rings" cannot be "false"'),
        ({"humidity": True}, [], '"humidity" cannot be true'),
        ({"humidity": 500}, [], 'The key "humidity" is wrong'),
        ({"ignore": [1]}, [], '"ignore" cannot be [1]'),
        ({"site": ["site.geojson"]}, [], '"site" cannot be'),
        ({"targets": "gone.csv"}, [], 'The file for "targets" is missing'),
        ({"background": ["gone.shp"]}, [], 'The file for "background" is missing'),
        ({"thresholds": "gone.json"}, [], 'The file for "thresholds" is missing'),
        ({"format": 2}, [], "in format 1"),
        ({"tanks": None}, [], "A study needs tanks"),
        ({}, ["--without", "target"], 'Did you mean "targets"?'),
        ({}, ["--layer", "other"], "--layer goes with TANKS"),
        ({}, ["-o", f"{TANKS}/s"], "is a file"),
    ],
)
def test_what_is_wrong_is_refused_by_name(cli, entries, flags, message):
    Path("in/study.json").write_text(json.dumps({"format": 1, "tanks": "tanks.geojson"} | entries))
    result = cli("study", "--settings", "in/study.json", "-o", "s", *flags)
    assert (result.status, Path("s").exists()) == (2, False)
    assert message in result.err


def _cut_short(tanks):
    tanks.attrs["boilover_notices"] = [cause_of("part_of_layer")(count=9, total=12)]
    return tanks, {}


FRAMES = {
    "fid": lambda t: (t.drop(columns="id").assign(fid=[7, 7, *range(7)]), {"id": "fid"}),
    "index": lambda t: (t.set_index("id"), {}),
    "mixed": lambda t: (t.assign(level=pd.Series([9.125, "80 %", "4,5", *[5] * 6], dtype=object)), {}),
    "bad rows": lambda t: (
        t.assign(diameter=["?", *t.diameter[1:]], geometry=[*t.geometry[:-1], None]).set_crs(2154),
        {"skip_invalid": True},
    ),
    "no crs": lambda t: (t.set_crs(None, allow_override=True), {"crs": 2154}),
    "table": lambda t: (pd.DataFrame(t.to_wkt()), {"crs": 2154}),
    "notices": _cut_short,
}


@quickly
@pytest.mark.filterwarnings("ignore::boilover_physics.errors.BoiloverWarning")
@pytest.mark.parametrize("case", FRAMES)
def test_a_frame_is_saved_so_that_the_study_repeats(done, case):
    tanks, settings = FRAMES[case](gpd.read_file(TANKS))
    layers = boilover.run_study(tanks, "s", targets=gpd.read_file(VILLAGE), site=gpd.read_file(SITE), **settings)
    assert stored()["tanks"] == "input_tanks.gpkg::tanks"
    assert layers["zones"]["run"][0] == boilover.hazard_zones(tanks, **settings)["run"][0]
    shutil.move("s", "moved")
    done("study", "--settings", "moved/study.json", "-o", "t")
    file_names = ["input_file", "from_file"]  # a frame comes from no file, and its copy does
    for name in ("tanks", "findings", "exposed"):
        again, first = (table(name, folder).drop(columns=file_names, errors="ignore") for folder in ("t", "moved"))
        pd.testing.assert_frame_equal(again, first)


def test_a_copy_keeps_the_faults_that_a_reader_found():
    layer = to_layer(pd.DataFrame({"id": ["A", "B"]}), "tanks")
    layer.faults = column_of(["", cause_of("value_missing")(role="level")])
    faults = as_first_read(copy_of("tanks", layer)).faults
    assert (faults[0], faults[1].statements) == ("", layer.faults[1].statements)


@quickly
def test_findings_about_targets_name_the_studys_options(cli, done):
    Path("homes.csv").write_text("x,y,people,unit\n600300,6800300,4,flat\n")
    assert "--targets-crs" in cli("study", TANKS, "--targets", "homes.csv", "-o", "s").err
    options = ["--targets-crs", 2154, "--targets-ignore", "unit", "--ignore", "roof"]
    done("study", TANKS, "--targets", "homes.csv", *options, "-o", "s")
    ignored = table("findings").query("code == 'column_ignored'")
    assert ignored["option"].tolist() == ["ignore", "targets_ignore"]


@quickly
def test_the_summary_gives_the_furthest_zones_and_says_what_is_missing(done):
    tanks = gpd.read_file(TANKS)
    tanks.loc[1, ["sels", "sel", "sei"]] = 700, 800, 900.2
    tanks.to_file(TANKS)
    out = done(*WHOLE).out
    assert "Furthest SEI: 901 m, from T2." in out
    assert "Worst gravity: " in out
    assert "INCOMPLETE" not in out
    assert len(out.splitlines()) < 20
    tanks.loc[1, "diameter"] = -1
    tanks.to_file(TANKS)
    result = done(*AGAIN, "--skip-invalid")
    assert result.out.splitlines()[1] == "INCOMPLETE: zones or people are missing from these figures."
    assert "The zones of invalid tanks are missing (1 tank: T2)." in result.err


@quickly
def test_the_file_holds_every_setting_that_a_figure_rests_on(done):
    done(*WHOLE)
    declared = StudySettings.declared()
    assert set(stored()) & set(declared) == {name for name, setting in declared.items() if setting.affects != "look"}
    assert (stored()["humidity"], stored()["target_height"]) == (70, 1.8)


def test_every_default_that_an_older_file_leaves_out_is_known():
    """A new setting with a default must say what a file without it stands for."""
    implied = json.loads((DATA / "study_defaults.json").read_text("utf-8"))
    with_default = {name for name, item in StudySettings.declared().items() if item.default is not None}
    assert {name for name in with_default if StudySettings.declared()[name].affects != "look"} == set(implied)


@quickly
def test_a_later_default_changes_no_filed_study(done, monkeypatch):
    Path("in/older.json").write_text('{"format": 1, "tanks": "tanks.geojson"}')
    done("study", "--settings", "in/older.json", "-o", "s")
    filed = run_id()
    declared = StudySettings.declared()
    for name, later in {"humidity": 50.0, "wind_speed": 3.0}.items():
        monkeypatch.setitem(declared, name, replace(declared[name], default=later))

    assert "study.json leaves out" not in done(*AGAIN).out
    assert run_id() == filed
    told = done("study", "--settings", "in/older.json", "-o", "older").out
    assert run_id("older") == filed
    assert 'leaves out "humidity", so it keeps the default of its time, 70.0. Today\'s default is 50.0.' in told
    assert "wind_speed" not in told  # there is no tank fire
    assert "earlier_default" in table("findings", "older").code.tolist()
    assert "leaves out" not in done("study", "--settings", "in/older.json", "--without", "humidity", "-o", "new").out
    assert run_id("new") != filed


@quickly
def test_a_study_reads_its_tanks_once_and_parses_none_of_its_zones(done, monkeypatch):
    read, product_keys = [], UserTable.product_keys
    monkeypatch.setattr(UserTable, "product_keys", lambda *given: read.append(1) or product_keys(*given))
    monkeypatch.setattr(zones_layer, "_centres", lambda *_: pytest.fail("The zones were read back."))
    done(*WHOLE, "--phenomena", "standard,tank_fire", "--water-depth", 5, "--scenarios", "in/scenarios.geojson")
    assert len(read) == 1
    assert len(table("domino")) > 0
