"""Which assumption of an SIR ODE costs most on the real commuting flows of New York State."""

from pathlib import Path

from command_line import parse

import epicross

MANHATTAN = "36061"


def new_york(data: Path, **generated_flows: object) -> epicross.Scenario:
    """SIR with R0 = 2 on the state's counties. Keys of [mobility], if given, replace the census's flows."""
    folder = data / "new-york-counties"
    flows = generated_flows or {"flows": folder / "flows.csv"}
    return epicross.Scenario(
        "sir",
        title="New York State counties, ACS 2011-2015 commuting",
        parameters={"beta": 0.5, "gamma": 0.25},
        zones={"file": folder / "zones.csv"},
        mobility={"kind": "commuting", **flows},
        initial={"I": {MANHATTAN: 100}},
        run={"days": 200},
    )


def main() -> None:
    options = parse("new-york", __doc__)
    study = epicross.audit(new_york(options.data), seed=1)
    study.save(options.out, figures=["png", "pdf"])
    effects = study.tables["effects"].round(4)
    kinds = study.tables["mobility"]
    print(study.answer, effects.to_string(index=False), kinds.to_string(index=False), sep="\n\n")


if __name__ == "__main__":
    main()
