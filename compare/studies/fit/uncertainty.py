"""The intervals of a fit: from simulated outbreaks where that can be done, and else from the residuals."""

from dataclasses import dataclass

from abm.running.ensemble import Runner
from compare.studies.fit.bootstrap import Bootstrap, Bootstrapper
from compare.studies.fit.outbreaks import NoOutbreaks, Simulation
from compare.studies.fit.own_model import OwnModel
from compare.studies.fit.planning import USUAL_OUTBREAKS, plan
from compare.studies.fit.settings import FitSettings
from compare.words import figure
from deterministic.solving.fitting import Estimate
from zonemodel.compiling.timeline import output_times


@dataclass(frozen=True)
class FromResiduals:
    """No outbreaks were simulated. The `reason` is a clause, and the `remedy`, if there is one, a sentence."""

    reason: str
    remedy: str = ""


Basis = Bootstrap | FromResiduals


def with_chance(
    model: OwnModel, estimate: Estimate, settings: FitSettings, seed: int, runner: Runner
) -> tuple[Estimate, Basis]:
    """The estimate, with intervals that allow for the chance in the epidemic if they can, and what they rest on."""
    if settings.runs == 0:
        return estimate, FromResiduals("no runs were asked for", "Leave out --runs 0.")
    ode = model.ode(estimate.values, output_times(model.scenario))
    planned = plan(model, ode, settings)
    if settings.runs is None and not planned.is_affordable:
        reason = f"simulating and refitting outbreaks could take {figure(planned.seconds / 60, 2)} minutes"
        return estimate, FromResiduals(
            reason, f"Give --runs {USUAL_OUTBREAKS} to simulate them, however long it takes."
        )
    simulation = Simulation(model, ode, planned.engine, runner)
    try:
        return Bootstrapper(simulation, estimate, planned.outbreaks, seed).run()
    except NoOutbreaks as error:
        remedy = "Whole people would seldom follow this ODE: check the first cases, and run compare on the fitted file."
        return estimate, FromResiduals(str(error), remedy)
