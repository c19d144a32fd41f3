"""The map sheet and the calculation note."""

import re
from html.parser import HTMLParser
from itertools import combinations

import numpy as np
import pytest
import shapely
from depots import around, depot, radii
from host_cases import EXAMPLE
from matplotlib.backends.backend_agg import FigureCanvasAgg

from boilover_physics import BoiloverWarning, InputError, calculation_note, hazard_zones, plot_zones

HOSTILE = "<script>$\\x{</script>"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.texts.append(data)

    def number_after(self, label):
        """On the last tank's page. The list of symbols has the label too."""
        return float(self.texts[-self.texts[::-1].index(label)].replace("\u202f", ""))


def texts(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def test_an_inspector_can_redo_the_sums():
    """From the printed steps alone, by Ω-13 eq. 17 to 22."""
    zones = hazard_zones(depot())
    page = Page(calculation_note(zones))
    labels = ["Radius of the fireball", "Height of the fireball's centre", "Duration"]
    radius, height, duration = map(page.number_after, labels)
    slant = np.hypot(radii(zones)["SEL"], height)
    flux = 150 * (radius / slant) ** 2 * 2.02 * (1190 * (slant - radius)) ** -0.09
    assert flux ** (4 / 3) * duration == pytest.approx(1000, rel=2e-3)
    for part in ["Table 2, eq. 23 (m)", "* Assumed: temperature, level, kinetics.", "Reach and time against the level"]:
        assert part in page.texts


def test_the_note_is_self_contained_and_keeps_text_as_text():
    page = Page(calculation_note(hazard_zones(depot(id=[HOSTILE])), title=HOSTILE))
    assert HOSTILE in page.texts
    assert page.tags.isdisjoint({"script", "link"})
    assert all(link.startswith(("#", "data:image/svg+xml;")) for link in page.links)


def test_every_tank_is_in_both_documents():
    with pytest.warns(BoiloverWarning):
        zones = hazard_zones(depot(product=["diesel", "petrol", "soup"]), skip_invalid=True)
        note, sheet = calculation_note(zones), " ".join(texts(plot_zones(zones)))
    assert all(text in note for text in ["Tank T2", "no heat wave", "INVALID: zones missing", "soup"])
    assert "INCOMPLETE: The zones of invalid tanks are missing (1 tank: T3)." in sheet


def test_the_note_needs_the_tanks():
    zones = hazard_zones(depot())
    zones.attrs.clear()
    with pytest.raises(InputError, match="layer tanks"):
        calculation_note(zones)


@pytest.mark.parametrize("crs", [4326, 3857, 2154])
def test_the_sheet_is_true_to_its_round_scale(crs):
    zones = hazard_zones(depot(crs=crs, id=[HOSTILE]))
    figure = plot_zones(zones, title=HOSTILE)
    assert HOSTILE in texts(figure)
    assert re.search(r"Scale 1:15.000 on A4 · Grid: EPSG:(2154|32631)", " ".join(texts(figure)))
    discs = [patch for patch in figure.axes[0].patches if type(patch).__name__ == "PathPatch"]
    assert max(np.ptp(disc.get_path().vertices[:, 0]) for disc in discs) == pytest.approx(
        2 * zones.radius_m.max() / 15, rel=4e-3
    )


@pytest.mark.parametrize("language", ["en", "fr"])
@pytest.mark.parametrize(("paper", "show"), [("A4", "bands"), ("A4", "levels"), ("A3", "levels")])
@pytest.mark.parametrize("count", [9, 120])
def test_no_text_is_clipped_or_covered(language, paper, show, count):
    grid = shapely.points(np.indices((12, 10)).reshape(2, -1).T * 70.0)
    many = around(grid, diameter=np.linspace(15, 50, 120), height=15, product="light_crude", prob_class="E")
    zones = hazard_zones(EXAMPLE / "tanks.geojson" if count == 9 else many)
    figure = plot_zones(zones, language=language, paper=paper, show=show, title="Dépôt")
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [(text.get_text(), text.get_window_extent(renderer).padded(-2)) for text in figure.axes[0].texts]
    assert [text for text, box in boxes if not all(figure.bbox.contains(*corner) for corner in box.corners())] == []
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if a and b and one.overlaps(other)] == []


def test_the_sheet_refuses_levels_that_it_cannot_draw():
    with pytest.raises(InputError, match="probability class"):
        plot_zones(hazard_zones(depot()), show="levels")


def test_zone_colours_keep_their_order_in_grey():
    from boilover_physics.hazards.thresholds import built_in_sets
    from boilover_physics.styles.layers import zone_swatches

    for thresholds in built_in_sets().values():
        greys = np.array([swatch.colour for swatch in zone_swatches(thresholds, "en")]) @ (0.299, 0.587, 0.114)
        assert (np.diff(greys) > 30).all()
