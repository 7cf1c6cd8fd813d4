"""One case that an ODE gets right and one that it gets wrong. `make demo` runs this."""

import json
import shlex
import subprocess
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path

from command_line import parse

_WIDTH = 100


@dataclass(frozen=True)
class Case:
    """A bundled example, and the flags with which it is judged."""

    example: str
    flags: str
    name: str
    introduction: str


CASES = (
    Case(
        "city",
        flags="",
        name="Without measures",
        introduction="An epidemic runs its course among the commuters of a made-up city. Its ODE is set beside random "
        "runs with whole people, made in two independent ways: by Gillespie's method, and as agents in Mesa.",
    ),
    Case(
        "city-lockdown",
        flags="--engines gillespie --runs 200",
        name="With a lockdown",
        introduction="The same city locks down for six weeks. The ODE can keep a fraction of a case, and grow a second "
        "wave from it. Among whole people, the last case may recover.",
    ),
)

_VERDICTS = {
    "agrees": "the ODE is right, to within 5%",
    "differs": "the ODE is wrong",
    "undecided": "these runs cannot tell whether the ODE is right",
}


def say(paragraph: str) -> None:
    print(textwrap.fill(paragraph, _WIDTH), flush=True)


def judge(case: Case, folder: Path) -> None:
    """Show the command, and run it as a user would."""
    words = ["compare", case.example, *case.flags.split(), "--out", str(folder)]
    print(f"\n$ epicross {shlex.join(words)}\n", flush=True)
    status = subprocess.run([sys.executable, "-m", "epicross", *words]).returncode
    if status:
        sys.exit(status)  # the command has said why


def finding(case: Case, folder: Path) -> str:
    """In plain words, from what the command wrote."""
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    runs = summary["engines"]["gillespie"]
    infected = next(outcome for outcome in runs["outcomes"] if outcome["outcome"] == "attack_rate")
    text = (
        f"{case.name}, {_VERDICTS[runs['verdict']]}. It says that {infected['ode']:.1%} of the city get infected. "
        f"Among whole people it is {infected['mean']:.1%}, on average."
    )
    ended = runs["fates"]["faded"]
    if ended:
        text += f" In {ended:.0%} of the runs the infection is gone before the ODE's second wave."
    return text


def main() -> None:
    out = parse("demo", __doc__).out
    for number, case in enumerate(CASES, start=1):
        print()
        say(f"{number} of {len(CASES)}. {case.introduction}")
        judge(case, out / case.example)

    print("\nWhat was shown")
    for case in CASES:
        print()
        say(finding(case, out / case.example))
        print(f"Open {out / case.example / 'report.html'}")
    print("\nFor a model of your own, see docs/tutorial.md.")


if __name__ == "__main__":
    main()
