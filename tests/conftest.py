"""Loaded by QGIS's Python too, which has neither geopandas nor hypothesis."""

import os
from contextlib import suppress
from types import SimpleNamespace

import pytest

with suppress(ImportError):
    from hypothesis import HealthCheck, settings

    settings.register_profile(
        "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
    )
    settings.load_profile("seeded")


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    report = (yield).get_result()
    if report.skipped and os.environ.get("BOILOVER_NO_SKIP"):
        report.outcome = "failed"


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder."""
    from boilover_physics.headless.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture(params=["pyogrio", "fiona"])
def engine(request):
    import geopandas

    geopandas.options.io_engine = request.param
    yield
    geopandas.options.io_engine = None
