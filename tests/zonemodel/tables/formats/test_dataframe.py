"""A DataFrame in place of a file."""

import pandas as pd

from tests.zonemodel.tables.samples import PEOPLE
from zonemodel.tables.casetable import read_cases
from zonemodel.tables.reading import Reading, SeriesReading, ZoneColumns
from zonemodel.tables.zonetable import read_zones


def test_an_index_gives_the_ids():
    frame = pd.DataFrame({"population": PEOPLE})
    zones, _ = read_zones(frame, ZoneColumns(), Reading())
    assert dict(zip(zones.names, zones.population, strict=True)) == PEOPLE


def test_a_typed_fraction_is_not_taken_for_thousands():
    frame = pd.DataFrame({"day": [0, 1], "cases": [1.234, 2.0]})
    assert read_cases(frame, None, SeriesReading()).counts.tolist() == [1.234, 2]
