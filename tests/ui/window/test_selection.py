"""A tank that is selected on a large site, before and after its run."""

from at_the_panel import User
from drawn_maps import Drawn, depot
from qgis import utils
from qgis.PyQt.QtTest import QTest


def test_live_zones_and_results_show_the_selected_tanks_circles(project, iface, tmp_path):
    tanks = project.addMapLayer(depot(7))
    user = User(utils.plugins["boilover"])
    user.panel.state.set_folder(str(tmp_path / "study"))
    user.wait()

    def labels():
        QTest.qWait(100)
        drawn = Drawn(iface.mapCanvas().layers(), tanks.extent().center(), scale=15_000)
        return {label.rsplit(" ", 2)[0] for label in drawn.labels if label.endswith(" m")}

    for has_run in (False, True):
        assert (user.panel.state.study is not None) == has_run
        assert not labels()
        tanks.selectByExpression("id = 'first'")
        assert labels() == {"first SELS", "first SEL", "first SEI"}
        tanks.removeSelection()
        assert not labels()
        if not has_run:
            user.click("run")
            user.panel.state.study.show("zones")
