import gc
from pathlib import Path

import matplotlib
import pytest
from threadpoolctl import threadpool_limits

import railshake
from railshake.cli import main
from railshake.cli.process import keep_freed_memory
from tests.rail.cases import EXAMPLES, rail_case

matplotlib.use("agg")
threadpool_limits(1)
keep_freed_memory()
gc.set_threshold(100_000)  # so that the many objects of the libraries are seldom searched


@pytest.fixture(scope="session")
def sample_data():
    """Third-party profiles and meshes, whose licences keep them outside the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the third-party sample files are absent")
    return folder


@pytest.fixture(scope="session")
def reference():
    return railshake.analyse(EXAMPLES / "tangent_track.toml")


@pytest.fixture(scope="session")
def coarse():
    return railshake.analyse(rail_case())


@pytest.fixture
def command(capsys):
    """Runs the command line, and gives its exit code, output and errors."""

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return run
