"""Where verdicts are decided: `reference` is the ODE's side, `tally` the runs' side, and `verdict` joins them."""
