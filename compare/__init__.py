"""From runs to answers.

`outcomes` measures each run, `judging` decides verdicts with the help of `stats`, and `studies` has a folder for each
command, which writes its answer and draws its figures. `supplied` takes in work done elsewhere, and `report` turns a
page into files.
"""
