from pathlib import Path

import matplotlib
import pytest
from threadpoolctl import threadpool_limits

matplotlib.use("agg")
threadpool_limits(1)


@pytest.fixture(scope="session")
def sample_data():
    """Third-party profiles and meshes, whose licences keep them outside the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the third-party sample files are absent")
    return folder
