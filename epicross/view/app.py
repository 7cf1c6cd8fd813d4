"""The page that `solara run` serves."""

import json
import os
from collections.abc import Callable
from pathlib import Path

import solara
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from mesa.visualization import SolaraViz
from mesa.visualization.utils import update_counter

from epicross.view.live import LiveModel, draw_curve, draw_zones, sliders
from epicross.view.server import SETTINGS
from zonemodel.scenario import from_dict

_settings = json.loads(Path(os.environ[SETTINGS]).read_text())
_scenario = from_dict(_settings["scenario"])


def _show(model: LiveModel, draw: Callable[[LiveModel, Axes], None]) -> None:
    update_counter.get()
    figure = Figure(figsize=(6, 4.2), layout="constrained")
    draw(model, figure.add_subplot())
    solara.FigureMatplotlib(figure, format="png", dpi=90)


@solara.component
def zone_graph(model: LiveModel) -> None:
    _show(model, draw_zones)
    solara.Text(
        f"{model.population:,} agents, {model.here()[0].sum():,} infected, day {model.day:.2f}. Reset "
        "applies the sliders."
    )
    if model.problem:
        solara.Text(model.problem)


@solara.component
def live_curve(model: LiveModel) -> None:
    _show(model, draw_curve)


@solara.component
def Page() -> None:
    fixed = {"setting": _scenario, "rng": _settings["seed"]}
    model = solara.use_memo(lambda: LiveModel(population=_settings["population"], **fixed), [])
    controls = sliders(_scenario, _settings["population"]) | fixed
    SolaraViz(model, components=[zone_graph, live_curve], model_params=controls, name=_scenario.title or "epicross")
