"""The recipe of docs/architecture.md: a phenomenon on a shape of its own needs no change in any later step."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from depots import around, depot, ground_distances

import boilover_physics as boilover
from boilover_physics import study
from boilover_physics.core.layer import column_of
from boilover_physics.declarations.zone_settings import PHENOMENON_LABELS
from boilover_physics.ground.buffers import Origin
from boilover_physics.hazards.phenomena import PHENOMENA
from boilover_physics.run.scenarios import Scenarios

pytestmark = pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")
TRENCH = Origin("LINESTRING(0.20000000 49.47500000,0.20100000 49.47500000)")


@pytest.fixture
def with_trench_fire(monkeypatch):
    fire = replace(
        PHENOMENA["tank_fire"],
        name="trench_fire",
        short_label="trench fire",
        limits="Of trenches.",
    )
    monkeypatch.setitem(PHENOMENON_LABELS, fire.name, "Trench fire")
    monkeypatch.setitem(PHENOMENA, fire.name, replace(fire, concerns=lambda product: False, heating=None))

    def added(run, *_):
        words = {"name": "Trench", "phenomenon": fire.name, "prob_class": "C", "kinetics": "fast", "origin": TRENCH}
        trench = Scenarios.of(
            run.found.crs,
            run.found.thresholds,
            np.array([[np.nan, 20.0, 30.0]]),
            number=np.array([len(run.tanks) + 1]),
            lon=np.array([TRENCH.lon]),
            lat=np.array([TRENCH.lat]),
            is_unreached=np.array([[True, False, False]]),
            method=np.full((1, 3), "solid_flame", object),
            **{name: column_of([value]) for name, value in words.items()},
        )
        return replace(run, found=run.found.followed_by(trench))

    monkeypatch.setattr(study, "with_given", added)


def test_it_goes_wherever_a_scenario_goes(with_trench_fire, tmp_path):
    end = (0.201, 49.475)
    homes = around([shapely.Point(25, 0), shapely.Point(35, 0)], end, people=[2, 5])
    tanks = depot(product="diesel", prob_class="E", crs=2154)
    layers = boilover.run_study(tanks, tmp_path, targets=homes, scenario_pages=True)
    trench = layers["zones"].query("phenomenon == 'trench_fire'").set_index("zone")
    assert dict(trench.flux_kw_m2) == {"SEI": 3, "SEL": 5}
    assert ground_distances(trench.geometry["SEI"], 2154, end).min() == pytest.approx(30, abs=0.1)
    assert layers["exposure"].query("tank_id == 'Trench'").people.tolist() == [0, 2]
    assert "F+" in layers["levels"].level.tolist()  # class C in a SEL, by the matrix

    again = boilover.exposure(tmp_path, homes)["exposure"]  # from the stored layers
    assert again.people.tolist() == layers["exposure"].people.tolist()
    assert boilover.compare(tmp_path, tmp_path)["changes"].empty
    for note in ((tmp_path / "note.html").read_text("utf-8"), boilover.calculation_note(tmp_path)):
        assert "trench fire" in note
        assert "Of trenches." in note
        assert ">given<" not in note
