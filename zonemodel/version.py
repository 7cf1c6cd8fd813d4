"""The package version, which saved results and reports carry."""

__version__ = "0.1.0"
