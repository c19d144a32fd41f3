"""Zones that follow the tanks as they are edited, before anything is saved or run."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

from qgis.core import QgsCoordinateTransformContext, QgsFeature, QgsMemoryProviderUtils, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.messages import say
from ...boilover_physics.declarations.inputs import ZoneInputs
from ...boilover_physics.declarations.zone_settings import RunSettings
from ...boilover_physics.errors import InputError
from ...boilover_physics.run.compute import run_layers
from ...boilover_physics.run.preview import Preview, preview
from ..background import Latest, disconnect
from ..geometry import QgisGeometry
from ..inputs.features import Snapshot, read_source
from ..inputs.file_details import FileDetails, details_for
from ..outputs.writing import LayerWriter
from ..processing.parameters import control_label
from ..project.group import apply_qml
from ..project.marks import LIVE, RESULT, ROLE, mark
from ..project.selection import show_selected
from ..project.watching import CHANGES, Watcher
from ..text import tr
from .state import PanelState

_FIELDS = ("tank_id", "tank_no", "product", "phenomenon", "zone", "radius_m", "scenarios")

_CRS = "boilover/crs"  # as it was given: a layer may restate a CRS with no code, and then never equal it


@dataclass
class Live:
    preview: Preview
    feature_ids: list[int] | None = None  # of each row, where rows and features correspond
    features: LayerWriter | None = None
    drawn: list[QgsFeature] | None = None


class _InPanelWords(Feedback):
    def __init__(self, interruptible: Feedback) -> None:
        self._interruptible = interruptible

    def option(self, name: str) -> str:
        return control_label(name)

    def progress(self, share: float) -> None:
        self._interruptible.progress(share)


def _compute(
    sources: dict[str, tuple[Snapshot, FileDetails]],
    settings: RunSettings,
    context: QgsCoordinateTransformContext,
    feedback: Feedback,
) -> Live:
    try:
        inputs = ZoneInputs.of({name: read_source(*source, context, feedback) for name, source in sources.items()})
    except InputError as error:
        return Live(Preview(fault=str(error)))
    live = Live(preview(inputs, settings, QgisGeometry(context), _InPanelWords(feedback)))
    tanks = sources["inventory"][0]
    if len(tanks.feature_ids) == len(inputs.inventory):
        live.feature_ids = tanks.feature_ids
    if live.preview.run is not None:
        zones = run_layers(live.preview.run, settings, QgisGeometry(context))[0]
        live.features = LayerWriter(replace(zones, columns={name: zones.columns[name] for name in _FIELDS}))
        live.drawn = list(live.features.each())
    return live


def _wkt(features: LayerWriter) -> str:
    return str(features.crs.toWkt())


class LiveZones(QObject):
    updated = pyqtSignal()

    def __init__(self, state: PanelState, watcher: Watcher) -> None:
        super().__init__(state)
        self.current = Live(Preview())
        self._state, self._project, self._work = state, state.project, Latest(self)
        self._work.done.connect(self._done)
        self._watcher = watcher
        self._timer = QTimer(self)  # gathers the signals of one edit
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._compute)
        self._drawing = QTimer(self)  # to add or remove a layer within a signal of the project would crash QGIS
        self._drawing.setSingleShot(True)
        self._drawing.timeout.connect(self._draw)
        self._connections: list[object] = []
        self._is_shown, self._layer_id = False, ""
        self._drawn_from: Live | None = None

    @property
    def is_busy(self) -> bool:
        return self._timer.isActive() or self._drawing.isActive() or self._work.is_busy

    @property
    def _layer(self) -> QgsVectorLayer | None:
        return self._project.mapLayer(self._layer_id)

    def follow(self) -> None:
        """Follow the edits to the inputs and compute the zones again, after a layer or a setting has been chosen."""
        self.stop_following()
        layers = self._inputs().values()
        signals = [self._watcher.reloaded, *(getattr(layer, name) for layer in layers for name in CHANGES)]
        self._connections = [signal.connect(self._compute_soon) for signal in signals]
        self._compute_soon()

    def _inputs(self) -> dict[str, QgsVectorLayer]:
        layers = {port.name: self._state.layer(port.name) for port in ZoneInputs.ports()}
        return {name: layer for name, layer in layers.items() if layer is not None}

    def stop_following(self) -> None:
        disconnect(self._connections)
        self._connections = []
        self._timer.stop()
        self._work.drop()

    def forget(self) -> None:
        """Clear the zones when another project is opened, in which they must not appear for a moment."""
        self.current, self._layer_id = Live(Preview()), ""

    def stop(self) -> None:
        self.stop_following()
        self._work.stop()
        self._drawing.stop()
        self._is_shown = False
        self._draw()

    def _compute_soon(self, *_: object) -> None:
        self._work.drop()
        self._timer.start(0)

    def _compute(self) -> None:
        tanks = self._state.tanks
        if tanks is None or not tanks.featureCount():
            self._done(Live(Preview()))
            return
        try:
            settings = self._state.settings()
        except InputError as error:
            self._done(Live(Preview(fault=str(error))))
            return
        sources = {name: (Snapshot(layer), details_for(name, layer)) for name, layer in self._inputs().items()}
        self._work.ask(partial(_compute, sources, settings, self._project.transformContext()))

    def _done(self, live: Live) -> None:
        self.current = live
        self.updated.emit()
        self._drawing.start(0)

    def set_shown(self, is_shown: bool) -> None:
        self._is_shown = is_shown
        self._drawing.start(0)

    def _draw(self) -> None:
        features, drawn, layer = self.current.features, self.current.drawn, self._layer
        if layer is not None and not (self._is_shown and drawn and features and mark(layer, _CRS) == _wkt(features)):
            self._project.removeMapLayer(layer)
            layer = None
        if not (self._is_shown and drawn and features) or (layer is not None and self._drawn_from is self.current):
            return
        if layer is None:
            layer = self._new_layer(features)
        style = features.layer.style
        if style is not None and mark(layer, "boilover/legend") != style.qml:
            apply_qml(layer, style.qml)
            for name, value in {"boilover/legend": style.qml, RESULT: "yes", ROLE: LIVE}.items():
                layer.setCustomProperty(name, value)
        layer.dataProvider().truncate()
        layer.dataProvider().addFeatures(drawn)
        layer.updateExtents()
        layer.triggerRepaint()
        self._drawn_from = self.current
        self.show_selection()

    def show_selection(self) -> None:
        layer, tanks = self._layer, self._state.tanks
        if layer is not None and tanks is not None:
            selected = set(tanks.selectedFeatureIds())
            show_selected(layer, [row for row, key in enumerate(self.current.feature_ids or (), 1) if key in selected])

    def _new_layer(self, features: LayerWriter) -> QgsVectorLayer:
        name = tr(say("Live zones (not yet run)"))
        layer = QgsMemoryProviderUtils.createMemoryLayer(name, features.fields, features.wkb_type, features.crs)
        for key, value in {RESULT: "yes", ROLE: LIVE, _CRS: _wkt(features), "skipMemoryLayersCheck": 1}.items():
            layer.setCustomProperty(key, value)
        layer.setReadOnly(True)
        self._layer_id = layer.id()
        self._project.addMapLayer(layer, False)
        root = self._project.layerTreeRoot()
        tanks = root.findLayer(self._state.layer_ids.get("inventory", ""))
        parent = root if tanks is None else tanks.parent()
        parent.insertLayer(0 if tanks is None else parent.children().index(tanks) + 1, layer)
        return layer
