"""The note as a document to sign: its first page, its words, and what it takes from a study."""

import re
import shutil
import subprocess
import xml.etree.ElementTree as ET
from html import unescape

import geopandas as gpd
import pytest
from depots import depot
from host_cases import EXAMPLE
from PIL import Image

import boilover_physics as boilover
from boilover_physics.declarations.zone_settings import ZoneSettings
from boilover_physics.documents.wording import Words

pytestmark = pytest.mark.filterwarnings("ignore::boilover_physics.errors.BoiloverWarning")
TANKS, VILLAGE, SITE, GIVEN = (EXAMPLE / f"{name}.geojson" for name in ("tanks", "village", "site", "scenarios"))
EVERY = "standard,thin_layer,pressurisation,bleve,tank_fire"
HOSTILE = "</style></svg>\"'><script>&amp;"


def text(html):
    return " ".join(unescape(re.sub("<style>.*?</style>|<math.*?</math>|<[^>]+>", " ", html, flags=re.S)).split())


def front(note):
    return note.partition('<section class="front">')[2].partition("</section>")[0]


def cells(table):
    return [[text(cell) for cell in re.findall("<t[dh].*?</t[dh]>", row)] for row in re.findall("<tr.*?</tr>", table)]


def part(html, kind, name):
    return re.search(f'<{kind} [^>]*class="{name}".*?</{kind}>', html)[0]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    settings = {"scenarios": GIVEN, "phenomena": EVERY, "water_depth": 5, "overwrite": True}
    layers = boilover.run_study(TANKS, folder, targets=VILLAGE, site=SITE, **settings)
    return folder, layers, (folder / "note.html").read_text("utf-8")


def test_a_note_made_from_a_study_is_the_study_s_own(study):
    folder, _, note = study
    assert text(boilover.calculation_note(folder / "study.gpkg")) == text(note)


def test_the_first_page_has_the_people_and_the_grid_of_the_layer_exposure(study):
    _, layers, note = study
    scenarios = layers["exposure"].query("zone == 'SEI' and accident == 1")
    for gravity, *counts in cells(part(front(note), "table", "grid"))[2:]:
        classes = scenarios.prob_class[scenarios.gravity == gravity].tolist()
        assert [int(re.sub(r"NON|MMR\s\d|\s", "", count) or 0) for count in counts] == [
            classes.count(letter) for letter in "EDCBA"
        ]
    rows = cells(part(front(note), "table", "scenarios"))[2:]
    assert max(float(row[8].strip("< ")) for row in rows) == pytest.approx(scenarios.people.max(), abs=0.5)
    assert max(int(row[5].replace(" ", "")) for row in rows) == pytest.approx(scenarios.radius_m.max(), abs=1)
    assert rows[0][-2].startswith("Désastreux")


def test_people_are_counted_at_given_targets_or_said_not_to_be():
    zones = boilover.hazard_zones(TANKS)
    alone, counted = boilover.calculation_note(zones), boilover.calculation_note(zones, targets=VILLAGE, site=SITE)
    assert "Nobody was counted" in front(alone) and "Modéré" not in alone
    assert "Nobody was counted" not in counted and "Catastrophique" in part(counted, "table", "scenarios")


def test_the_people_of_another_run_or_of_a_part_are_not_shown(study):
    folder, layers, _ = study
    other = boilover.calculation_note(boilover.hazard_zones(TANKS), exposure=layers["exposure"])
    partial = boilover.calculation_note(folder, exposure=layers["exposure"].query("tank_id != 'T5'"))
    for note in (other, partial):
        assert "is left out" in part(front(note), "div", "missing") and "Nobody was counted" in front(note)


@pytest.mark.parametrize("change", [{"site": SITE}, {"count_factor": 2}])
def test_a_study_s_people_are_not_passed_off_as_counted_anew(study, change):
    with pytest.raises(boilover.InputError, match="give the targets too"):
        boilover.calculation_note(study[0], **change)


def test_the_file_s_name_is_kept_without_its_folder_and_changes_no_id(study, tmp_path):
    folder, _, note = study
    assert "File of the tanks tanks.geojson File of the given scenarios scenarios.geojson" in text(note)
    assert str(EXAMPLE) not in note and str(folder) not in note
    renamed = boilover.hazard_zones(shutil.copy(TANKS, tmp_path / "R&D.geojson"))
    assert renamed.run[0] == boilover.hazard_zones(TANKS).run[0]
    assert "File of the tanks R&D.geojson" in text(boilover.calculation_note(renamed))


def test_coordinates_are_those_of_the_input(study):
    tank = gpd.read_file(TANKS).geometry[:1].centroid
    place = tank.to_crs(4326)[0]
    assert f"{place.x:.6f} {place.y:.6f} {tank.x[0]:,.1f} {tank.y[0]:,.1f}".replace(",", " ") in text(study[2])


def test_the_map_is_true_to_its_scale_bar_with_north_up():
    tanks = depot(product=["diesel", "diesel"]).to_crs(2154)
    tanks.geometry = gpd.points_from_xy([700_000, 700_000], [6_600_000, 6_601_000])  # on the central meridian
    zones = boilover.hazard_zones(tanks)
    drawing = ET.fromstring(part(boilover.calculation_note(zones), "svg", "map"))
    bar = float(re.search("h([0-9.]+)", drawing.find("path[@class='bar']").get("d"))[1])
    metres = float(drawing.findall("text")[-2].text.removesuffix(" m")) / bar
    discs = re.findall("M(.+?) (.+?)a(.+?) .*?z", drawing.find("g")[1].get("d"))
    (x1, y1, radius), (x2, y2, _) = ([float(number) for number in disc] for disc in discs)
    assert [radius * metres, (y1 - y2) * metres] == pytest.approx([zones.radius_m.max(), 1000], rel=0.01)
    assert x1 == pytest.approx(x2, abs=0.05)


def awkward_zones(**settings):
    products = ["crude", "oil", "fuel oil No. 2", "petrol", "propane", "soup", "dieesel", "fuel", "GO", "water"]
    tanks = depot(product=products, id=[*"ABCDEFGH", "A", "J"], **{"mass (t)": 900})
    return boilover.hazard_zones(tanks, product_map={"oil": "heavy_crude"}, skip_invalid=True, **settings)


@pytest.mark.parametrize("language", ["en", "fr"])
@pytest.mark.parametrize(
    "settings",
    [
        {"phenomena": EVERY, "sensitivity": True, "slow": "thin_layer"},
        {"phenomena": "standard,tank_fire", "thresholds": "it"},
    ],
)
def test_there_are_no_code_names_tooltips_or_negative_zeros(settings, language):
    note, words = boilover.calculation_note(awkward_zones(**settings), language=language), Words(language)
    assert re.findall(r"\w+_\w+|\^|\de[-+]\d|\bnan\b|\bNone\b|[-−+]0 %|recalled|de mémoire", text(note)) == []
    assert [item.help for item in ZoneSettings.declared().values() if words(item.help) in text(note)] == []
    assert " title=" not in note


def test_a_difference_that_rounds_to_nothing_has_no_sign():
    assert [Words("en").difference(share) for share in (-0.004, 0.004, -0.02)] == ["0\xa0%", "0\xa0%", "−2\xa0%"]


def test_users_text_stays_text_everywhere(tmp_path):
    fields = dict.fromkeys(("title", "author", "checker", "reference", "revision"), HOSTILE)
    zones = boilover.hazard_zones(depot(id=[HOSTILE], product=HOSTILE), product_map={HOSTILE: "diesel"})
    Image.new("RGB", (4, 4)).save(tmp_path / "logo.png")
    tanks = zones.attrs["boilover"].others[0]
    zones["run"] = tanks.columns["run"][:] = tanks.columns["input_file"][:] = HOSTILE
    note = boilover.calculation_note(zones, logo=tmp_path / "logo.png", **fields)
    assert "<script" not in note and note.count("</style>") == 1 and note.count("<svg") == note.count("</svg>")
    assert "script" not in note.partition("<style>")[2].partition("</style>")[0]
    assert all(HOSTILE in text(piece) for piece in (part(note, "table", "sign"), front(note)))
    ids = re.findall(' id="(.*?)"', note)
    assert all(re.fullmatch(r"(tank|section)\d+", name) for name in ids)
    assert all(
        link[1:] in ids or link.startswith("data:image/png") for link in re.findall('(?:href|src)="(.*?)"', note)
    )
    assert not re.search(r"url\(|@import|https?:", note)


@pytest.mark.skipif(not (shutil.which("chromium") and shutil.which("pdftotext")), reason="needs Chromium and poppler")
@pytest.mark.parametrize("language", ["en", "fr"])
def test_the_first_page_is_one_printed_page_however_much_there_is_to_say(language, tmp_path):
    products = ["light crude"] * 7 + [f"WWW unknown product {number} " * 3 for number in range(25)]
    tanks = depot(product=products, id=[f"{number} {'W' * 50}" for number in range(32)])
    zones = boilover.hazard_zones(tanks, skip_invalid=True, phenomena=EVERY)
    fields = dict.fromkeys(("title", "author", "checker", "reference", "revision"), "Long words " * 30)
    boilover.calculation_note(zones, tmp_path / "n.html", targets=VILLAGE, language=language, **fields)
    flags = ["--headless", "--no-sandbox", "--disable-background-networking", f"--user-data-dir={tmp_path}"]
    subprocess.run(
        ["chromium", *flags, "--print-to-pdf=n.pdf", "n.html"],
        cwd=tmp_path,
        timeout=120,
        check=True,
        capture_output=True,
    )
    printed = subprocess.check_output(["pdftotext", "-l", "2", "-layout", "n.pdf", "-"], cwd=tmp_path, text=True)
    first, second = printed.split("\f")[:2]
    words = Words(language)
    assert words("More is missing: see the further findings.") in first
    assert second.strip().startswith(words("Table of contents"))
