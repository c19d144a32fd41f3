"""Settings are read as strictly as cells."""

import numpy as np
import pytest
from depots import depot
from host_cases import EXAMPLE

import boilover_physics as boilover
from boilover_physics.declarations.analysis_settings import ProjectionSettings
from boilover_physics.declarations.study_settings import StudySettings
from boilover_physics.jobs.table import JOBS
from boilover_physics.models import roof, stream_tubes

TANKS = EXAMPLE / "tanks.geojson"
EVERY = {name: setting for job in JOBS for name, setting in job.settings.declared().items()}


def of_kind(*kinds):
    return pytest.mark.parametrize("name", [name for name, setting in EVERY.items() if setting.kind in kinds])


@of_kind("number")
@pytest.mark.parametrize("value", ["1,200", "1_0", "nan", "", "١٢", True, [5], "5 or 6"])
def test_a_number_with_two_readings_or_none_is_refused(name, value):
    with pytest.raises(boilover.InputError, match=EVERY[name].label):
        EVERY[name].checked(value)


@pytest.mark.parametrize(
    ("value", "read"),
    [("1,5", 1.5), (" 1200 ", 1200), ("1.2000", 1.2), ("0,125", 0.125), (1.234, 1.234), (np.int8(3), 3)],
)
def test_a_number_with_one_reading_is_read(value, read):
    assert StudySettings.of({"default_count": value}).default_count == read


def test_a_point_is_ambiguous_only_where_thousands_are_counted():
    assert StudySettings.of({"count_factor": "2.345"}).count_factor == 2.345
    with pytest.raises(boilover.InputError, match="ambiguous"):
        StudySettings.of({"default_count": "1.200"})


@of_kind("flag")
def test_a_flag_is_what_it_says(name):
    assert [EVERY[name].checked(value) for value in ("false", "No", "0", 0, np.False_)] == [False] * 5
    assert [EVERY[name].checked(value) for value in ("True", "oui", 1, np.True_)] == [True] * 4
    with pytest.raises(boilover.InputError, match="true, false"):
        EVERY[name].checked("perhaps")


def test_the_text_false_does_not_skip_bad_rows():
    with pytest.raises(boilover.InputError, match="Bad rows"):
        boilover.hazard_zones(depot(height=[15, -1]), skip_invalid="false")


@of_kind("text", "file", "column", "crs")
def test_a_list_is_not_taken_for_one_text(name):
    with pytest.raises(boilover.InputError, match="takes one text"):
        EVERY[name].checked(["a.json", "b.json"])


@pytest.mark.parametrize(
    ("given", "cause"),
    [({"product_map": "oil=diesel,oil=crude"}, "two values"), ({"tube_count": 10.5}, "whole number")],
)
def test_nothing_given_is_dropped_in_silence(given, cause):
    with pytest.raises(boilover.InputError, match=cause):
        ProjectionSettings.of(given)


@pytest.mark.parametrize("option", ["--bunds", "--site", "--scenarios", "--products", "--thresholds", "--settings"])
def test_a_file_option_given_twice_is_refused(cli, capsys, option):
    with pytest.raises(SystemExit, match="2"):
        cli("study", TANKS, option, "a.json", option, "b.json", "-o", "out")
    assert f"{option} is given twice, as a.json and as b.json" in capsys.readouterr().err


def test_another_option_given_twice_keeps_its_last_value_and_says_so(cli):
    tank = ("tank", "--product", "HFO", "--diameter", 40, "--height", 15)
    twice, once = cli(*tank, "--humidity", 70, "--humidity", 30), cli(*tank, "--humidity", 30)
    assert twice.out == once.out
    assert "--humidity is given twice, as 70 and as 30" in twice.err


def test_the_limits_that_a_model_also_has_are_the_models():
    """The declarations load no model, so they repeat these."""
    assert EVERY["tube_count"].limits[0] == stream_tubes.MIN_TUBES
    assert EVERY["roof_yield"].limits == (roof.BRITTLE, roof.DUCTILE)
