"""Text, icons and empty values as QGIS has them."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QVariant
from qgis.PyQt.QtGui import QIcon

from ..boilover_physics.core.messages import translate

ICONS = Path(__file__).parents[1] / "icons"


def language() -> str:
    application = QgsApplication.instance()
    started_in = application.translation() if application else ""  # the option --lang changes no setting
    return "fr" if (started_in or QgsApplication.locale()).lower().startswith("fr") else "en"


def tr(text: str) -> str:
    return translate(text, language())


def for_log(message: str) -> str:
    """Translate a message, with plain look-alikes for < and >, since some of QGIS's logs show HTML and some do not."""
    return tr(message).replace("<", "‹").replace(">", "›")


def icon(name: str) -> QIcon:
    return QIcon(str(ICONS / f"{name}.svg"))


def is_null(value: object) -> bool:
    return value is None or (isinstance(value, QVariant) and value.isNull())
