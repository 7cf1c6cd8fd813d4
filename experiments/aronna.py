"""Aronna, Bergonzi and Kofman's chain of districts and aggregated SIR: their figures 2 to 4, and whole people."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from options import parse

import epicross

options = parse("aronna", __doc__)
chain = epicross.load("chain")
ode = epicross.simulate(chain, "ode").people.sel(run=0, compartment="I")
printed = 1e6 * epicross.AggregatedSIR(1, 0.5, 0.657, 0.152, 32.81, 0.105, 1e-6).solve(ode.time)["I"]
for p in (0.005, 0.01):
    wider = chain.with_values({"mobility.matrix": p * (np.eye(10, k=1) + np.eye(10, k=-1))})
    curve = epicross.simulate(wider, "ode").people.sel(run=0, compartment="I").sum("zone").to_numpy()
    print(
        f"p = {p}: R0 {epicross.analyze(wider).r0:.4f}; the printed parameters miss by "
        f"{np.linalg.norm(printed - curve) / np.linalg.norm(curve):.1%}"
    )
refit = epicross.fit(chain, aggregated=True, seed=1)
print(refit.answer)

runs = epicross.simulate(chain, runs=1000, seed=1).people
major = runs.sel(compartment="I")[runs.sel(compartment="R", time=200).sum("zone").to_numpy() > 1000]
share = major.sizes["run"] / 1000
print(f"One first case dies out in {1 - share:.1%} +- {1.96 * np.sqrt(share * (1 - share) / 1000):.1%} of 1,000 runs")
for label, day in (("first case", lambda x: (x >= 1).idxmax("time")), ("peak", lambda x: x.idxmax("time"))):
    days = day(major.sel(zone="D10"))
    print(
        f"Last district, {label}: ODE day {float(day(ode.sel(zone='D10'))):g}, runs {float(days.mean()):.1f} +- "
        f"{1.96 * float(days.std()) / np.sqrt(days.size):.1f}"
    )

figure = Figure(figsize=(11, 4), layout="constrained")
left, right = figure.subplots(1, 2, sharey=True)
left.plot(ode.time, ode, color="#999999", linewidth=0.8)
left.plot(ode.time, printed, "--", color="#E69F00", label="aggregated SIR, as printed")
left.plot(ode.time, refit.tables["curve"].fitted, "-.", color="#0072B2", label="aggregated SIR, refitted")
right.plot(ode.time, major[:20].sum("zone").T, color="#0072B2", linewidth=0.5, alpha=0.6)
for ax, title in ((left, "The ODE by district and in total"), (right, "Twenty Gillespie outbreaks")):
    ax.plot(ode.time, ode.sum("zone"), color="black", label="ODE, in total")
    ax.set(title=title, xlabel="day", xlim=(0, 130), ylim=(0, 48_000))
    ax.legend(frameon=False)
left.set_ylabel("people infected")
figure.savefig(options.out / "chain.png", dpi=130)

if (cases := options.data / "argentina_daily_2020.csv").exists():
    daily = pd.read_csv(cases, index_col="date").new_cases.rolling(7, center=True, min_periods=4).mean()["2020-04-11":]
    model = epicross.AggregatedSIR(0.2118, 0.1667, 0.8026, 0.01911, 242.4, 0.1796, 1.43e-4)
    miss = np.linalg.norm(0.1667 * model.solve(range(len(daily)))["I"] * 45e6 / 10 - daily) / np.linalg.norm(daily)
    study = epicross.fit(
        "argentina",
        cases,
        aggregated=True,
        observe="incidence",
        average=7,
        underdetection=10,
        start="2020-04-11",
        seed=1,
    )
    study.save(options.out / "argentina")
    print(f"Argentina: the printed parameters miss by {miss:.1%}. {study.answer}")
