"""The promise that a program written against any release keeps working.

Each folder that is named after a version holds what that release offered, as `freeze.py` found it. **These data are
never rewritten.** If a test here fails, a user's program would break too: mend the package, not the data. Additions
to the package are allowed, and a later release is one more folder, which the tests find by themselves.

    names.json       the names under `epicross` and `epicross.plots`, with the parameters of those that can be called
    attributes.json  what the manual shows of the objects that they give, with the parameters of methods
    flags.json       the arguments and flags of each command
    outputs.json     some commands, with the files, JSON keys and CSV columns that they give
    manual/          the programs of each page of the manual
"""
