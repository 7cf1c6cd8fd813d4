"""Where major outbreaks begin, and how far from R0 = 1 the ODE misleads, on three examples."""

from options import parse

import epicross

options = parse("thresholds", __doc__)
for name in ("three-towns", "sis-flow", "vector-borne"):
    study = epicross.threshold(name, seed=1)
    study.save(options.out / name)
    print(f"{name}: {study.answer}\n{study.estimates.round(3).to_string(index=False)}", flush=True)
