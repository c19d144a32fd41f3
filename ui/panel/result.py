"""The answer: for the whole site, and for a spot that is clicked on the map."""

from __future__ import annotations

from contextlib import suppress

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsCsException, QgsPointXY, QgsProject
from qgis.gui import QgsMapCanvas, QgsMapToolEmitPoint, QgsVertexMarker
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QLabel, QVBoxLayout, QWidget

from ...boilover_physics.comparison.verdict import NOT_WORSE
from ...boilover_physics.core.messages import say
from ...boilover_physics.documents.cards import open_points, result_card, spot_card
from ...boilover_physics.documents.markup import Html, bullets, tag
from ...boilover_physics.documents.wording import Words
from ...boilover_physics.errors import InputError
from ...boilover_physics.planning.pprt import read_matrix
from ...boilover_physics.run.model import Run
from ...boilover_physics.run.preview import Preview
from ..geometry import QgisGeometry
from ..project.group import studies
from ..project.marks import NOTICE, mark
from ..project.stored import StoredStudy
from ..text import language, tr
from .state import PanelState

_STYLE = "<style>th{text-align:left;font-weight:normal;color:gray}.n{text-align:right}ul{margin-left:-22px}</style>"
_STANDING = say("These are estimates, from calibrated or second-hand methods. The note gives the standing of each.")


def _label(name: str) -> QLabel:
    label = QLabel()
    label.setObjectName(name)
    label.setTextFormat(Qt.TextFormat.RichText)
    label.setWordWrap(True)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


def _heading(text: str) -> Html:
    return tag("p", tag("b", tr(text)))


class ResultView(QWidget):
    """It shows a stored study only while that is current, and else the live zones, which have no people."""

    def __init__(self, state: PanelState, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._state, self._spot, self._result = state, _label("spot_result"), _label("result")
        self._run: Run | None = None
        self._card: tuple[object, Html] = (None, Html())  # with what it was made from, since it takes a while
        self.tool = SpotTool(canvas)
        self.tool.moved.connect(self._show_spot)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addWidget(self._spot)
        layout.addWidget(self._result)

    @property
    def _geometry(self) -> QgisGeometry:
        return QgisGeometry(self._state.project.transformContext())

    def show_result(self, stored: StoredStudy | None, preview: Preview) -> None:
        self._run, words = stored.run if stored else preview.run, Words(language())
        if self._run is None:
            self._result.setText(tag("p", tr(preview.fault or say("There are no zones."))))
        else:
            if self._card[0] is not self._run:
                self._card = self._run, self._summary(self._run, stored, words)
            self._result.setText(_STYLE + self._card[1] + (self._comparison(self._run) if stored else ""))
        self._show_spot()

    def _summary(self, run: Run, stored: StoredStudy | None, words: Words) -> Html:
        exposure, site = (stored.exposure, stored.site) if stored else (None, None)
        points = open_points(run, self._geometry, words)
        if stored and site is None:
            points.append(tr(say("No site boundary is chosen, so nothing tells what is off site.")))
        if stored and exposure is None:
            points.append(tr(say("No targets were given, so nobody is counted.")))
        parts = [result_card(run, exposure, site, self._geometry, words)]
        if not stored:
            parts.insert(
                0, tag("p", tag("i", tr(say("From the tanks as they are now. Run the study to count the people."))))
            )
        if points:
            parts.append(Html(_heading(say("To decide")) + bullets(points)))
        return Html("".join([*parts, tag("p", tag("small", tr(_STANDING)))]))

    def _comparison(self, run: Run) -> str:
        """Give the verdict of the comparison that has this run as its new one, if there is one."""
        for group in studies(self._state.project):
            made = group.made_from
            if made.worse is not None and made.main.digest == run.id and not mark(group.node, NOTICE):
                verdict = say("The new run is worse than the old one.") if made.worse else NOT_WORSE
                heading = _heading(say("Compared with run {id}", id=made.sources["old"].digest))
                return heading + tag("p", tr(verdict)) + bullets(map(tr, made.worse))
        return ""

    def _show_spot(self) -> None:
        run, place = self._run, self.tool.place
        self._spot.setVisible(place is not None)
        if place is None:
            return
        try:
            card = tag("p", tr(say("There are no zones.")))
            if run is not None:
                matrix = read_matrix(self._state.value("matrix"))
                card = spot_card(run, place.x(), place.y(), matrix, self._geometry, Words(language()))
        except InputError as error:
            card = tag("p", tr(str(error)))
        self._spot.setText(_STYLE + _heading(say("At the spot")) + card + "<hr>")


class SpotTool(QgsMapToolEmitPoint):
    moved = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.place: QgsPointXY | None = None  # in longitude and latitude
        self._marker: QgsVertexMarker | None = None
        self.canvasClicked.connect(self._mark)
        self.deactivated.connect(self.clear)

    def _mark(self, point: QgsPointXY, *_: object) -> None:
        self.clear()
        crs = self.canvas().mapSettings().destinationCrs()
        with suppress(QgsCsException):  # off the Earth
            to_lonlat = QgsCoordinateTransform(crs, QgsCoordinateReferenceSystem("EPSG:4326"), QgsProject.instance())
            self.place = to_lonlat.transform(point) if crs.isValid() else None
        if self.place is not None:
            self._marker = QgsVertexMarker(self.canvas())
            self._marker.setCenter(point)
            self._marker.setColor(QColor("black"))
            self._marker.setPenWidth(2)
        self.moved.emit()

    def clear(self) -> None:
        if self._marker is not None:
            self.canvas().scene().removeItem(self._marker)
        self.place = self._marker = None
        self.moved.emit()
