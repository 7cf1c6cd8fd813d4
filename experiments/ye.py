"""Ye, Liu, Cenedese, Sun and Cao's SIS with flow: Theorems 1 and 2, Proposition 2, and whole people."""

import numpy as np
from options import parse

import epicross

options = parse("ye", __doc__)
scenario, rng = epicross.load("sis-flow"), np.random.default_rng(1)
held, gap = np.zeros(3, dtype=int), 0.0
for _ in range(100):
    alpha, delta, gamma, split = *rng.uniform(0.05, 0.6, (3, 3)), rng.uniform(0, 1, 3)
    shares = np.array([np.roll([0, part, 1 - part], zone) for zone, part in enumerate(split)])
    drawn = scenario.with_values({"beta": alpha, "gamma": delta, "leaving": gamma, "mobility.shares": shares})
    analysis = epicross.analyze(drawn)
    phi, endemic = analysis.growth_rate, analysis.endemic
    grows, can_end, must_end = (condition.holds for condition in analysis.conditions)
    held += [grows == bool(endemic and endemic.stable), grows or can_end, not (grows and must_end)]
    values, right = np.linalg.eig(np.diag(alpha - delta - gamma) + shares.T * gamma)
    top = values.real.argmax()
    theorem = (np.linalg.inv(right)[top] * right[:, top]).real * (phi + delta - alpha) / gamma
    computed = epicross.sensitivity(drawn).slopes.query("quantity == 'leaving'").sort_values("zone").growth_rate
    gap = max(gap, np.abs(computed - theorem).max())
print(f"Of 100 random networks, Theorem 1 and the two parts of Proposition 2 held in {held}; Theorem 2 to {gap:.1e}")

analysis = epicross.analyze(scenario)
print(f"R0 {analysis.r0:.4f}; by equation 8 without its minus sign {analysis.r0_movement_as_infection:.4f}")
unbalanced = epicross.analyze(scenario.with_values({"leaving": 0.1}))
print("With one leaving rate for all, the cities settle at", unbalanced.disease_free["S"].round(), *unbalanced.notes)
for people in (7000, 350):
    study = epicross.cross_validate(
        scenario.resize(people).with_values({"initial.I": {"A": 10}}), engines=["gillespie"], runs=1000, seed=1
    )
    study.save(options.out / str(people))
    lasting = study.summary["engines"]["gillespie"]["persistence"]
    print(
        study.answer,
        "\n  days to extinction once settled:",
        lasting["extinction_time"],
        "\n  level:",
        lasting["level"],
        lasting["predicted"],
    )
