"""Outcomes, verdicts, convergence, thresholds and the audit; plots and the report."""
