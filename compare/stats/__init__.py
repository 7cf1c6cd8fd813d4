"""From runs to numbers with intervals. Nothing here runs an engine, draws or prints."""
