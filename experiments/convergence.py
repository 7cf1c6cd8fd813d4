"""The slope of the distance from the ODE, on three examples and both exact engines."""

from command_line import parse

import epicross

EXAMPLES = ("three-towns", "sis-flow", "vector-borne")


def main() -> None:
    options = parse("convergence", __doc__, parts=["gillespie", "mesa"])
    for engine in options.parts:
        for name in EXAMPLES:
            study = epicross.converge(name, engine=engine, seed=1)
            study.save(options.out / f"{name}-{engine}")
            sizes = study.tables["ladder"].population.tolist()
            print(f"{name}, {sizes}: {study.answer}")
            for note in study.notes:
                print(f"  {note}")
            print("  own start", study.summary["own_start"])
            print("  relaxation", study.summary["relaxation_rate"])
            print("  predicted", study.summary["predicted"], flush=True)


if __name__ == "__main__":
    main()
