"""A scenario with one of the ODE's assumptions relaxed. Each raises `NotApplicable` where it makes no sense."""

from collections.abc import Callable

import numpy as np

from zonemodel.errors import InputError
from zonemodel.language import codegen
from zonemodel.options import Duration
from zonemodel.scenario import Scenario, evolve, from_dict

DEFAULT_DURATION = Duration("gamma", shape=4)
DEFAULT_DISPERSION = 0.5
DEFAULT_TIME_STEP = 1.0
Relaxation = tuple[str, Callable[[Scenario], Scenario]]  # what is assumed instead, in words, and how to apply it


class NotApplicable(Exception):
    """The message says why."""


def with_commuters(scenario: Scenario) -> Scenario:
    if not len(scenario.mobility):
        raise NotApplicable("nobody travels")
    try:
        return scenario.with_values({"mobility.kind": "commuting"})
    except InputError as error:
        raise NotApplicable(f"these flows cannot be read as commuters: {error}") from None


def with_mosquitoes(scenario: Scenario) -> Scenario:
    """The incidence beta S I / (I + nu N) written out, with mosquitoes that stay put and start uninfected."""
    model, written, options = scenario.model, scenario.to_dict(), scenario.alternatives
    if not _is_vector_borne(scenario):
        raise NotApplicable(
            "the model's incidence is not beta * S * I / (I + nu * N), so it has no mosquitoes to write out"
        )
    index = model.infections[0]
    step, define = model.transitions[index], dict(model.written.get("define", {}))
    s, i = model.compartments[step.source], model.compartments[step.target]
    taken = {*model.compartments, *scenario.parameters, *define}
    u, v = (next(name + "_" * n for n in range(99) if name + "_" * n not in taken) for name in "UV")
    steps = [each.text for each in model.transitions]
    steps[index] = f"{s} -> {i}: beta * {s} * {v} / ({u} + {v})"
    rate = 1 / options.lifespan
    written["model"] = {
        "compartments": [*model.compartments, u, v],
        "people": [model.compartments[c] for c in model.people],
        "infected": [*model.written["infected"], v],
        "transitions": [*steps, f"{u} -> {v}: {rate!r} / nu * {u} * {i} / N", f"{v} -> {u}: {rate!r} * {v}"],
        "define": {"N": " + ".join(model.compartments)} | define,
    }
    mosquitoes = np.ceil(options.mosquitoes * scenario.zones.population).astype(np.int64)
    written["zones"]["population"] = (scenario.zones.population + mosquitoes).tolist()
    written["initial"] = written.get("initial", {}) | {u: mosquitoes.tolist()}
    if "mobility" in written:
        written["mobility"]["factor"] |= {u: 0, v: 0}
    return from_dict(written)


def _is_vector_borne(scenario: Scenario) -> bool:
    """By the rate's values, so that any way of writing it counts."""
    model = scenario.model
    if len(model.infections) != 1 or len(model.infected) != 1 or not {"beta", "nu"} <= set(model.parameters):
        return False
    step, rng = model.transitions[model.infections[0]], np.random.default_rng(0)
    x, p = rng.uniform(1, 9, (len(model.compartments), 8)), rng.uniform(0.1, 1, (len(model.parameters), 8))
    beta, nu = (p[model.parameters.index(name)] for name in ("beta", "nu"))
    with np.errstate(all="ignore"):
        (rate,) = codegen.function("x, own, p, t", [codegen.source(step.rate)], codegen.ARRAYS)(x, x, p, 1.0)
    return np.allclose(rate, beta * x[step.source] * x[step.target] / (x[step.target] + nu * x.sum(axis=0)))


def _durations(original: Scenario) -> Relaxation:
    """Those of [audit], else the scenario's own, else the default for every infected stage that has a mean."""
    model = original.model
    usual = {model.compartments[c]: DEFAULT_DURATION for c in model.infected if model.has_constant_hazard(c)}
    if not (chosen := dict(original.alternatives.durations or original.durations or usual)):
        raise NotApplicable("no infected stage is left at a constant hazard, so none has a mean duration to keep")
    described = ", ".join(f"stays in {name} that are {duration}" for name, duration in chosen.items())
    return described, lambda scenario: evolve(scenario, durations=chosen)


def _infectiousness(original: Scenario) -> Relaxation:
    if not original.model.infections:
        raise NotApplicable("the model has no new infections")
    k = original.alternatives.dispersion or original.dispersion or DEFAULT_DISPERSION
    return f"individual variation of dispersion {k:g}", lambda scenario: evolve(scenario, dispersion=k)


def _vectors(original: Scenario) -> Relaxation:
    options = original.alternatives
    return f"{options.mosquitoes:g} mosquito(es) a person that live {options.lifespan:g} days", with_mosquitoes


def _time_step(original: Scenario) -> Relaxation:
    step = original.alternatives.time_step or original.time_step or DEFAULT_TIME_STEP
    return "agents updated " + ("once a day" if step == 1 else f"every {step:g} days"), lambda scenario: evolve(
        scenario, time_step=step
    )


RELAXATIONS: dict[str, Callable[[Scenario], Relaxation]] = {
    "mobility": lambda _: ("commuters who return home", with_commuters),
    "durations": _durations,
    "infectiousness": _infectiousness,
    "vectors": _vectors,
    "time-step": _time_step,
}
