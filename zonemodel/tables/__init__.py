"""One reader for tables as people have them: zones, flows, case counts and trajectories."""
