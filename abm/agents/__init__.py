"""Old import paths."""  # SHIM
