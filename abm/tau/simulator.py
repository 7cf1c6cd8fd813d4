"""`tau`, set up for one scenario."""

from abm.kernels.cache import KernelSource
from abm.kernels.simulator import KernelSimulator
from abm.tau.leaps import Leaps, build_leaps
from zonemodel.scenario import Scenario


class TauSimulator(KernelSimulator):
    """No count is expected to change by more than the share `error` of itself in one leap."""

    source = KernelSource(packages=("gillespie", "tau"), method="tau.template.leaping")

    def __init__(self, scenario: Scenario, error: float, until_extinct: bool) -> None:
        super().__init__(scenario, until_extinct)
        self.error = error

    def scratch(self) -> Leaps:
        return build_leaps(self.system, self.places, self.error)
