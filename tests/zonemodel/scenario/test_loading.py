"""Scenario files."""

import pytest

import epicross
from tests.support import CASES

TOWNS = (CASES / "three-towns.toml").read_text()


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8-sig", "\n"), ("utf-16", "\r\n"), ("utf-16-le", "\n"), ("utf-8", "\r\n")]
)
def test_scenario_files_from_windows(tmp_path, encoding, newline):
    (tmp_path / "s.toml").write_text(TOWNS.replace("Centre", "Zürich"), encoding=encoding, newline=newline)
    assert epicross.load(tmp_path / "s.toml").zones.names == ("Zürich", "East", "West")
