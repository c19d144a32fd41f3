"""What a released program can name must stay. The lists in tests/data/released are never rewritten."""

from host_cases import DATA
from surface import surface


def test_no_released_name_flag_or_field_has_disappeared():
    current = set(surface())
    for release in (DATA / "released").glob("*-headless.txt"):
        released = release.read_text("utf-8").splitlines()
        assert len(released) > 1000
        assert [line for line in released if line not in current] == []
