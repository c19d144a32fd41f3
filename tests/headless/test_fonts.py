"""Names in scripts that DejaVu Sans lacks."""

import pytest
from depots import depot
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

import boilover_physics as bp
from boilover_physics.headless.sheet import fonts

pytestmark = pytest.mark.filterwarnings("error:Glyph")


@pytest.fixture
def installed(monkeypatch):
    """The files of this machine's fonts, for a test to fill."""
    files = []
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: files)
    for cached in (fonts._installed, fonts._font_with):
        cached.cache_clear()
    yield files
    for cached in (fonts._installed, fonts._font_with):
        cached.cache_clear()


def write_font(path, letters):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((500, 800))
    pen.lineTo((900, 0))
    pen.closePath()
    glyphs = dict.fromkeys([".notdef", *(f"uni{ord(letter):X}" for letter in letters)], pen.glyph())
    font = FontBuilder(1000)
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap(dict(zip(map(ord, letters), list(glyphs)[1:])))
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Triangles", "styleName": "Regular", "psName": "Triangles"})
    font.setupOS2()
    font.setupPost()
    font.save(path)
    return str(path)


def test_an_installed_font_prints_them(cli, installed, tmp_path, caplog):
    (tmp_path / "damaged.ttf").write_text("no font")
    installed += [str(tmp_path / "damaged.ttf"), write_font(tmp_path / "triangles.ttf", "油罐库")]
    depot(id=["油罐1"]).to_file("in.geojson")
    done = cli("study", "in.geojson", "-o", "s", "--title", "油库")
    assert done.status == 0 and "font" not in done.err + caplog.text
    assert b"Triangles" in (tmp_path / "s/zones.pdf").read_bytes()
    assert "油罐1" in [text.get_text() for text in bp.plot_zones("s").axes[0].texts]


def test_without_one_a_study_warns_once(cli, installed):
    depot(id=["油罐1", "储罐2"], prob_class=["E", "C"]).to_file("in.geojson")
    done = cli("study", "in.geojson", "-o", "s", "--title", "油库")
    assert [line[:26] for line in done.err.splitlines() if "font" in line] == ["Warning: No installed font"]
