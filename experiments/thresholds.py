"""Where major outbreaks begin, and how far from R0 = 1 the ODE misleads, on three examples."""

from command_line import parse

import epicross

EXAMPLES = ("three-towns", "sis-flow", "vector-borne")


def main() -> None:
    options = parse("thresholds", __doc__)
    for name in EXAMPLES:
        study = epicross.threshold(name, seed=1)
        study.save(options.out / name)
        print(f"{name}: {study.answer}")
        print(study.tables["estimates"].round(3).to_string(index=False), flush=True)


if __name__ == "__main__":
    main()
