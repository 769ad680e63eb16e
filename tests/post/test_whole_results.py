import json
import os
import shutil
import subprocess
import sys

import pytest

import railshake
from railshake.post.folder import staged
from railshake.post.store import write_arrays, write_summary
from tests.release.documented import SAVED


@pytest.fixture(params=["released", "present"])
def folders(request, tmp_path):
    """Two results of different cases."""
    for name in ("rail", "wheel"):
        shutil.copytree(SAVED / name, tmp_path / name)
        if request.param == "present":
            result = railshake.load_result(tmp_path / name)
            write_arrays(result, tmp_path / name)
            write_summary(result, tmp_path / name, result.summary.timings)
    return tmp_path / "rail", tmp_path / "wheel"


def test_the_arrays_of_another_run_are_refused(folders):
    own, other = folders
    assert railshake.load_result(own).verdict == "shakedown"
    shutil.copy(other / "arrays.npz", own)
    with pytest.raises(railshake.InputError, match="damaged"):
        railshake.load_result(own)


def test_a_summary_that_contradicts_itself_is_damaged(folders):
    path = folders[0] / "summary.json"
    whole = json.loads(path.read_text())
    for edit in (
        {"wheels": []},
        {"patches": []},
        {"first_yield_factor": float("nan")},
        {"shakedown_factor": 0.7},
        {"verdict": "ratcheting"},
        {"residual": {"min": {}, "max": {}}},
        {"timings": {}},
        {"digests": 3},
    ):
        path.write_text(json.dumps(whole | edit))
        with pytest.raises(railshake.InputError, match="damaged"):
            railshake.load_result(folders[0])


def test_only_the_scratch_folder_of_a_killed_run_is_removed(tmp_path):
    (tmp_path / ".railshake-abcd1234" / "figures").mkdir(parents=True)
    with staged(tmp_path) as first:
        (first / "a").touch()
        with staged(tmp_path) as second:
            (second / "b").touch()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "b"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX pipes")
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_closed_pipe_ends_the_command_quietly(tmp_path, unbuffered):
    reader, writer = os.pipe()
    os.close(reader)
    ended = subprocess.run(
        [sys.executable, "-m", "railshake", "init", tmp_path / "case.toml"],
        stdout=writer,
        stderr=subprocess.PIPE,
        env=os.environ | {"PYTHONUNBUFFERED": unbuffered},
    )
    os.close(writer)
    assert (ended.returncode, ended.stderr) == (141, b"")
    assert (tmp_path / "case.toml").exists()
