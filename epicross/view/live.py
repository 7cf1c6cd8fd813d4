"""The model behind the live view, and its two pictures."""

from typing import Any

import mesa
import numpy as np
from matplotlib.axes import Axes

from abm.agents.model import EpidemicModel
from abm.agents.plan import Plan
from compare.plots.graph import draw_graph
from compare.plots.style import ORANGE, counts, drawing, legend, percents
from compare.reference import markovian
from deterministic.solving.ode import solve
from zonemodel.building.parts import used_parameters
from zonemodel.compiling.timeline import output_times
from zonemodel.errors import InputError
from zonemodel.scenario import Scenario, evolve


def sliders(scenario: Scenario, population: int) -> dict[str, dict[str, Any]]:
    """In SolaraViz's form. A parameter that varies by zone gets a multiplier. Keys are indices, as names are free."""
    found = {}
    for index, name in enumerate(used_parameters(scenario.model, scenario.mobility)):
        values = scenario.parameters[name]
        value, label = (1.0, f"{name} \N{MULTIPLICATION SIGN}") if np.ptp(values) else (float(values[0]), name)
        low, high = sorted((0, 3 * value or 1))
        found[f"p{index}"] = {
            "type": "SliderFloat",
            "label": label,
            "value": value,
            "min": low,
            "max": high,
            "step": (high - low) / 60,
        }
    if population:
        step = max(population // 10, 1)
        found["population"] = {
            "type": "SliderInt",
            "label": "population",
            "value": population,
            "min": step,
            "max": 10 * population,
            "step": step,
        }
    return found


class LiveModel(EpidemicModel):
    """SolaraViz makes a new one from the sliders at every reset. Values that cannot run are explained in `problem`.

    Ours is `setting`, because Mesa 3.5 passes an empty `scenario` of its own at a reset.
    """

    def __init__(
        self,
        setting: Scenario | None = None,
        population: int = 0,
        rng: Any = None,
        scenario: object = None,
        **kwargs: float,
    ) -> None:
        assert setting is not None
        names = used_parameters(setting.model, setting.mobility)
        chosen = {names[int(key[1:])]: value for key, value in kwargs.items()}
        parameters = {
            name: old * chosen[name] if np.ptp(old) else np.full(len(old), chosen[name])
            for name, old in setting.parameters.items()
            if name in chosen
        }
        shown = setting.resize(population) if population else setting
        self.problem = ""
        try:
            shown = evolve(shown, parameters={**shown.parameters, **parameters})
        except InputError as error:
            self.problem = f"The sliders were not applied: {error}"
        self.shown, self.followed = shown, list(shown.model.infected_people) or [0]
        self.ode = solve(markovian(shown))["people"][0][:, :, self.followed].sum(axis=2)
        plan = Plan(shown)
        plan.stop_when_extinct = False
        super().__init__(plan, rng)
        self.datacollector = mesa.DataCollector({"day": "day", "infected": lambda model: model.here()[0].sum()})
        self.datacollector.collect(self)

    def step(self) -> None:
        super().step()
        self.datacollector.collect(self)

    def here(self) -> tuple[np.ndarray, np.ndarray]:
        """By zone: the infected who are there now, and everyone who is."""
        present = np.array([zone.counts[: len(self.compartments)] for zone in self.zones])
        return present[:, self.followed].sum(axis=1), present.sum(axis=1)


def draw_zones(model: LiveModel, ax: Axes) -> None:
    infected, present = model.here()
    prevalence = infected / np.where(present > 0, present, np.nan)
    highest = max(1.2 * (model.ode / np.maximum(model.shown.zones.population, 1)).max(), 0.01)
    day, minutes = divmod(round(model.day * 1440), 1440)
    with drawing(ax):
        draw_graph(
            ax,
            model.shown,
            prevalence,
            "infected among those present",
            (0, min(highest, 1)),
            percents(),
            people=present,
        )
        ax.set_title(
            f"day {day}, {minutes // 60:02}:{minutes % 60:02}"
            + ": commuters at work" * getattr(model.movement, "away", False),
            pad=18,
        )


def draw_curve(model: LiveModel, ax: Axes) -> None:
    seen = model.datacollector.model_vars
    days = list(seen["day"])[: len(seen["infected"])]
    with drawing(ax):
        ax.plot(output_times(model.shown), model.ode.sum(axis=1), "--", color="black", label="ODE")
        ax.plot(
            days, seen["infected"][: len(days)], color=ORANGE, linewidth=2, marker="o", markevery=[-1], label="agents"
        )
        ax.set(xlabel="day", ylabel="people infected", ylim=(0, None))
        ax.yaxis.set_major_formatter(counts())
        legend(ax)
