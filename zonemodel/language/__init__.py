"""Rate expressions: parsing, bounds, and generated source."""
