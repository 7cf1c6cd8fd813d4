"""From a scenario to the numeric `System` that engines read, one rewrite a file."""
