"""Tells the panel and the watcher what an algorithm has done."""

from qgis.PyQt.QtCore import QObject, pyqtSignal


class _Events(QObject):
    arrived = pyqtSignal(str, bool)  # a study's key, and whether its zones are new


events = _Events()
