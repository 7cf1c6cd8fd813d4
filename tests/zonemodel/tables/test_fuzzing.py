"""Whatever a file holds, a reader gives finite numbers or our own error."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epicross
from tests.support import make
from zonemodel.tables.casetable import read_cases
from zonemodel.tables.reading import CaseReading, SeriesReading
from zonemodel.tables.trajectorytable import read_trajectories

pytestmark = pytest.mark.filterwarnings("ignore::epicross.Notice")


CELLS = [
    "zone",
    "population",
    "from",
    "to",
    "time",
    "date",
    "I",
    "run",
    "A",
    "B",
    "NA",
    "Total",
    "",
    "0",
    "1",
    "1.234",
    "1,5",
    "-999",
    "1e999",
    "-3",
    '"',
    "3/4/20",
    "#",
    "²",
]
ROWS = st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=6)
FILES = st.one_of(
    st.binary(max_size=60),
    st.builds(lambda rows, mark: "\n".join(map(mark.join, rows)).encode(), ROWS, st.sampled_from(",;\t ")),
)


@pytest.mark.long
@settings(max_examples=700)
@given(FILES)
def test_fuzzed_tables_read_or_raise_our_error(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "fuzzed"
    path.write_bytes(content)
    mobility = {"kind": "commuting", "flows": path}
    two = make(people=[9, 9], beta=1, gamma=1)
    readers = [
        lambda: make(zones={"file": path}, beta=1, gamma=1).zones.population,
        lambda: make(people=[9, 9], mobility=mobility, beta=1, gamma=1).mobility.weight,
        lambda: make(zones=None, mobility=mobility, beta=1, gamma=1).mobility.weight,
        lambda: read_cases(path, None, CaseReading()).days,
        lambda: read_trajectories(path, two.zones, ("S", "I", "R"), SeriesReading()).times,
    ]
    for read in readers:
        try:
            assert np.isfinite(read()).all()
        except epicross.InputError as error:
            assert str(error)
