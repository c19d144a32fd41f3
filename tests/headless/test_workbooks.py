"""A workbook is read as its owner sees it."""

import pytest
import xlwt
from user_files import HEADER, Raw, Shown, tank, write_archive, write_ods, write_xlsx

import boilover_physics as bp


@pytest.fixture
def path(tmp_path):
    return tmp_path / "tanks.xlsx"


def tanks_of(source, **settings):
    return bp.tank_results(bp.hazard_zones(source, **settings))


def codes_of(source, **settings):
    return set(bp.findings(bp.hazard_zones(source, **settings)).code)


def test_units_in_formats(path):
    write_xlsx(path, {"S": [HEADER, tank("A1", diameter=Shown(100.125, '0.0 "ft"'), level=Shown(0.6, "0%"))]})
    tanks = tanks_of(path)
    assert [tanks.diameter_m[0], tanks.level_m[0]] == pytest.approx([100.125 * 0.3048, 9])


def test_an_unknown_unit_in_a_format_is_refused(path):
    write_xlsx(path, {"S": [HEADER, tank("A1", diameter=Shown(30, '0 "cubits"'))]})
    with pytest.raises(bp.InputError, match="30 cubits"):
        bp.hazard_zones(path)


def test_a_merged_cell_counts_in_each_of_its_rows(path):
    rows = [HEADER, tank("A1", level=5), tank("A2", level=None, product=None), tank("A3", level=None, product="diesel")]
    write_xlsx(path, {"S": rows}, merged=["F2:F3", "G2:G3"])
    tanks = tanks_of(path, default_product="water")
    assert list(tanks["product"]) == ["heavy_crude", "heavy_crude", "diesel"]
    assert list(tanks.level_m) == [5, 5, 15]
    assert "merged_rows" in codes_of(path)


def test_a_tank_on_two_merged_rows_is_one_tank(path):
    write_xlsx(path, {"S": [HEADER, tank("A1"), [], tank("A2")]}, merged=[f"{c}2:{c}3" for c in "ABCDEFG"])
    assert list(tanks_of(path).tank_id) == ["A1", "A2"]


def test_a_cell_merged_across_columns_is_no_default(path):
    write_xlsx(path, {"S": [HEADER, tank("A1", level=None)]}, merged=["E2:F2"])
    with pytest.raises(bp.InputError, match="merged across"):
        bp.hazard_zones(path)


def test_a_header_of_two_rows_keeps_the_unit_of_its_heading(path):
    upper = ["tank", "lon", "lat", "Dimensions (ft)", None, None, "product"]
    lower = [None, None, None, "diameter", "height", "level (m)"]
    merged = ["A1:G1", "A2:A3", "B2:B3", "C2:C3", "D2:F2", "G2:G3"]
    write_xlsx(path, {"S": [["Depot (north)"], upper, lower, tank("A1", diameter=100, height=50)]}, merged)
    tanks = tanks_of(path)
    assert [tanks.diameter_m[0], tanks.height_m[0], tanks.level_m[0]] == pytest.approx([30.48, 15.24, 12])


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (Raw("n", "<f>E2-1</f><v/>"), "no stored value"),
        (Raw("n", '<f t="shared" si="0"/>'), "no stored value"),
        (Raw("n", "<f>E2-1</f><v>0</v>"), "no stored value"),  # as XlsxWriter leaves it
        (Raw("e", "<f>#REF!</f><v>#REF!</v>"), "#REF!"),
    ],
)
def test_a_formula_with_no_value_is_a_bad_row(path, cell, cause):
    write_xlsx(path, {"S": [HEADER, tank("A1", level=cell)]}, is_calculated=False)
    with pytest.raises(bp.InputError, match=f"row 2.*{cause}"):
        bp.hazard_zones(path)


@pytest.mark.filterwarnings("ignore:The zones of invalid")
def test_a_row_of_formulas_does_not_vanish_and_one_beside_the_table_does_no_harm(path):
    formula = Raw("n", "<f>A1</f>")
    write_xlsx(path, {"S": [[*HEADER, "cost"], [*tank("A1"), formula], [formula] * 7]})
    assert list(tanks_of(path, skip_invalid=True).status) == ["ok", "invalid"]


def test_calculated_formulas_are_their_values(path):
    levels = [Raw("n", "<f>E2-1</f><v>14</v>"), Raw("n", "<f>0</f><v>0</v>"), Raw("str", '<f>""</f><v></v>')]
    write_xlsx(path, {"S": [HEADER, *(tank(f"A{n}", level=level) for n, level in enumerate(levels))]})
    assert list(tanks_of(path).level_m) == [14, 0, 15]


def test_hidden_sheets_are_never_passed_over_in_silence(path):
    sheets = {"Old": [HEADER, tank("Z9")], "Lists": [["red"], ["blue"]], "Now": [HEADER, tank("A1")]}
    write_xlsx(path, sheets, hidden=["Old", "Lists"])
    for source in (path, bp.read_tanks(path)):
        with pytest.warns(bp.BoiloverWarning, match='not read: "Old"\\.'):
            assert list(tanks_of(source).tank_id) == ["A1"]
    assert "sheet_is_hidden" in codes_of(bp.read_tanks(path, "Old"))


def assert_two_tanks_in_feet(path):
    with pytest.warns(bp.BoiloverWarning) as warned:
        tanks = tanks_of(path, skip_invalid=True)
    assert any('"Old"' in str(warning.message) for warning in warned)
    assert list(tanks.status) == ["ok", "ok", "invalid"]
    assert list(tanks["product"][:2]) == ["heavy_crude"] * 2
    assert [*tanks.diameter_m[:2], *tanks.level_m[:2]] == pytest.approx([30.48, 30.48, 12, 12])


def test_the_same_in_ods(tmp_path):
    assert_two_tanks_in_feet(write_ods(tmp_path / "tanks.ods"))


def test_the_same_in_xls(tmp_path):
    book = xlwt.Workbook()
    now, old = book.add_sheet("Now", cell_overwrite_ok=True), book.add_sheet("Old")
    old.visibility = 1
    for sheet, names in ((now, ["A1", "A2", "A3"]), (old, ["Z9"])):
        for row, cells in enumerate([HEADER, *map(tank, names)]):
            for place, cell in enumerate(cells):
                sheet.write(row, place, cell)
    for row in (1, 2):
        now.write(row, 3, 100, xlwt.easyxf(num_format_str='0 "ft"'))
        now.write(row, 5, 0.8, xlwt.easyxf(num_format_str="0%"))
    now.write_merge(1, 2, 6, 6, "heavy crude")
    now.row(3).set_cell_error(5, "#REF!")
    book.save(path := tmp_path / "tanks.xls")
    assert_two_tanks_in_feet(path)


def test_xml_entities_are_refused(tmp_path):
    content = '<!DOCTYPE a [<!ENTITY x "tank">]>'
    content += '<table name="S"><table-row><table-cell><p>&x;</p></table-cell></table-row></table>'
    with pytest.raises(bp.InputError, match="cannot be read"):
        bp.read_tanks(write_archive(tmp_path / "tanks.ods", {"content.xml": content}))


def test_a_formula_whose_result_is_text_keeps_its_format(tmp_path):
    height = Shown(Raw("str", '<f>TEXT(Z1,"0")</f><v>40</v>'), '@" ft"')
    path = write_xlsx(tmp_path / "tanks.xlsx", {"S": [HEADER, tank("A1", height=height)]})
    assert list(bp.tank_results(bp.hazard_zones(path)).height_m) == pytest.approx([12.192])


@pytest.mark.parametrize(
    ("height", "area", "code", "is_bad"),
    [
        (40, "E2:E9", '0" ft"', True),
        (40, "A1 E:E", '0" ft"', True),
        (Shown(40, '0" ft"'), "E2", "0.0", True),
        (Shown(40, '0" ft"'), "E2", '0.0" ft"', False),
        (40, "A2:G2", "0.00", False),
        (40, "E3:E9", '0" ft"', False),
    ],
)
def test_a_conditional_format_that_would_change_a_unit(tmp_path, height, area, code, is_bad):
    path = write_xlsx(tmp_path / "t.xlsx", {"S": [HEADER, tank("A1", height=height)]}, conditional={area: code})
    if is_bad:
        with pytest.raises(bp.InputError, match=r"tank A1.*conditional format may show a cell as \"40"):
            bp.hazard_zones(path)
    else:
        assert set(bp.hazard_zones(path).tank_id) == {"A1"}


def test_escaped_letters(tmp_path):
    """ECMA-376 Part 1, §22.9.2.19. U+4E2D is 中, and D840 DC00 is U+20000 in UTF-16."""
    names = ["_x4E2D_1", "_xd840__xdc00_2", "_x005F_x4E2D_3", Raw("str", "<f>Z1</f><v>_x4E2D_4</v>")]
    path = write_xlsx(tmp_path / "t.xlsx", {"S": [HEADER, *([name, *tank("A1")[1:]] for name in names)]})
    assert list(bp.read_tanks(path)["tank"]) == ["中1", "\U000200002", "_x4E2D_3", "中4"]
