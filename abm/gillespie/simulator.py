"""`gillespie`, set up for one scenario."""

from abm.kernels.cache import KernelSource
from abm.kernels.simulator import KernelSimulator


class GillespieSimulator(KernelSimulator):
    """It needs no arrays beside those that all kernels have."""

    source = KernelSource(packages=("gillespie",), method="gillespie.template.exact")
