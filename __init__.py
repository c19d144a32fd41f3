"""The entry point that QGIS looks for."""


def classFactory(iface: object) -> object:
    from .plugin import BoiloverPlugin  # here, so that this file can be imported without QGIS

    return BoiloverPlugin(iface)
