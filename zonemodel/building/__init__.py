"""From a scenario as written to its checked parts, one part a file.

`schema` checks each key's type. `build_scenario` then calls the other `build_*` modules in turn, which check what the
values mean together. The remaining modules are their helpers.
"""
