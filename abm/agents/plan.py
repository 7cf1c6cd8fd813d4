from abm.mesa.plan import Plan  # noqa: F401  # SHIM
