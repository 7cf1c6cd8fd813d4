"""How a kernel ends early: because a rate is bad, or because another thread says so. It cannot raise an error."""

from abm.kernels.jit import inlined
from abm.kernels.layout.work import FAULT_DAY, FAULT_RATE, FAULT_TRANSITION, FAULT_ZONE, Work

POLL = 1 << 16  # events between two calls of `halted`: some milliseconds


@inlined
def report(work: Work, zone: int, transition: int, t: float, rate: float) -> None:
    """Leave word of a bad rate, which halts the kernel."""
    work.fault[FAULT_TRANSITION] = transition
    work.fault[FAULT_ZONE] = zone
    work.fault[FAULT_DAY] = t
    work.fault[FAULT_RATE] = rate


@inlined
def halted(work: Work) -> bool:
    """Whether the kernel should return at once."""
    return work.stop[0] != 0 or work.fault[FAULT_TRANSITION] >= 0.0
