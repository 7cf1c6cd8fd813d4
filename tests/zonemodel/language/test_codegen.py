"""Generated source."""

from abm.kernels.generating import structure_source
from tests.support import custom, make
from zonemodel.compiling.system import build_system


def test_no_text_of_a_scenario_reaches_generated_code():
    model = custom(["Alpha", "Bravo"], ["Bravo"], "Alpha -> Bravo: charlie * delta * Alpha", delta="Bravo / N")
    scenario = make(model, zones={"names": ["Echo"], "population": 9}, charlie=1, title="Foxtrot")
    source = structure_source(build_system(scenario))
    assert "x[0]" in source
    for word in ("Alpha", "Bravo", "charlie", "delta", "Echo", "Foxtrot"):
        assert word not in source
