"""The models that a scenario can name. Each is written as a `[model]` table would be."""

PRESETS: dict[str, dict[str, list[str]]] = {
    "sir": {
        "compartments": ["S", "I", "R"],
        "infected": ["I"],
        "transitions": [
            "S -> I: beta * S * I / N",
            "I -> R: gamma * I",
        ],
    },
    "sis": {
        "compartments": ["S", "I"],
        "infected": ["I"],
        "transitions": [
            "S -> I: beta * S * I / N",
            "I -> S: gamma * I",
        ],
    },
    "sirs": {
        "compartments": ["S", "I", "R"],
        "infected": ["I"],
        "transitions": [
            "S -> I: beta * S * I / N",
            "I -> R: gamma * I",
            "R -> S: waning * R",
        ],
    },
    "seir": {
        "compartments": ["S", "E", "I", "R"],
        "infected": ["E", "I"],
        "transitions": [
            "S -> E: beta * S * I / N",
            "E -> I: sigma * E",
            "I -> R: gamma * I",
        ],
    },
    # Wijaya and Aldila. The incidence saturates because it stands for mosquitoes in quasi-equilibrium.
    # Each death, at the rate mu, is made up for by a susceptible birth.
    "sirs-vector": {
        "compartments": ["S", "I", "R"],
        "infected": ["I"],
        "transitions": [
            "S -> I: beta * S * I / (I + nu * N)",
            "I -> R: gamma * I",
            "I -> S: mu * I",
            "R -> S: (mu + kappa) * R",
        ],
    },
    # Kumar's two models. Their incidence is mass action, so beta is not divided by N.
    "sir-births": {
        "compartments": ["S", "I", "R"],
        "infected": ["I"],
        "transitions": [
            "-> S: lambda * N",
            "S -> I: beta * S * I",
            "I -> R: gamma * I",
            "S ->: mu * S",
            "I ->: mu * I",
            "R ->: mu * R",
        ],
    },
    "seir-births": {
        "compartments": ["S", "E", "I", "R"],
        "infected": ["E", "I"],
        "transitions": [
            "-> S: lambda * N",
            "S -> E: beta * S * I",
            "E -> I: sigma * E",
            "I -> R: gamma * I",
            "S ->: mu * S",
            "E ->: mu * E",
            "I ->: mu * I",
            "R ->: mu * R",
        ],
    },
}
