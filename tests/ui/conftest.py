"""Real QGIS, off screen, with the plugin installed from its zip into an empty profile."""

import gc
import os
import runpy
import shutil
import sys
from pathlib import Path

import pytest
from host_cases import EXAMPLE, ROOT

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if Path("/usr/share/qgis").is_dir():
    os.environ.setdefault("QGIS_PREFIX_PATH", "/usr")
collect_ignore = [] if "BOILOVER_TESTS" in os.environ else ["window"]
_alive = []  # QGIS crashes if its application object is collected


@pytest.fixture(scope="session")
def plugins_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("qgis") / "profiles/default/python/plugins"
    folder.mkdir(parents=True)
    shutil.unpack_archive(runpy.run_path(str(ROOT / "scripts/build_zip.py"))["build"](folder.parent), folder)
    return folder


@pytest.fixture(scope="session", autouse=True)
def plugin(plugins_folder):
    from qgis.core import QgsApplication

    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = str(plugins_folder.parents[3])
    _alive.append(QgsApplication([], True))
    QgsApplication.initQgis()
    sys.path += [str(plugins_folder), str(Path(QgsApplication.pkgDataPath(), "python/plugins"))]
    import boilover
    from processing.core.Processing import Processing

    Processing.initialize()
    _alive.append(loaded := boilover.classFactory(None))
    loaded.initProcessing()
    return loaded


@pytest.fixture(autouse=True)
def project(plugin):
    from qgis.core import QgsProject
    from qgis.PyQt.QtCore import QCoreApplication, QEvent

    yield QgsProject.instance()
    QgsProject.instance().clear()
    # No event loop runs here. Otherwise one test's task would meet all that the earlier tests left to be deleted.
    gc.collect()
    QCoreApplication.processEvents()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def example():
    from qgis.core import QgsVectorLayer

    return QgsVectorLayer(str(EXAMPLE / "tanks.geojson"), "tanks")


def pytest_unconfigure(config):
    """QGIS can crash as the interpreter takes its objects apart, which would turn a pass into a failure."""
    if _alive:
        sys.stdout.flush()
        os._exit(int(config.exit_status))


def pytest_sessionfinish(session, exitstatus):
    session.config.exit_status = exitstatus
