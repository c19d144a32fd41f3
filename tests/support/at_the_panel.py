"""The study panel, worked as a user would. Each choice or click counts as one action."""

from clicking import wait_until
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton, QComboBox, QLabel, QLineEdit, QListWidget, QTabWidget


class User:
    def __init__(self, plugin):
        self.actions = 1
        if not plugin.menu.button.isChecked():
            plugin.menu.button.trigger()
        self.panel = plugin.menu.panel
        self.panel.suggest_layers()
        self.wait()

    def wait(self):
        wait_until(lambda: not self.panel.is_busy)

    def _reach(self, kind, name):
        """On its tab, which takes a click too."""
        widget, tabs = self.panel.findChild(kind, name), self.panel.findChild(QTabWidget)
        for page in map(tabs.widget, range(tabs.count())):
            if (page is widget or page.isAncestorOf(widget)) and tabs.currentWidget() is not page:
                tabs.setCurrentWidget(page)
                self.actions += 1
        wait_until(widget.isVisible)
        assert widget.isEnabled()
        self.actions += 1
        return widget

    def choose(self, name, text):
        box = self._reach(QComboBox, name)
        assert box.findText(text) >= 0, [box.itemText(row) for row in range(box.count())]
        box.setCurrentIndex(box.findText(text))
        box.activated.emit(box.currentIndex())
        self.wait()

    def type(self, name, text):
        line = self._reach(QLineEdit, name)
        line.selectAll()
        QTest.keyClick(line, Qt.Key.Key_Delete)
        QTest.keyClicks(line, text)
        QTest.keyClick(line, Qt.Key.Key_Return)
        self.wait()

    def click(self, name, wait=True):
        self._reach(QAbstractButton, name).click()
        if wait:
            self.wait()

    def click_finding(self, words):
        findings = self._reach(QListWidget, "findings")
        (item,) = findings.findItems(words, Qt.MatchFlag.MatchContains)
        findings.scrollToItem(item)
        QTest.mouseClick(findings.viewport(), Qt.MouseButton.LeftButton, pos=findings.visualItemRect(item).center())

    def menu(self, label):
        from qgis.PyQt.QtWidgets import QAction

        next(action for action in self.panel.findChildren(QAction) if action.text() == label).trigger()
        self.wait()

    def choose_site(self):
        """The layers of small_site.py."""
        for part, name in (("inventory", "tanks"), ("targets", "homes"), ("site", "fence")):
            self.choose(part, name)

    def reopen(self, path):
        """Unsaved edits are discarded."""
        project = self.panel.state.project
        for layer in project.mapLayers().values():
            if layer.isEditable():
                layer.rollBack()
        assert project.read(str(path))
        self.wait()

    @property
    def is_told_current(self):
        self.wait()
        return self.reads("status").startswith("Up to date")

    def reads(self, name):
        box = self.panel.findChild(QComboBox, name)
        return box.currentText() if box is not None else self.panel.findChild(QLabel, name).text()
