"""What is simulated: model, rate expressions, zones, mobility, scenario, tables and results."""
