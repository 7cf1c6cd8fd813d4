from abm.mesa.person import Person  # noqa: F401  # SHIM
