"""The models that a scenario can name."""

from typing import Any

_INFECTION = "beta * S * I / N"


def _model(compartments: str, *transitions: str) -> dict[str, Any]:
    return {
        "compartments": list(compartments),
        "infected": [name for name in compartments if name in "EI"],
        "transitions": list(transitions),
    }


def _with_births(compartments: str, *transitions: str) -> dict[str, Any]:
    return _model(compartments, "-> S: lambda * N", *transitions, *(f"{name} ->: mu * {name}" for name in compartments))


PRESETS = {
    "sir": _model("SIR", f"S -> I: {_INFECTION}", "I -> R: gamma * I"),
    "sis": _model("SI", f"S -> I: {_INFECTION}", "I -> S: gamma * I"),
    "sirs": _model("SIR", f"S -> I: {_INFECTION}", "I -> R: gamma * I", "R -> S: waning * R"),
    "seir": _model("SEIR", f"S -> E: {_INFECTION}", "E -> I: sigma * E", "I -> R: gamma * I"),
    "sirs-vector": _model(
        "SIR", "S -> I: beta * S * I / (I + nu * N)", "I -> R: gamma * I", "I -> S: mu * I", "R -> S: (mu + kappa) * R"
    ),
    "sir-births": _with_births("SIR", "S -> I: beta * S * I", "I -> R: gamma * I"),
    "seir-births": _with_births("SEIR", "S -> E: beta * S * I", "E -> I: sigma * E", "I -> R: gamma * I"),
}
