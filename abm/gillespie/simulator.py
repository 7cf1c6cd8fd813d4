"""`gillespie`, set up for one scenario."""

from abm.gillespie.boxes import Boxes, build_boxes
from abm.kernels.cache import KernelSource
from abm.kernels.simulator import KernelSimulator


class GillespieSimulator(KernelSimulator):
    """Only with boxes does it need arrays beside those that all kernels have."""

    source = KernelSource(packages=("gillespie",), method="gillespie.template.exact")

    def scratch(self) -> Boxes | None:
        return build_boxes(self.system)
