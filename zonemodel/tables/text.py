from zonemodel.tables.formats.content import read_bytes  # noqa: F401  # SHIM
from zonemodel.tables.formats.decoding import decode  # noqa: F401  # SHIM
