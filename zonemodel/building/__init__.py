"""From a scenario as written to its checked parts."""
