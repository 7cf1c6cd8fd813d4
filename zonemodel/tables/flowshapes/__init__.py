"""The shapes in which flows are published: `long`, with a row for each pair of zones, and `wide`, as a matrix.

`detection` tells which shape a table has. Each is read to the same `FlowCells`, which `flowtable` matches to the zones.
"""
