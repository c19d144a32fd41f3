"""The note as a document to sign: its first page, its words, and what it takes from a study."""

import re
import shutil
import subprocess
import xml.etree.ElementTree as ET
from base64 import b64decode
from html import unescape
from io import BytesIO
from zipfile import ZipFile

import geopandas as gpd
import openpyxl
import pytest
from depots import depot
from host_cases import EXAMPLE
from openpyxl.utils.escape import unescape as unescape_cell
from PIL import Image

import boilover_physics as boilover
from boilover_physics.declarations.zone_settings import ZoneSettings
from boilover_physics.documents.wording import Words
from boilover_physics.formats.workbooks.writing import workbook

pytestmark = pytest.mark.filterwarnings("ignore::boilover_physics.errors.BoiloverWarning")
TANKS, VILLAGE, SITE, GIVEN = (EXAMPLE / f"{name}.geojson" for name in ("tanks", "village", "site", "scenarios"))
EVERY = "standard,thin_layer,pressurisation,bleve,tank_fire"
SVG = {"": "http://www.w3.org/2000/svg"}
HOSTILE = "</style></svg>\"'><script>&amp;"


def text(html):
    return " ".join(unescape(re.sub("<style>.*?</style>|<math.*?</math>|<[^>]+>", " ", html, flags=re.S)).split())


def front(note):
    return note.partition('<section class="front">')[2].partition("</section>")[0]


def drawings(html):
    """Each must be a whole SVG file, or a word processor would drop it."""
    files = [ET.fromstring(b64decode(data)) for data in re.findall('data:image/svg.xml;base64,(.*?)"', html)]
    assert all(file.tag == f"{{{SVG['']}}}svg" and file.get("viewBox") for file in files)
    return files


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
    assert max(float(row[8].strip("< ")) for row in rows) == pytest.approx(
        (scenarios.people + scenarios.land_people).max(), abs=0.5
    )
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
    drawing = drawings(boilover.calculation_note(zones))[0]
    bar = float(re.search("h([0-9.]+)", drawing.find("path[@class='bar']", SVG).get("d"))[1])
    metres = float(drawing.findall("text", SVG)[-2].text.removesuffix(" m")) / bar
    discs = re.findall("M(.+?) (.+?)a(.+?) .*?z", drawing.find("g", SVG)[1].get("d"))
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
    assert "<script" not in note and note.count("</style>") == 1
    assert {item.tag.partition("}")[2] for file in drawings(note) for item in file.iter()}.isdisjoint({"script"})
    assert "script" not in note.partition("<style>")[2].partition("</style>")[0]
    assert all(HOSTILE in text(piece) for piece in (part(note, "table", "sign"), front(note)))
    ids = re.findall(' id="(.*?)"', note)
    assert all(re.fullmatch(r"(tank|section)\d+", name) for name in ids)
    assert all(link[1:] in ids or link.startswith("data:image/") for link in re.findall('(?:href|src)="(.*?)"', note))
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
    assert words("Further points to decide") in " ".join(first.split())
    head, title = [line.strip() for line in second.splitlines() if line.strip()][:2]
    assert head.startswith("1. " + words("Further points to decide"))
    assert title == words("Table of contents")


def test_the_first_page_says_what_was_ruled_out_and_has_no_red_box_once_all_is_answered():
    tanks = depot(product=["diesel"] * 7, roof="fixed", vent_m2=9.0, prob_class="E")
    asked = front(boilover.calculation_note(boilover.hazard_zones(tanks)))
    assert "T1, T2, T3, T4, T5, T6, T7). Choose that phenomenon" in text(part(asked, "div", "missing"))
    zones = boilover.hazard_zones(tanks, phenomena="thin_layer,pressurisation", exclude={"bund_fire": "Drained bunds"})
    assert "decide" not in set(boilover.findings(zones).tier)
    page = front(boilover.calculation_note(zones))
    assert 'class="missing"' not in page
    reasons = dict(cells(part(page, "table", "listed"))[1:])
    assert {"vents rule out" in why or "Drained bunds" in why for why in reasons} == {True}
    assert list(reasons.values()) == ["T1, T2, T3, T4, T5, T6, T7"] * 2


def test_every_finding_is_in_the_note_and_a_standing_is_not_repeated_for_each_tank(study):
    _, layers, note = study
    findings, said = boilover.findings(layers["zones"]), text(note)
    assert list(findings.tier) == sorted(findings.tier, key=["decide", "assumed", "method"].index)
    assert set(findings.tier) == {"decide", "assumed", "method"}
    assert said.count("second-hand") <= 5
    for fact in (
        "not the official spreadsheet",
        "may itself be short for crudes",
        "not been verified against the PPRT",
    ):
        assert said.count(fact) == 1
    for title in ("Hazard levels", "Aggregated zones", "The count", "Sources and limits", "Assumptions"):
        assert re.search(rf"<h2>\d+\. {title}</h2>", note)
    assert "village village.geojson" in said and "File of the site site.geojson" in said


def test_many_tanks_have_their_pages_in_an_annex_which_goes_with_its_note(tmp_path):
    many, few = (boilover.hazard_zones(depot(product=["diesel"] * count)) for count in (31, 2))
    note = boilover.calculation_note(many, tmp_path / "n.html")
    assert (note.count("<article"), (tmp_path / "n_annex.html").read_text("utf-8").count("<article")) == (0, 31)
    assert 'href="#tank' not in note
    assert boilover.calculation_note(few, tmp_path / "n.html", overwrite=True).count("<article") == 2
    assert [file.name for file in tmp_path.iterdir()] == ["n.html"]


@pytest.mark.parametrize("program", ["pandoc", "soffice"])
def test_it_keeps_its_maps_and_its_tables_in_a_word_processor(program, study, tmp_path):
    if not shutil.which(program):
        pytest.skip(f"needs {program}")
    shutil.copy(study[0] / "note.html", tmp_path)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    options = {
        "pandoc": ["-o", "note.docx"],
        "soffice": [profile, "--headless", "--infilter=HTML (StarWriter)", "--convert-to", "docx:MS Word 2007 XML"],
    }
    subprocess.run(
        [program, *options[program], "note.html"], cwd=tmp_path, timeout=600, check=True, capture_output=True
    )
    with ZipFile(tmp_path / "note.docx") as file:
        body = file.read("word/document.xml").decode()
        assert all(ET.fromstring(file.read(name)).get("viewBox") for name in file.namelist() if name.endswith(".svg"))
    assert body.count("<w:tbl>") >= study[2].count("<table")
    assert body.count("<pic:pic") == len(drawings(study[2]))


def test_the_workbook_holds_the_figures_of_the_layers_under_words(study):
    folder, layers, _ = study
    sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(folder / "tables.xlsx")}
    assert list(sheets) == ["Read this first", "Scenarios", "Grid", "Breakdown", "Exposed targets"]
    assert [heading for rows in sheets.values() for heading in rows[0] if "_" in heading] == []
    outermost = layers["exposure"].query("zone == 'SEI'")
    column = sheets["Scenarios"][0].index("People in the SEI")
    assert sorted(row[column] for row in sheets["Scenarios"][1:]) == pytest.approx(
        sorted(outermost.people + outermost.land_people)
    )
    assert sum(row[-1] for row in sheets["Breakdown"][1:]) == pytest.approx(layers["breakdown"].people.sum())
    assert len(sheets["Exposed targets"]) - 1 == layers["exposed"].zone.notna().sum()
    assert sum(str(cell).count(",") for row in sheets["Grid"] for cell in row) == outermost.accident.sum()


def test_a_workbook_keeps_text_as_text():
    texts = ["=1+1", "007", " <a> & b", "_x0041_", "北"]
    (sheet,) = openpyxl.load_workbook(BytesIO(workbook({"A": [texts, [1.5, float("nan"), None, "\x07", 2]]})))
    assert {cell.data_type for cell in sheet[1]} == {"s"}
    assert [unescape_cell(cell.value) for cell in sheet[1]] == texts
    assert [cell.value for cell in sheet[2]] == [1.5, None, None, " ", 2]
