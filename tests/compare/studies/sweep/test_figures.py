"""The figures of `sweep` show its own numbers, and R0 = 1 where it is."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import epicross
from tests.support import make

TOWN = make(people=500, beta=0.5, gamma=0.25, initial={"I": 10}, days=30)


def swept(vary, **options):
    return epicross.sweep(TOWN, vary, runs=10, seed=1, workers=1, **options)


def drawn(name, study, **options):
    ax = Figure().add_subplot()
    assert getattr(epicross.plots, name)(study, ax, **options) is ax
    return ax


def line(ax, label):
    return next(each for each in ax.lines if each.get_label() == label)


def test_a_map_has_the_first_name_across_and_the_line_where_beta_is_gamma():
    study = swept({"beta": "0.1:0.7:4", "gamma": [0.2, 0.4]})
    ax = drawn("sweep_map", study, outcome="attack_rate")
    table = study.tables["sweep"]
    errors = table[table.outcome == "attack_rate"].pivot(index="gamma", columns="beta", values="error")
    assert ax.collections[0].get_array().filled(np.nan) == pytest.approx(errors.clip(-0.4, 0.4).to_numpy())
    x, y = line(ax, "R0 = 1").get_data()
    assert [x[y == row].item() for row in (0, 1)] == pytest.approx([0.5, 1.5])  # midway between two values of beta


def test_a_curve_has_the_ode_and_the_threshold():
    study = swept({"beta": [0.1, 0.3, 0.9]})
    ax = drawn("sweep_curve", study, outcome="attack_rate")
    table = study.tables["sweep"]
    assert line(ax, "ODE").get_ydata() == pytest.approx(table.ode[table.outcome == "attack_rate"].to_numpy())
    assert line(ax, "R0 = 1").get_xdata() == pytest.approx([0.25, 0.25])
    with pytest.raises(epicross.InputError, match="Give `samples`"):
        drawn("spread_shares", study)


@pytest.fixture(scope="module")
def sampled():
    return swept({"beta": (0.1, 0.6), "gamma": (0.2, 0.4)}, samples=16)


@pytest.mark.long
def test_among_samples_the_line_is_near_where_beta_is_gamma(sampled):
    (contour,) = drawn("sweep_map", sampled).collections
    beta, gamma = np.concatenate(contour.allsegs[0]).T
    assert beta / gamma == pytest.approx(1, abs=0.1)  # R0 is taken as straight between the samples


def test_the_shares_of_each_outcome_fill_its_bar(sampled):
    ax = drawn("spread_shares", sampled)
    widths = {bars.get_label(): [bar.get_width() for bar in bars] for bars in ax.containers}
    table = sampled.tables["spread"]
    assert widths["chance"] == pytest.approx(list(table.share[table.source == "chance"]))
    assert np.sum(list(widths.values()), axis=0) == pytest.approx(1)
