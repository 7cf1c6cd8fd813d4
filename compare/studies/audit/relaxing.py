"""The ODE's assumptions, and what each is relaxed to. A new one is one more entry of `RELAXATIONS`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from compare.studies.audit.mosquitoes import is_vector_borne, with_mosquitoes
from compare.words import series, share
from zonemodel.compiling.checking_series import left_along_a_line
from zonemodel.compiling.infectors import HouseholdsCannotApply
from zonemodel.durations import Duration
from zonemodel.errors import InputError
from zonemodel.households import Households
from zonemodel.kinds import COMMUTING
from zonemodel.scenario import Scenario, evolve

# Alternatives that are often met in published models, for a scenario whose [audit] names none.
DEFAULT_DURATION = Duration("gamma", shape=4)
DEFAULT_DISPERSION = 0.5
DEFAULT_TIME_STEP = 1.0
DEFAULT_HOUSEHOLDS = Households(sizes=(0.3, 0.35, 0.15, 0.13, 0.07), share=0.4)


class NotApplicable(Exception):
    """The assumption cannot be relaxed in this scenario. The message says why."""


@dataclass(frozen=True)
class Relaxation:
    """What is assumed instead, in words, and how to apply it to the baseline or to a copy of that.

    If it `acts_by_chance` alone, it leaves the mean field as it is, and a smaller copy magnifies it.
    """

    described: str
    apply: Callable[[Scenario], Scenario]
    acts_by_chance: bool = False


def _with_commuters(scenario: Scenario) -> Scenario:
    try:
        return scenario.with_values({"mobility.kind": COMMUTING.name})
    except InputError as error:
        raise NotApplicable(f"these flows cannot be read as commuters: {error}") from None


def _mobility(original: Scenario) -> Relaxation:
    if not len(original.mobility):
        raise NotApplicable("nobody travels")
    return Relaxation("commuters who return home", _with_commuters)


def _durations(original: Scenario) -> Relaxation:
    """Those of [audit], else the scenario's own, else the default for every infected stage that has a mean."""
    model = original.model
    stages = [index for index in model.infected if index not in model.local]  # what decays in water has no stages
    with_a_mean = [model.compartments[index] for index in stages if model.has_constant_hazard(index)]
    with_a_mean = [name for name in with_a_mean if not left_along_a_line(original, name)]
    chosen = dict(original.alternatives.durations or original.durations or dict.fromkeys(with_a_mean, DEFAULT_DURATION))
    if not chosen:
        raise NotApplicable("no infected stage is left at a constant hazard, so none has a mean duration to keep")
    for name in chosen:
        if left_along_a_line(original, name):
            raise NotApplicable(f"a rate out of {name} follows a linear series, so its stay has no one mean to keep")
    alike: dict[Duration, list[str]] = {}
    for name, duration in chosen.items():
        alike.setdefault(duration, []).append(name)
    described = ", ".join(f"stays in {series(names)} that are {duration}" for duration, names in alike.items())
    return Relaxation(described, partial(evolve, durations=chosen))


def _infectiousness(original: Scenario) -> Relaxation:
    if not original.model.infections:
        raise NotApplicable("the model has no new infections")
    dispersion = original.alternatives.dispersion or original.dispersion or DEFAULT_DISPERSION
    described = f"individual variation of dispersion {dispersion:g}"
    return Relaxation(described, partial(evolve, dispersion=dispersion), acts_by_chance=True)


def _vectors(original: Scenario) -> Relaxation:
    if original.strata is not None:
        raise NotApplicable("mosquitoes can be added only to a model without strata")
    if not is_vector_borne(original):
        raise NotApplicable("the model does not fold mosquitoes into its rate in the way of sirs-vector")
    options = original.alternatives
    described = f"{options.mosquitoes:g} mosquito(es) a person that live {options.lifespan:g} days"
    return Relaxation(described, with_mosquitoes)


def _time_step(original: Scenario) -> Relaxation:
    step = original.alternatives.time_step or original.time_step or DEFAULT_TIME_STEP
    how_often = "once a day" if step == 1 else f"every {step:g} days"
    return Relaxation(f"agents updated {how_often}", partial(evolve, time_step=step))


def _households(original: Scenario) -> Relaxation:
    households = original.alternatives.households or original.households or DEFAULT_HOUSEHOLDS

    def apply(scenario: Scenario) -> Scenario:
        try:
            return evolve(scenario, households=households)
        except HouseholdsCannotApply as error:
            raise NotApplicable(error.cause) from None

    described = f"{share(households.share)} of contacts at home, in households of {households.mean_size:.2g} on average"
    return Relaxation(described, apply)


RELAXATIONS: dict[str, Callable[[Scenario], Relaxation]] = {
    "mobility": _mobility,
    "durations": _durations,
    "infectiousness": _infectiousness,
    "vectors": _vectors,
    "time-step": _time_step,
    "households": _households,
}
