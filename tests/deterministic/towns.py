"""Three towns of unequal size, with flows that do not balance."""

TOWNS = {"people": [2000, 5000, 3000], "initial": {"I": {"B": 20}}}
FLOWS = [[0, 100, 50], [2000, 0, 200], [600, 300, 0]]
