"""The package version, which saved results and reports carry."""

__version__ = "0.2.0"
