from abm.mesa.model import EpidemicModel  # noqa: F401  # SHIM
