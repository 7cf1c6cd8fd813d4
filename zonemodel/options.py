from zonemodel.alternatives import Alternatives  # noqa: F401  # SHIM
from zonemodel.changes import MOBILITY, Change  # noqa: F401  # SHIM
from zonemodel.durations import Duration  # noqa: F401  # SHIM
