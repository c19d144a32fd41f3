"""Findings and bad rows, by tier and by cause. A click selects their tanks."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsApplication, QgsCoordinateTransform, QgsProject, QgsRectangle, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QListWidget, QListWidgetItem

from ...boilover_physics.core.findings import ALL_UP_TO, ASSUMED, DECIDE, ERROR, METHOD, MISSING, Finding
from ...boilover_physics.core.layer import Layer
from ...boilover_physics.ground import wkb
from ..outputs.writing import native
from ..text import tr
from .live import Live

_ICONS = {DECIDE: "mIconWarning.svg", ASSUMED: "mIconInfo.svg", METHOD: "mActionHelpContents.svg"}
_AROUND = 150.0  # m of ground to show around the tanks
_METRES_IN_A_DEGREE = 111e3


class FindingList(QListWidget):
    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._canvas, self._tanks_id = canvas, ""
        self._live: Live | None = None
        self._findings: list[Finding] = []
        self.setObjectName("findings")
        self.setWordWrap(True)
        self.setAlternatingRowColors(True)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.itemClicked.connect(self._select)
        self.itemActivated.connect(self._select)

    def show_findings(self, findings: list[Finding], live: Live, tanks: QgsVectorLayer | None) -> None:
        """List the `findings`, which may be a stored run's. Their tanks are found through the live zones."""
        self._findings, self._live, self._tanks_id = findings, live, "" if tanks is None else tanks.id()
        texts = [tr(finding.naming(ALL_UP_TO)) for finding in findings]
        if texts != [self.item(row).text() for row in range(self.count())]:
            self.clear()
            for finding, text in zip(findings, texts):
                icon = "mIconCritical.svg" if finding.severity in (MISSING, ERROR) else _ICONS[finding.tier]
                self.addItem(item := QListWidgetItem(QgsApplication.getThemeIcon(icon), text))
                look = item.font()
                look.setBold(finding.tier == DECIDE)
                item.setFont(look)

    def _select(self, item: QListWidgetItem) -> None:
        tanks, live = QgsProject.instance().mapLayer(self._tanks_id), self._live
        if tanks is None or live is None or live.preview.run is None:
            return
        listed = self._findings[self.row(item)]
        finding = next((each for each in live.preview.findings if each.statement == listed.statement), listed)
        if finding.rows and live.feature_ids is not None:
            tanks.selectByIds([live.feature_ids[row] for row in finding.rows])
        if live.preview.run.tanks is not None:
            self._zoom_to(live.preview.run.tanks, finding)

    def _zoom_to(self, points: Layer, finding: Finding) -> None:
        shapes = points.geometry or []
        xy = wkb.read([shapes[row] for row in finding.rows]).xy
        if not len(xy) or points.crs is None:
            return
        box = QgsRectangle(*xy.min(axis=0), *xy.max(axis=0))
        margin = _AROUND / _METRES_IN_A_DEGREE if points.crs.is_geographic else _AROUND
        box.grow(max(margin, 0.1 * float(np.ptp(xy, axis=0).max())))
        to_canvas = QgsCoordinateTransform(
            native(points), self._canvas.mapSettings().destinationCrs(), QgsProject.instance()
        )
        self._canvas.setExtent(to_canvas.transformBoundingBox(box))
        self._canvas.refresh()
