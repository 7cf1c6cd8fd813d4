from zonemodel.scenario_parts import used_parameters  # noqa: F401  # SHIM
