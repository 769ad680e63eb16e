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


# One worker compiles the solver while the other reads files. The longest files follow, so that
# neither worker ends long after the other.
_FIRST = (
    *("hybrid/test_body_elements", "readers/", "profile/"),
    *("body/test_rail_studies", "rail/", "body/", "post/", "studies/", "release/"),
)


def pytest_configure(config):
    config.option.loadscopereorder = False  # xdist would put the files with most tests first


def pytest_collection_modifyitems(items):
    def rank(item):
        starts = [item.nodeid.startswith(f"tests/{start}") for start in _FIRST]
        return [*starts, True].index(True)

    items.sort(key=rank)


@pytest.fixture(scope="module", autouse=True)
def _quick_figures(request):
    """Every figure is still drawn, but small, and on this worker's own core."""
    with pytest.MonkeyPatch.context() as patch:
        if not getattr(request.module, "TRUE_FIGURES", False):
            patch.setattr("railshake.post.chart._DPI", 40)
            patch.setattr("railshake.post.twin.can_fork", lambda: False)
        yield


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
