"""Running ensembles: jobs, workers, and the journal from which a command resumes."""
