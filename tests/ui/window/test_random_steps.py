"""A user who works in no tidy order. BOILOVER_SEEDS=1,2,3 tries other walks."""

import os
import random
import shutil
from collections import Counter

import pytest
from at_the_panel import User
from boilover.ui.project.group import studies
from clicking import open_dialog, press_run
from qgis import processing
from qgis.core import (
    QgsFeatureRequest,
    QgsGeometry,
    QgsLayoutItemLabel,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
)
from qgis.PyQt.QtWidgets import QTextEdit
from small_site import add_site, change, command_line, contents

STEPS = 200


def rows_of(layer):
    return () if layer is None else tuple((*row.attributes(), row.geometry().asWkt()) for row in layer.getFeatures())


def figures(layer, field):
    return sorted((row["tank_id"], row["phenomenon"], row["zone"], round(row[field], 6)) for row in layer.getFeatures())


def ground(layer, classes=None):
    rows = [row for row in layer.getFeatures() if classes is None or row["prob_class"] in classes]
    return QgsGeometry.unaryUnion([row.geometry() for row in rows]).area() if rows else 0


class Fresh:
    """Zones and people from copies of the rows, outside the project. It knows nothing of ids, groups or marks."""

    def __init__(self):
        self._known = {}

    def of(self, tanks, homes, fence, humidity, chosen=None):
        key = (rows_of(tanks), rows_of(homes), rows_of(fence), humidity, chosen)
        if key not in self._known:
            request = QgsFeatureRequest() if chosen is None else QgsFeatureRequest(list(chosen))
            given = {"INPUT": tanks.materialize(request), "HUMIDITY": humidity, "TANKS": "memory:"}
            made, people = self._run("hazardzones", given), None
            if homes is not None:
                around = {"TARGETS": homes.materialize(QgsFeatureRequest()), "SITE": fence}
                counted = self._run("exposure", {"INPUT": made["OUTPUT"], "TANKS": made["TANKS"], **around})
                people = figures(counted["OUTPUT"], "people")
            areas = {classes: ground(made["OUTPUT"], classes) for classes in ("ABCD", "E", "ABCDE")}
            self._known[key] = figures(made["OUTPUT"], "radius_m"), people, areas
        return self._known[key]

    @staticmethod
    def _run(name, given):
        return processing.run(f"boilover:{name}", given | {"OUTPUT": "memory:"}, context=QgsProcessingContext())


class Walk:
    def __init__(self, project, plugin, folder, seed):
        self.project, self.random, self.fresh, self.root = project, random.Random(seed), Fresh(), folder
        add_site(project, folder / "0")
        self.file = folder / "0/site.qgz"
        assert project.write(str(self.file))
        self.user = User(plugin)
        self.user.choose_site()
        self.others = {}  # the files of the projects that were left
        self.toolbox = {}  # what each group of the toolbox was run with
        self.last_run = None  # what the panel last ran, while nothing has harmed its results
        self.seen = Counter()

    def layer(self, name):
        return next(iter(self.project.mapLayersByName(name)), None)

    def some_input(self):
        return self.layer(self.random.choice(["tanks", "homes"])) or self.layer("tanks")

    @property
    def state(self):
        return self.user.panel.state

    def inputs(self):
        layers = [self.layer(name) for name in ("tanks", "homes")]
        return [*map(rows_of, layers), [layer and layer.subsetString() for layer in layers], dict(self.state.given)]

    def edit(self):
        layer = self.some_input()
        if not layer.subsetString():  # QGIS cannot edit every filtered layer
            field, values = ("diameter", (12, 20, 30)) if layer.name() == "tanks" else ("people", (3, 30))
            change(layer, f"fid = {self.random.randint(1, 2)}", field, self.random.choice(values))

    def undo(self):
        self.some_input().undoStack().undo()

    def discard(self):
        self.some_input().rollBack()

    def commit(self):
        self.some_input().commitChanges()

    def filter(self):
        if not (layer := self.some_input()).isEditable():
            layer.setSubsetString("" if layer.subsetString() else "fid > 1")

    def select(self):
        tanks, rows = self.layer("tanks"), self.random.sample([1, 2, 3], self.random.randint(0, 2))
        tanks.selectByIds([row for row in rows if row in tanks.allFeatureIds()])  # nobody can click a hidden row

    def change_a_setting(self):
        self.user.type(*self.random.choice([("title", "North"), ("title", "South")]))
        self.state.set_value("humidity", self.random.choice([30.0, 70.0]))

    def run_the_panel(self):
        if self.layer("homes") is None:
            source = f"{self.layer('tanks').source().partition('tanks.gpkg')[0]}homes.gpkg|layername=homes"
            self.project.addMapLayer(QgsVectorLayer(source, "homes"))
            self.user.choose("targets", "homes")
        self.user.click("run")
        self.last_run = self.inputs()

    def cancel(self):
        self.user.click("run", wait=False)
        if self.user.panel.runner.is_running:
            self.user.click("run")

    def run_the_toolbox(self):
        tanks, humidity = self.layer("tanks"), self.random.choice([30.0, 70.0])
        chosen = tuple(row.id() for row in tanks.getSelectedFeatures()) or None
        source = QgsProcessingFeatureSourceDefinition(tanks.id(), chosen is not None)
        algorithm = self.random.choice(["hazardzones", "hazardzones", "study"])
        dialog = open_dialog(algorithm, {"INPUT": source, "HUMIDITY": humidity, "TARGETS": None, "SITE": None})
        made, log = press_run(dialog), dialog.findChild(QTextEdit, "txtLog").toPlainText()
        dialog.close()
        assert made, log
        self.toolbox[studies(self.project)[0].key] = humidity, chosen

    def run_the_command_line(self):
        if (recipe := self.state.folder / "study.json").exists():
            humidity = self.random.choice(["30", "70"])
            command_line("study", "--settings", recipe, "--humidity", humidity, "-o", recipe.parent, "--overwrite")
            self.last_run = None

    def save(self):
        assert self.project.write()
        self.saved = dict(self.toolbox)

    def _leave_for(self, file):
        self.others |= contents(self.file, *self.file.parent.glob(f"{self.file.stem}_study*"))
        self.file = file

    def save_as(self):
        self._leave_for(self.file.with_name(f"variant{len(self.others)}x.qgz"))
        self.project.setFileName(str(self.file))
        self.save()

    def copy(self):
        self.save()
        folder = shutil.copytree(self.file.parent, self.root / str(len(self.others) + 1))
        self._leave_for(folder / self.file.name)
        self.reopen(save=False)

    def reopen(self, save=True):
        if save and (self.random.random() < 0.7 or not hasattr(self, "saved")):
            self.save()
        elif save:
            self.last_run = None
        self.user.reopen(self.file)
        self.toolbox = dict(self.saved)

    def remove_a_layer(self):
        layers = [layer for layer in self.project.mapLayers().values() if layer.name() not in ("tanks", "fence")]
        if layers := sorted((layer for layer in layers if "Live" not in layer.name()), key=lambda each: each.name()):
            layer = self.random.choice(layers)
            layer.rollBack()
            self.project.removeMapLayer(layer)
            self.last_run = None

    def copy_a_layout(self):
        layouts = sorted(self.project.layoutManager().printLayouts(), key=lambda layout: layout.name())
        if 0 < len(layouts) < 8:
            self.project.layoutManager().duplicateLayout(self.random.choice(layouts), f"Copy {self.random.random()}")

    def check(self):
        is_current = self.user.is_told_current
        self.seen["current" if is_current else "not current"] += 1
        if self.last_run == self.inputs():  # or always saying "Out of date" would pass
            assert is_current, self.user.reads("status")
        tanks, panels = self.layer("tanks"), self.state.study
        for group in studies(self.project):
            is_panels = panels is not None and group.key == panels.key
            if is_panels:
                given = self.layer("homes"), self.layer("fence"), self.state.value("humidity")
                assert is_current != group.node.name().endswith("(out of date)")
            else:
                given = None, None, *self.toolbox[group.key]
            if not group.node.name().endswith("(out of date)") and group.layer("zones"):
                self._check_layers(group, self.fresh.of(tanks, *given), is_panels)
            for layout in group.layouts():
                if layout.itemById("out of date") is None:
                    self._check_layout(group, layout, self.fresh.of(tanks, *given))
                    self.seen["layouts without a notice"] += 1
        assert contents(*self.others) == self.others

    def _check_layers(self, group, fresh, has_people):
        assert figures(group.layer("zones"), "radius_m") == fresh[0]
        if has_people:
            assert figures(group.layer("exposure"), "people") == fresh[1]

    def _check_layout(self, group, layout, fresh):
        drawn = [layer for layer in layout.itemById("map").layers() if layer.name().endswith((": bands", ": levels"))]
        classes = "ABCD" if "A to D" in drawn[0].name() else "E" if "class E" in drawn[0].name() else "ABCDE"
        assert [ground(layer) for layer in drawn] == [pytest.approx(fresh[2][classes], rel=1e-3)]
        if title := self.state.study and group.key == self.state.study.key and self.state.value("title"):
            assert title in [item.text() for item in layout.items() if isinstance(item, QgsLayoutItemLabel)]


_ODDS = {
    **{"edit": 5, "undo": 3, "discard": 3, "commit": 2, "filter": 2, "select": 2, "change_a_setting": 2},
    **{"run_the_panel": 6, "run_the_toolbox": 2, "run_the_command_line": 1, "cancel": 1},
    **{"save": 1, "save_as": 1, "copy": 1, "reopen": 2, "remove_a_layer": 2, "copy_a_layout": 1},
}


@pytest.mark.parametrize("seed", os.environ.get("BOILOVER_SEEDS", "1").split(","))
def test_nothing_is_called_current_that_is_not(project, plugin, tmp_path, seed):
    walk = Walk(project, plugin, tmp_path, int(seed))
    for number, step in enumerate(walk.random.choices(list(_ODDS), _ODDS.values(), k=STEPS)):
        print(number, step, walk.user.reads("status"))
        getattr(walk, step)()
        walk.check()
    print(walk.seen)
    assert len(walk.seen) == 3
    assert min(walk.seen.values()) > STEPS / 10
