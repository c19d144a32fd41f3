"""The selected tank: its distances, its times and their plot against the level."""

from __future__ import annotations

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QBuffer, QByteArray, QSize, Qt
from qgis.PyQt.QtGui import QImageReader, QPixmap
from qgis.PyQt.QtWidgets import QLabel, QVBoxLayout, QWidget

from ...boilover_physics.core.messages import say
from ...boilover_physics.documents.markup import drawing_in, tag
from ...boilover_physics.documents.tank_card import tank_card
from ...boilover_physics.documents.wording import Words
from ..text import language, tr
from .live import Live

_PLOT = QSize(289, 179)


class TankView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._text, self._plots = QLabel(), [QLabel(), QLabel()]
        self._text.setObjectName("tank")
        self._text.setTextFormat(Qt.TextFormat.RichText)
        self._text.setWordWrap(True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        for widget in (self._text, *self._plots):
            layout.addWidget(widget)
        layout.addStretch()

    def show_selection(self, live: Live, tanks: QgsVectorLayer | None) -> None:
        selected = [] if tanks is None else tanks.selectedFeatureIds()
        for plot in self._plots:
            plot.clear()
        if live.preview.run is None or len(selected) != 1 or selected[0] not in (live.feature_ids or ()):
            self._text.setText(tag("p", tr(say("Select one tank on the map."))))
            return
        text, plots = tank_card(live.preview.run, (live.feature_ids or []).index(selected[0]), Words(language()))
        self._text.setText(text)
        for label, image in zip(self._plots, plots):
            label.setPixmap(self._picture(image))

    def _picture(self, image: str) -> QPixmap:
        buffer = QBuffer()
        buffer.setData(QByteArray(drawing_in(image)))
        reader = QImageReader(buffer, b"svg")
        reader.setScaledSize(_PLOT * self.devicePixelRatioF())
        reader.setBackgroundColor(Qt.GlobalColor.white)
        picture = QPixmap.fromImage(reader.read())
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        return picture
