"""A scenario: a model, its parameters, zones, mobility and first cases, checked and ready to run.

`interface` has the class that users hold. Its methods are carried out by the other modules here.
"""

from zonemodel.scenario.describing import describe
from zonemodel.scenario.evolving import evolve
from zonemodel.scenario.interface import Scenario, from_dict
from zonemodel.scenario.loading import load
from zonemodel.scenario.written_form import fingerprint
from zonemodel.scenario_parts import flows

__all__ = ["Scenario", "describe", "evolve", "fingerprint", "flows", "from_dict", "load"]
