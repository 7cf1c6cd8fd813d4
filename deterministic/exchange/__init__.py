"""A scenario in the formats of other tools. `formats` is the table of them."""
