import pytest

import railshake
from railshake.cli import main

from .cases import EXAMPLES, rail_case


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
