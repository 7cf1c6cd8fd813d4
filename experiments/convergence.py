"""The slope of the distance from the ODE, on three examples and both exact engines."""

from options import parse

import epicross

options = parse("convergence", __doc__, "gillespie", "mesa")
for engine in options.only:
    for name in ("three-towns", "sis-flow", "vector-borne"):
        study = epicross.converge(name, engine=engine, seed=1)
        study.save(options.out / f"{name}-{engine}")
        print(f"{name}, {study.ladder.population.tolist()}: {study.answer}", *study.notes, sep="\n  ")
        print("  relaxation", study.relaxation, "\n  predicted", study.predicted, flush=True)
