"""Aronna, Bergonzi and Kofman's chain of districts and aggregated SIR: their figures 2 to 4, and whole people."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from command_line import parse
from margins import mean_margin, share_margin
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

import epicross

# The aggregated models that the paper prints.
CHAIN_MODEL = epicross.AggregatedSIR(
    beta=1, gamma=0.5, rho=0.657, beta_r=0.152, alpha=32.81, active=0.105, infected=1e-6
)
ARGENTINA_MODEL = epicross.AggregatedSIR(
    beta=0.2118, gamma=0.1667, rho=0.8026, beta_r=0.01911, alpha=242.4, active=0.1796, infected=1.43e-4
)
ARGENTINA_START = "2020-04-11"
UNDERDETECTION = 10  # true cases for each one counted

RUNS = 1000
RUNS_DRAWN = 20
MAJOR_OUTBREAK = 1000  # recovered; far above a minor outbreak, and far below the 80% that a major one reaches
LAST_DISTRICT = "D10"

GREY = "#999999"
ORANGE = "#E69F00"
BLUE = "#0072B2"


def ode_prevalence(scenario: epicross.Scenario) -> xr.DataArray:
    """By time and zone."""
    return epicross.simulate(scenario, "ode").people.sel(run=0, compartment="I")


def relative_distance(curve: ArrayLike, truth: ArrayLike) -> float:
    """In the L2 norm."""
    return float(np.linalg.norm(np.asarray(curve) - np.asarray(truth)) / np.linalg.norm(truth))


def show_printed_fit(chain: epicross.Scenario, printed: np.ndarray) -> None:
    """How well the printed model fits the chain, at the paper's share of time p in each neighbour and at twice that."""
    districts = len(chain.zones)
    neighbours = np.eye(districts, k=1) + np.eye(districts, k=-1)
    for p in (0.005, 0.01):
        scenario = chain.with_values({"mobility.matrix": p * neighbours})
        miss = relative_distance(printed, ode_prevalence(scenario).sum("zone"))
        print(f"p = {p}: R0 {epicross.analyze(scenario).r0:.4f}; the printed parameters miss by {miss:.1%}")


def major_outbreaks(chain: epicross.Scenario) -> xr.DataArray:
    """The prevalence in those exact runs that take off, by run, time and zone."""
    people = epicross.simulate(chain, runs=RUNS, seed=1).people
    final_size = people.sel(compartment="R", time=chain.days).sum("zone")
    is_major = final_size.to_numpy() > MAJOR_OUTBREAK
    return people.sel(compartment="I").isel(run=is_major)


def first_case_day(prevalence: xr.DataArray) -> xr.DataArray:
    return (prevalence >= 1).idxmax("time")


def peak_day(prevalence: xr.DataArray) -> xr.DataArray:
    return prevalence.idxmax("time")


def show_whole_people(ode: xr.DataArray, outbreaks: xr.DataArray) -> None:
    """How many runs die out, and how late the others reach the end of the chain."""
    share = outbreaks.sizes["run"] / RUNS
    print(f"One first case dies out in {1 - share:.1%} +- {share_margin(share, RUNS):.1%} of {RUNS:,} runs")
    for event, day_of in {"first case": first_case_day, "peak": peak_day}.items():
        in_ode = float(day_of(ode.sel(zone=LAST_DISTRICT)))
        in_runs = day_of(outbreaks.sel(zone=LAST_DISTRICT))
        margin = mean_margin(float(in_runs.std()), in_runs.size)
        print(f"Last district, {event}: ODE day {in_ode:g}, runs {float(in_runs.mean()):.1f} +- {margin:.1f}")


def chain_figure(ode: xr.DataArray, printed: np.ndarray, refitted: pd.Series, outbreaks: xr.DataArray) -> Figure:
    """The ODE with the aggregated models on the left, and with exact runs on the right."""
    figure = Figure(figsize=(11, 4), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)

    left.plot(ode.time, ode, color=GREY, linewidth=0.8)
    left.plot(ode.time, printed, "--", color=ORANGE, label="aggregated SIR, as printed")
    left.plot(ode.time, refitted, "-.", color=BLUE, label="aggregated SIR, refitted")
    left.set(title="The ODE by district and in total", ylabel="people infected")

    drawn = outbreaks.head(run=RUNS_DRAWN).sum("zone").transpose("time", "run")
    right.plot(ode.time, drawn, color=BLUE, linewidth=0.5, alpha=0.6)
    right.set(title="Twenty Gillespie outbreaks")

    for ax in (left, right):
        ax.plot(ode.time, ode.sum("zone"), color="black", label="ODE, in total")
        ax.set(xlabel="day", xlim=(0, 130), ylim=(0, 48_000))
        ax.legend(frameon=False)
    return figure


def show_argentina(cases: Path, out: Path) -> None:
    """The printed model and a refit, beside the country's daily cases."""
    scenario = epicross.load("argentina")
    counts = pd.read_csv(cases, index_col="date").new_cases
    weekly_mean = counts.rolling(7, center=True, min_periods=4).mean()[ARGENTINA_START:]

    # The paper does not say which output it fitted. This takes recoveries, gamma I.
    infected_share = ARGENTINA_MODEL.solve(range(len(weekly_mean)))["I"]
    printed = ARGENTINA_MODEL.gamma * infected_share * scenario.population / UNDERDETECTION
    miss = relative_distance(printed, weekly_mean)

    refit = epicross.fit(
        scenario,
        cases,
        aggregated=True,
        observe="incidence",
        average=7,
        underdetection=UNDERDETECTION,
        start=ARGENTINA_START,
        seed=1,
    )
    refit.save(out / "argentina")
    print(f"Argentina: the printed parameters miss by {miss:.1%}. {refit.answer}")


def main() -> None:
    options = parse("aronna", __doc__)
    chain = epicross.load("chain")
    ode = ode_prevalence(chain)
    printed = chain.population * CHAIN_MODEL.solve(ode.time)["I"]
    show_printed_fit(chain, printed)
    refit = epicross.fit(chain, aggregated=True, seed=1)
    print(refit.answer)

    outbreaks = major_outbreaks(chain)
    show_whole_people(ode, outbreaks)
    figure = chain_figure(ode, printed, refit.tables["curve"].fitted, outbreaks)
    figure.savefig(options.out / "chain.png", dpi=130)

    cases = options.data / "argentina_daily_2020.csv"
    if cases.exists():
        show_argentina(cases, options.out)


if __name__ == "__main__":
    main()
