"""Every dialog in the real window. The cases come from the declarations, so a new job or setting is tested at once."""

import sys
from dataclasses import replace
from html import escape
from pathlib import Path

import controls
import pytest
from boilover.boilover_physics.errors import InputError
from boilover.boilover_physics.jobs.table import JOBS
from boilover.ui.processing.algorithm import JobAlgorithm
from boilover.ui.processing.choices import choice_labels
from boilover.ui.processing.parameters import choice_words, given_settings, input_key
from boilover.ui.text import language, tr
from clicking import layer_box, offered, open_dialog, press_run
from host_cases import EXAMPLE
from in_qgis import column
from qgis import processing
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelParameter,
    QgsProcessingParameterString,
    QgsProcessingUtils,
    QgsVectorLayer,
)
from qgis.gui import QgsFieldComboBox
from qgis.PyQt.QtCore import QObject, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QComboBox, QDialogButtonBox, QTextBrowser, QTextEdit

each_job = pytest.mark.parametrize("job", JOBS, ids=lambda job: job.algorithm)
_TEXTS = {
    "default_level": "80%",
    "default_product": "gazole",
    "thresholds": "/home/me/own.json",
    "cnig": "76DREAL20090006",
}
_ANY_TEXT = """Dépôt d'essai "Nord" \\ 2"""


@pytest.fixture
def arrivals(monkeypatch):
    """The layers and settings that each job is given. It stops there, since the settings need not agree."""
    arrived = []

    def note(inputs, settings, *_):
        layers = vars(inputs).values()
        arrived.append(([layer and (len(layer), list(layer.columns)) for layer in layers], vars(settings)))
        raise InputError("Arrived.")

    def stop_jobs():
        monkeypatch.setattr(
            JobAlgorithm, "createInstance", lambda self: type(self)(replace(self.job, step=lambda: note))
        )
        return arrived

    return stop_jobs


def layer_for(port, project):
    """One of its own for each input, so that two cannot be swapped unseen."""
    if port.is_run or port.table == "tanks":
        return None
    if port.table == "exposure":
        path = Path(QgsProcessingUtils.generateTempFilename("exposure.csv"))
        path.write_text("run,people,gravity\n1,2,3\n")
        return project.addMapLayer(QgsVectorLayer(str(path), port.name))
    file = {"inventory": "tanks.geojson", "routes": "bleve_routes.csv"}.get(port.name, "village.geojson")
    if port.kind == "MultiPolygon" or "site" in port.name:
        file = "site.geojson"
    return project.addMapLayer(QgsVectorLayer(str(EXAMPLE / file), port.name))


def choose_layers(dialog, job, project, run):
    layers = {}
    for port in job.inputs:
        layers[port.name] = layer_for(port, project) or project.mapLayer(run["OUTPUT" if port.is_run else "TANKS"])
        layer_box(dialog, input_key(port)).setLayer(layers[port.name])
    return layers


def change(dialog, name, setting, number, folder):
    """Sets a control to something other than its default, and gives the value that must arrive."""
    key, labels = name.upper(), choice_words(setting)
    if setting.kind == "choices":
        controls.tick(dialog, key, list(labels.values())[-2:])
        return tuple(labels)[-2:]
    if labels:
        default = language() if name == "language" else setting.default
        chosen = [value for value in labels if value != default][-1]
        controls.choose(dialog, key, labels[chosen])
        return chosen
    if setting.kind == "number":
        low, high = setting.limits
        chosen = round(low + (high - low) * (0.31 + number / 500), setting.decimals)
        controls.set_number(dialog, key, chosen)
        return chosen
    if setting.kind == "flag":
        controls.toggle(dialog, key)
        return not setting.default
    if setting.kind == "text":
        controls.type_in(dialog, key, _TEXTS.get(name, _ANY_TEXT))
        return _TEXTS.get(name, _ANY_TEXT)
    if setting.kind == "file":
        path = folder / ("logo.png" if name == "logo" else f"{name}.json")
        if name == "logo":
            dialog.grab().save(str(path))
        else:
            path.write_text("{}")
        controls.set_file(dialog, key, path)
        return str(path)
    if setting.kind == "crs":
        controls.set_crs(dialog, key, f"EPSG:{32601 + number % 60}")
        return f"EPSG:{32601 + number % 60}"
    if setting.keys:
        controls.fill_table(dialog, key, ["tank_fire", "D"])
        return {"tank_fire": "D"}
    if setting.kind == "mapping":
        controls.fill_table(dialog, key, ["Gazole d'été, B7", "diesel"])
        return {"Gazole d'été, B7": "diesel"}
    return change_columns(dialog, key, setting, number)


def change_columns(dialog, key, setting, number):
    parent = dialog.algorithm().parameterDefinition(key).parentLayerParameterName()
    names = layer_box(dialog, parent).currentLayer().fields().names()
    if setting.kind == "columns":
        controls.tick(dialog, key, names[:2])
        return tuple(names[:2])
    assert setting.kind == "column"
    controls.control(dialog, key, QgsFieldComboBox).setField(names[number % len(names)])
    return names[number % len(names)]


def change_the_rest(dialog, job, folder):
    """The controls that an algorithm adds to its job's. Gives what History must hold."""
    declared = {*map(input_key, job.inputs), *map(str.upper, job.settings.declared())}
    expected = {}
    for parameter in dialog.algorithm().parameterDefinitions():
        key = parameter.name()
        if key in declared or key == "SETTINGS":  # which overrides the others: see test_offers.py
            continue
        if parameter.isDestination():
            ending = "" if parameter.type() == "folderDestination" else f".{parameter.defaultFileExtension()}"
            expected[key] = str(folder / f"{key.lower()}{ending}")
            controls.type_in(dialog, key, expected[key])
        elif parameter.type() == "boolean":
            controls.toggle(dialog, key)
            expected[key] = not parameter.defaultValue()
        else:
            assert parameter.type() == "multilayer"
            controls.tick(dialog, key, ["background"])
            expected[key] = [str(EXAMPLE / "road.geojson")]
    return expected


@each_job
def test_every_control_arrives_and_survives_history(job, example, project, arrivals, tmp_path):
    run = None
    if job.inputs[0].is_run:
        run = press_run(open_dialog("hazardzones", {"INPUT": project.addMapLayer(example)}))
    project.addMapLayer(QgsVectorLayer(str(EXAMPLE / "road.geojson"), "background"))
    arrived = arrivals()
    dialog = open_dialog(job.algorithm)
    layers = choose_layers(dialog, job, project, run)
    declared = enumerate(job.settings.declared().items())
    settings = {name: change(dialog, name, setting, number, tmp_path) for number, (name, setting) in declared}
    others = change_the_rest(dialog, job, tmp_path)
    press_run(dialog)
    assert arrived, dialog.findChild(QTextEdit, "txtLog").toPlainText()
    assert arrived[0][1] == settings
    further = [project.mapLayersByName("background")[0] for port in job.inputs if port.many]
    assert [count for count, _ in arrived[0][0]] == [layer.featureCount() for layer in (*layers.values(), *further)]

    command = controls.last_in_history()
    remembered = controls.parameters_in(command)
    assert {key: remembered[key] for key in others} == others
    press_run(open_dialog(job.algorithm, remembered))
    assert controls.parameters_in(controls.last_in_history()) == remembered
    with pytest.raises(QgsProcessingException, match="Arrived"):
        processing.run(f"boilover:{job.algorithm}", remembered)
    assert arrived == [arrived[0]] * 3


@each_job
def test_an_untouched_dialog_gives_the_defaults_and_lists_words(job):
    dialog = open_dialog(job.algorithm)
    algorithm, context = dialog.algorithm(), QgsProcessingContext()
    parameters = {key: wrapper.parameterValue() for key, wrapper in dialog.mainWidget().wrappers.items()}
    given = vars(job.settings(**given_settings(algorithm, parameters, context)))
    usual = vars(job.settings())
    assert [name for name in usual if (given[name] or None) != (usual[name] or None) and name != "language"] == []
    for name, setting in job.settings.declared().items():
        if labels := choice_words(setting):
            if setting.kind == "choices":
                shown = controls.tick(dialog, name.upper(), [])
            else:
                shown = controls.rows(controls.control(dialog, name.upper(), QComboBox))[-len(labels) :]
            assert sorted(shown) == sorted(labels.values())
            assert len(set(shown)) == len(shown)
            assert [row for row in shown if "_" in row] == []


def test_a_burning_rate_keeps_its_decimals_in_the_dialog_and_in_history(tanks, project):
    dialog = open_dialog("hazardzones", {"INPUT": tanks, "PHENOMENA": ["tank_fire"]})
    for _ in range(2):
        results = project.mapLayer(press_run(dialog)["TANKS"])
        assert set(column(results, "fire_rate")) == {0.055}
        remembered = controls.parameters_in(controls.last_in_history())
        assert (remembered["BURNING_RATE"], remembered["EMISSIVE_POWER"]) == (0.055, None)
        dialog = open_dialog("hazardzones", remembered)


def test_history_repeats_a_study_of_chosen_phenomena(tanks, project):
    dialog = open_dialog("hazardzones", {"INPUT": tanks})
    labels = choice_labels("phenomena", JOBS[0].settings.phenomena)
    controls.tick(dialog, "PHENOMENA", [labels["thin_layer"], labels["pressurisation"]])
    controls.tick(dialog, "SLOW", [labels["pressurisation"]])
    for _ in range(2):
        zones = project.mapLayer(press_run(dialog)["OUTPUT"])
        drawn = set(zip(column(zones, "phenomenon"), column(zones, "kinetics")))
        assert {name for name, _ in drawn} == {"thin_layer", "pressurisation", "bund_fire"}  # the example has bunds
        remembered = controls.parameters_in(controls.last_in_history())
        assert (sorted(remembered["PHENOMENA"]), remembered["SLOW"]) == ([1, 2], [2])
        dialog = open_dialog("hazardzones", remembered)


@pytest.mark.parametrize(
    ("key", "given", "expected"),
    [
        ("PHENOMENA", "standard,pressurisation", ("standard", "pressurisation")),
        ("PHENOMENA", ["bleve"], ("bleve",)),
        ("PHENOMENA", "bleve", ("bleve",)),
        ("METHOD", "correlation", "correlation"),
        ("DEFAULT_PRODUCT", "gazole", "gazole"),
        ("THRESHOLDS", "/home/me/own.json", "/home/me/own.json"),
    ],
)
def test_a_scripts_value_means_the_same_in_the_dialog(key, given, expected, tanks, arrivals):
    arrived, parameters = arrivals(), {"INPUT": tanks, key: given, "OUTPUT": "TEMPORARY_OUTPUT"}
    press_run(open_dialog("hazardzones", parameters))
    with pytest.raises(QgsProcessingException, match="Arrived"):
        processing.run("boilover:hazardzones", parameters)
    assert [settings[key.lower()] for _, settings in arrived] == [expected] * 2


def test_no_phenomenon_is_refused_and_not_taken_for_the_usual_ones(tanks):
    dialog = open_dialog("hazardzones", {"INPUT": tanks})
    controls.tick(dialog, "PHENOMENA", [])
    parameter = dialog.algorithm().parameterDefinition("PHENOMENA")
    assert not parameter.checkValueIsAcceptable(dialog.mainWidget().wrappers["PHENOMENA"].parameterValue())


def test_a_batch_has_the_lists_too(iface):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    algorithm = QgsApplication.processingRegistry().createAlgorithmById("boilover:hazardzones")
    dialog = BatchAlgorithmDialog(algorithm, parent=iface.mainWindow())
    dialog.mainWidget().addRow()
    row = filter(None, dialog.mainWidget().wrappers[-1])
    values = {cell.parameterDefinition().name(): cell.parameterValue() for cell in row}
    assert (values["PHENOMENA"], values["THRESHOLDS"]) == ([0, 1], "fr")


def test_a_step_of_a_model_keeps_its_choices():
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    model, step = QgsProcessingModelAlgorithm(), QgsProcessingModelChildAlgorithm("boilover:hazardzones")
    chosen = {"PHENOMENA": [1, 3], "METHOD": 1, "THRESHOLDS": "it"}
    for key, value in chosen.items():
        step.addParameterSources(key, [QgsProcessingModelChildParameterSource.fromStaticValue(value)])
    dialog = ModelerParametersDialog(step.algorithm().create(), model, model.addChildAlgorithm(step))
    sources = dialog.createAlgorithm().parameterSources()
    assert {key: sources[key][0].staticValue() for key in chosen} == chosen


def test_a_model_of_an_earlier_release_runs_with_its_keys(tanks, arrivals):
    model, step = QgsProcessingModelAlgorithm(), QgsProcessingModelChildAlgorithm("boilover:hazardzones")
    arrived, source = arrivals(), QgsProcessingModelChildParameterSource.fromStaticValue
    step.setAlgorithmId("boilover:hazardzones")
    for key, value in {"INPUT": tanks.id(), "PHENOMENA": ["thin_layer", "bleve"], "METHOD": "correlation"}.items():
        step.addParameterSources(key, [source(value)])
    model.addChildAlgorithm(step)
    with pytest.raises(QgsProcessingException):
        processing.run(model, {})
    assert (arrived[0][1]["phenomena"], arrived[0][1]["method"]) == (("thin_layer", "bleve"), "correlation")


@each_job
def test_a_dialog_opens_on_processing_as_qgis_4_has_it(job, tanks, monkeypatch):
    """There, the Python wrappers are gone, and what a dialog is made of is not ours to read."""
    from processing.gui import wrappers
    from processing.gui.ParametersPanel import ParametersPanel

    def private(panel):
        caller = sys._getframe(1).f_globals["__name__"]
        return (lambda: {}) if caller.startswith("boilover") else vars(panel)["wrappers"]

    monkeypatch.delattr(wrappers, "WidgetWrapper")
    monkeypatch.setattr(
        ParametersPanel, "wrappers", property(private, lambda panel, new: vars(panel).update(wrappers=new)), False
    )
    assert open_dialog(job.algorithm).isVisible()


def test_a_step_of_a_model_stays_fed_by_the_models_input():
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    model, step = QgsProcessingModelAlgorithm(), QgsProcessingModelChildAlgorithm("boilover:hazardzones")
    model.addModelParameter(QgsProcessingParameterString("which"), QgsProcessingModelParameter("which"))
    step.addParameterSources("PHENOMENA", [QgsProcessingModelChildParameterSource.fromModelParameter("which")])
    dialog = ModelerParametersDialog(step.algorithm().create(), model, model.addChildAlgorithm(step))
    assert dialog.createAlgorithm().parameterSources()["PHENOMENA"][0].parameterName() == "which"


class Browser(QObject):
    def __init__(self):
        super().__init__()
        self.pages = []

    @pyqtSlot(QUrl)
    def visit(self, address):
        self.pages.append(Path(address.toLocalFile()).read_text("utf-8"))


@each_job
def test_help_needs_no_network_and_the_side_text_explains_the_zones(job):
    dialog, browser = open_dialog(job.algorithm), Browser()
    QDesktopServices.setUrlHandler("file", browser.visit)
    try:
        dialog.buttonBox().button(QDialogButtonBox.StandardButton.Help).click()
    finally:
        QDesktopServices.unsetUrlHandler("file")
    (page,) = browser.pages
    assert "http" not in page
    for parameter in dialog.algorithm().parameterDefinitions():
        assert escape(parameter.description()) in page
        assert escape(parameter.help()) in page
    side_text = dialog.findChild(QTextBrowser, "textShortHelp").toPlainText()
    # The doses of the arrêté of 29 September 2005, annex II.
    for zone, effects, dose in (
        ("SELS", "significant lethal", 1800),
        ("SEL", "first lethal", 1000),
        ("SEI", "irreversible", 600),
    ):
        assert f"{zone} – {tr(f'{effects} effects')}, {dose}" in side_text


def test_the_toolbox_has_the_study_first(plugin):
    groups = sorted((algorithm.group(), algorithm.name()) for algorithm in plugin.provider.algorithms())
    assert all(group for group, _ in groups)
    assert [name for group, name in groups if group == groups[0][0]] == ["study"]


def test_an_open_dialog_outlives_the_layers_that_it_left_out(tanks, example, project):
    dialog = open_dialog("planningzones")
    project.removeAllMapLayers()
    press_run(open_dialog("hazardzones", {"INPUT": project.addMapLayer(example)}))
    assert offered(dialog, "INPUT") == [tr("Hazard zones")]
