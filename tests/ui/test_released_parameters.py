"""What a released script or model can name must stay. The lists in tests/data/released are never rewritten."""

from host_cases import DATA
from in_qgis import surface


def test_no_released_algorithm_parameter_or_output_has_disappeared(plugin):
    current = set(surface(plugin.provider))
    released = [
        line for file in (DATA / "released").glob("*-qgis.txt") for line in file.read_text("utf-8").splitlines()
    ]
    assert len(released) > 200
    assert [line for line in released if line not in current] == []
