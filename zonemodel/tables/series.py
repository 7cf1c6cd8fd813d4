from zonemodel.tables.casetable import Cases, read_cases  # noqa: F401  # SHIM
from zonemodel.tables.trajectorytable import Trajectories, read_trajectories  # noqa: F401  # SHIM
