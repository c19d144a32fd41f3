"""Number formats. What each shows follows ECMA-376 Part 1, §18.8.31, with the digits that it would round away."""

from datetime import datetime

import pytest

from boilover_physics.formats.workbooks.number_formats import formatted
from boilover_physics.formats.workbooks.xlsx import EPOCH_1900


@pytest.mark.parametrize(
    ("value", "code", "cell"),
    [
        (0.8, "0%", "80 %"),
        (0.07, "0.00%", "7 %"),
        (0.12345, "0%", "12.3450 %"),
        (80, '0" %"', "80 %"),
        (80, r"0\%", "80 %"),
        (52.25, '0.0 "ft"', "52.25 ft"),
        (52, r"0\ \f\t", "52 ft"),
        (52, "0.0 ft", "52 ft"),
        (52, r"0\'", "52 '"),
        (52, 'General" ft"', "52 ft"),
        (52, "#,##0 [$ft-409]", "52 ft"),
        (52, '"ft "0', "52 ft"),
        (52, '0" furlongs"', "52 furlongs"),
        (1200, r'#\ ##0" m³"', "1200 m³"),
        (-5, '0" °F";[Red]-0" °F"', "-5 °F"),
        (0, '0" ft";-0" ft";"-"', "0 ft"),
        (45500, '0.0," m"', "45.5 m"),
        (45500, "#,##0,", "45.5"),
        (1500, '[>=1000]0.0," kt";0" t"', "1.5 kt"),
        (900, '[>=1000]0.0," kt";0" t"', "900 t"),
        (40, '[>100]0" in";[> 1E1]0" ft";0" m"', "40 ft"),
        (40, '[>100]0" in";0" m";0" ft"', "40 ft"),
        (40, '[>100]0" ft";[<10]0" ft"', "40 ft"),
        (40, '[>30]"tall";0" ft"', "40 ft"),
        (-95.2, '0.0"E";0.0"W"', "95.2 W"),
        (492830, '00"°"00"′"00"″"', "49°28′30″"),
        (7, "000", "007"),
        (7, '"T-"000', "T-007"),
        ("52", '@" ft"', "52 ft"),
        ("52", '0" ft"', "52"),
        (52.5, '"Ø "0', 52.5),
        (52.5, '_-* #,##0.00\\ "€"_-;\\-* #,##0.00\\ "€"_-;_-* "-"??\\ "€"_-;_-@_-', 52.5),
        (-52.5, "#,##0.00_);(#,##0.00)", -52.5),
        (52.5, "0.00E+00", 52.5),
        (52.5, "# ?/?", 52.5),
        (45292, "[$-40C]d mmm yy;@", datetime(2024, 1, 1)),
    ],
)
def test_a_cell_keeps_what_its_format_says(value, code, cell):
    assert formatted(value, code, EPOCH_1900) == cell
