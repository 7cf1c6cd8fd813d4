"""Which assumption of an SIR ODE costs most on the real commuting flows of New York State."""

from options import new_york, parse

import epicross

options = parse("new-york", __doc__)
study = epicross.audit(new_york(options.data), seed=1)
study.save(options.out, figures=["png", "pdf"])
print(
    study.answer,
    study.tables["effects"].round(4).to_string(index=False),
    study.kinds.to_string(index=False),
    sep="\n\n",
)
