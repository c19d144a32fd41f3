"""What an inspector looks for on a sheet."""

import json
import re
import shutil
import subprocess
from itertools import combinations

import numpy as np
import pytest
import shapely
from depots import around, depot
from host_cases import EXAMPLE
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from boilover_physics import InputError, exposure, hazard_zones, plot_zones, run_study
from boilover_physics.planning.areas import level_swatches
from boilover_physics.planning.pprt import read_matrix

pytestmark = pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")
LONG = "Dépôt pétrolier de la zone industrialo-portuaire nord, extension 2027, seuil haut, " * 2


def texts(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def said(figure):
    return " ".join(" ".join(texts(figure)).split())


@pytest.fixture(scope="module")
def crowded():
    """Forty close tanks with long names, many assumptions, and missing zones of two kinds."""
    oils = [f"special oil {n}" for n in range(36)]
    tanks = around(
        shapely.points(np.indices((8, 5)).reshape(2, -1).T * 60.0),
        id=[f"Réservoir de stockage numéro {n}" for n in range(40)],
        product=[*oils, "soup", "propane", "petrol", "crude"],
        diameter=30,
        height=15,
        prob_class="E",
    )
    mapped = dict.fromkeys(oils, "light_crude")
    return hazard_zones(tanks, skip_invalid=True, product_map=mapped, phenomena="standard,tank_fire,pressurisation")


@pytest.mark.parametrize(
    ("paper", "orientation", "millimetres"),
    [("A4", "landscape", (297, 210)), ("A4", "portrait", (210, 297)), ("A2", "portrait", (420, 594))],
)
def test_a_crowded_sheet_keeps_what_is_missing_and_covers_nothing(crowded, paper, orientation, millimetres):
    block = dict.fromkeys(("title", "author", "checker", "reference", "credit"), LONG[:130])
    figure = plot_zones(crowded, paper=paper, orientation=orientation, show="levels", language="fr", **block)
    assert figure.get_size_inches() * 25.4 == pytest.approx(millimetres)
    assert said(figure).count("INCOMPLET :") == 2
    assert "vérifiés dans le guide PPRT" in said(figure)
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [(text.get_text(), text.get_window_extent(renderer).padded(-2)) for text in figure.axes[0].texts]
    assert [text for text, box in boxes if not all(figure.bbox.contains(*corner) for corner in box.corners())] == []
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if a and b and one.overlaps(other)] == []


def test_assumptions_have_their_values_and_zones_their_names():
    zones = hazard_zones(depot(product=["oil", "oil"], height=None), product_map="oil=heavy_crude", default_height=18)
    sheet = said(plot_zones(zones, author="$a$", checker="B", reference="R-1", revision="C", credit="© $c$"))
    for part in (
        "“oil” taken as heavy crude (2 tanks)",
        "Height taken as 18 m (2 tanks)",
        "SELS – significant lethal effects 1800 (kW/m²)⁴ᐟ³·s",
        "Author: $a$ Checked by: B Reference: R-1 Revision: C",
        "Background: © $c$",
    ):
        assert part in sheet


def test_tanks_with_equal_ids_are_told_apart_in_the_table_and_on_the_map():
    listed = texts(plot_zones(hazard_zones(depot(id=["T", "T", "U"], spacing=1e-5))))
    assert [listed.count(name) for name in ("T #1", "T #2", "U")] == [2, 2, 2]


def test_the_grid_is_where_its_coordinates_say():
    tanks = depot(crs=2154)
    figure = plot_zones(hazard_zones(tanks))
    grid = [text for text in figure.axes[0].texts if re.fullmatch(r"[\d\u202f]{7,}", text.get_text())]
    (tank,) = next(dots for dots in figure.axes[0].collections if dots.zorder == 6).get_offsets()
    for axis, coordinate in enumerate(shapely.get_coordinates(tanks.geometry)[0]):
        labels = [text for text in grid if text.get_rotation() == 90 * axis]
        values = [float(text.get_text().replace("\u202f", "")) for text in labels]
        line = np.polyfit([text.get_position()[axis] for text in labels], values, 1)
        assert np.polyval(line, tank[axis]) == pytest.approx(coordinate, abs=0.5)


def test_a_page_never_shows_a_steady_flux_as_a_dose():
    page = said(plot_zones(hazard_zones(depot(product="diesel"), phenomena="tank_fire"), show="scenarios"))
    assert "steady flux of 3 kW/m²" in page
    assert "SELS – significant lethal effects not reached" in page
    assert "⁴ᐟ³" not in page


def test_a_page_takes_no_people_from_another_run():
    zones, homes = hazard_zones(depot()), around([shapely.Point(50, 0)], people=[12])
    own, other = (exposure(run, homes)["exposure"] for run in (zones, hazard_zones(depot(), humidity=30)))
    # Ten or more within the SELS, by the arrêté of 29 September 2005.
    assert "Gravity: Désastreux" in said(plot_zones(zones, show="scenarios", exposure=own))
    assert "People were not counted" in said(plot_zones(zones, show="scenarios", exposure=other))


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler")
def test_a_study_prints_each_scenario_on_request(tmp_path):
    Image.new("RGB", (40, 20), "teal").save(tmp_path / "logo.png")
    tanks, homes = depot(diameter=[40, 20], spacing=0.02), around([shapely.Point(50, 0)], people=[12])
    study = run_study(tanks, tmp_path / "s", targets=homes, scenario_pages=True, logo=tmp_path / "logo.png")
    printed = subprocess.check_output(["pdftotext", "-layout", tmp_path / "s/scenario_pages.pdf", "-"], text=True)
    pages = [" ".join(page.split()) for page in printed.split("\f")[:-1]]
    reach = np.ceil(study["zones"].groupby("tank_id").radius_m.max())
    assert len(pages) == 2
    for page, tank, people, gravity in zip(pages, ("T1", "T2"), (12, 0), ("Désastreux", "Sérieux")):
        assert f"{tank} – " in page
        assert f"SEI – irreversible effects {reach[tank]:,.0f} {people} ".replace(",", " ") in page
        assert f"Gravity: {gravity}" in page
    assert json.loads((tmp_path / "s/study.json").read_text("utf-8"))["logo"] == "../logo.png"
    assert "Target: point" in said(plot_zones(tmp_path / "s"))
    with pytest.raises(InputError, match="need a PDF"):
        plot_zones(tmp_path / "s", tmp_path / "pages.png", show="scenarios")

    run_study(tanks, tmp_path / "s", overwrite=True)
    assert not (tmp_path / "s/scenario_pages.pdf").exists()


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "cannot be read"), (b"<svg/>", "not a whole PNG"), (b"\x89PNG\r\n\x1a\n junk IEND", "damaged")],
)
def test_a_bad_logo_is_refused_and_nothing_is_written(content, cause, tmp_path):
    if content:
        (tmp_path / "logo.png").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        run_study(EXAMPLE / "tanks.geojson", tmp_path / "s", logo=tmp_path / "logo.png")
    assert not (tmp_path / "s").exists()


def pixel_at(figure, text, east, north):
    """The colour so many millimetres from a label."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    x, y = next(label for label in figure.axes[0].texts if label.get_text() == text).get_position()
    column, row = (np.array([x + east, y - north]) * figure.dpi / 25.4).astype(int)
    return np.asarray(canvas.buffer_rgba())[row, column, :3].tolist()


def test_neither_a_target_nor_a_background_changes_the_colour_of_a_zone():
    zones, field = hazard_zones(depot()), around([shapely.box(-2000, -2000, 2000, 2000)], people=[1])
    bare, covered = plot_zones(zones), plot_zones(zones, targets=field, background=field)
    assert pixel_at(covered, "SELS", 0, -3) == pixel_at(bare, "SELS", 0, -3) != [255, 255, 255]


def test_named_targets_and_the_users_products_are_on_the_sheet_and_a_crowded_site_has_an_inset(tmp_path):
    shapes = [shapely.box(400, 0, 440, 30), shapely.LineString([(-900, -300), (900, -300)])]
    shapes += [shapely.Point(-300, 20 * row) for row in range(5)]
    targets = around(shapes, name=["School", "RD 12", *(f"House {row}" for row in range(5))], people=3)
    tanks = around(
        shapely.points(np.indices((3, 3)).reshape(2, -1).T * 50.0), product="Fioul lourd", diameter=40, height=15
    )
    run_study(tanks.assign(id=list("ABCDEFGHI")), tmp_path / "s", targets=targets)
    listed = texts(plot_zones(tmp_path / "s"))
    assert [name for name in targets.name if name in listed] == ["School", "RD 12"]
    assert listed.count("Fioul lourd") == listed.count("standard boil-over") == 9
    assert [listed.count(name) for name in "ABCDEFGHI"] == [2] * 9
    assert any(text.startswith("The site, at 1:") for text in listed)
    assert "The site, at" not in said(plot_zones(hazard_zones(depot())))


def test_a_bund_has_the_users_name_for_its_own_product_or_its_tanks(tmp_path):
    outlines = [shapely.box(-30, -30, 30, 30), shapely.box(100, 0, 120, 40)]
    bunds = around(outlines, name=["C1", "Rack"], product=["", "SP95"])
    run_study(depot(product="Gazole"), tmp_path / "s", bunds=bunds)
    listed = texts(plot_zones(tmp_path / "s"))
    assert [listed[listed.index(name, listed.index("Product")) + 1] for name in ("C1", "Rack")] == ["Gazole", "SP95"]
    assert "<td>SP95</td>" in (tmp_path / "s/note.html").read_text("utf-8")


def test_the_levels_are_framed_on_the_levels_and_the_two_gravest_differ_in_grey():
    tanks = depot(product=["heavy_crude", "diesel"], kinetics=["slow", "fast"], prob_class="E")
    zones, levels = (
        int(re.sub(r"\D", "", re.search("Scale 1:(.*?) on", said(plot_zones(hazard_zones(tanks), show=show)))[1]))
        for show in ("bands", "levels")
    )
    assert levels < zones / 4
    gravest, second = (
        np.dot(swatch.colour, (0.299, 0.587, 0.114)) for swatch in level_swatches(read_matrix(None), "en")[:2]
    )
    assert 0.6 * (second - gravest) > 50  # at the fills' opacity
