import pytest

from tests.support import case


@pytest.fixture(scope="module")
def migrating():
    return case("three-towns").with_values({"mobility.kind": "migration", "days": 60})
