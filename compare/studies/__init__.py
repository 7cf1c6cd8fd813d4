"""A folder for each command, all alike.

`settings.py` has its arguments, and `run.py` does the work, which leaves the plain data of `findings.py`. From those,
`answer.py` writes the sentences, `tables.py` the CSV files and summary.json, `figures.py` draws, and `page.py` lays
out the report. `study.py` joins them into the object that a user gets.
"""
