from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from boilover_physics.headless.cli import main

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder."""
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
