"""Registers the Processing provider and the menu."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.gui import QgisInterface

from .ui.menu import Menu
from .ui.processing.algorithm import BoiloverProvider


class BoiloverPlugin:
    def __init__(self, iface: QgisInterface | None) -> None:
        self.iface = iface
        self.provider: BoiloverProvider | None = None
        self.menu: Menu | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = BoiloverProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        self.menu = Menu(self.iface)

    def unload(self) -> None:
        if self.menu is not None:
            self.menu.remove()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider("boilover")
        self.menu = self.provider = None
