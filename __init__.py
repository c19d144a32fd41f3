"""The entry point that QGIS looks for."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import BoiloverPlugin  # here, so that this file can be imported without QGIS

    return BoiloverPlugin(iface)
