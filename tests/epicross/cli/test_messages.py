"""What the command does with bad input."""

import pytest

from tests.support import command_here


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run three-town --out x.nc", "Did you mean 'three-towns'"),
        ("run missing.toml --out x.nc", "cannot read missing.toml"),
        ("run city --out x.txt", ".nc or .csv"),
        ("run city --out x.nc --runs 100000000", "GB free"),
        ("run city --out x.nc --engine mesa --population 1e11", "needs about"),
        ("compare city --out out --set gamma=-1", "negative"),
        ("compare city --out out --figures jpg", "figure format"),
        ("init --flows missing.csv", "cannot read"),
    ],
)
def test_bad_input_exits_2_with_one_message_and_writes_nothing(tmp_path, words, message):
    done = command_here(*words.split(), cwd=tmp_path)
    assert done.returncode == 2
    assert done.stdout == ""
    assert "Traceback" not in done.stderr
    assert done.stderr.count("Error: ") == 1
    assert message in done.stderr
    assert list(tmp_path.iterdir()) == []
