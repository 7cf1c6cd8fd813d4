"""Runs and curves from a table."""

import numpy as np
import pytest

import epicross
from zonemodel.tables.reading import SeriesReading
from zonemodel.tables.trajectorytable import read_trajectories
from zonemodel.zones import Zones


@pytest.fixture
def trajectories_in(save):
    def read(text):
        zones = Zones(("North", "South"), np.array([9, 9]))
        return read_trajectories(save(text), zones, ("S", "I"), SeriesReading())

    return read


@pytest.mark.parametrize(
    "text",
    [
        "time,I_North,I[South],I\n0,1,2,3\n1,3,4,7\n",
        "time,zone,I\n0,North,1\n0,South,2\n0,Total,3\n1,South,4\n1,North,3\n",
        "time,zone,variable,value\n0,North,I,1\n0,South,I,2\n1,North,I,3\n1,South,I,4\n",
    ],
)
def test_layouts_of_a_curve_by_zone(trajectories_in, text):
    curve = trajectories_in(text)
    susceptible, infectious = np.moveaxis(curve.people, -1, 0)
    assert curve.by_zone
    assert infectious.tolist() == [[[1, 2], [3, 4]]]
    assert np.isnan(susceptible).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,I\n0,1\n0,2\n", "line 3: this time is given twice"),
        ("I,t,\n5,0,1\n7,1,2\n", "3 cells under 2 headings"),
        ("time,zone,I\n0,North,1\n", "lacks 'I' at time 0 in 'South'"),
        ("time,compartment,people\n0,Q,1\n0,E,1\n", "no compartment 'Q'"),
    ],
)
def test_values_that_do_not_fill_the_model_are_refused(trajectories_in, text, message):
    with pytest.raises(epicross.InputError, match=message):
        trajectories_in(text)


@pytest.mark.parametrize(
    "text",
    [
        '"","t","I[1]","I[2]"\n"1",0,1,2\n"2",1,3,4\n',
        "step,t,I.2.,I.1.\n0,0,2,1\n4,1,4,3\n",
        "t,i[1],i[2]\n0,1,2\n1,3,4\n",
        "t,I_0,I_1\n0,1,2\n1,3,4\n",
        '"","node","time","I"\n"1",1,0,1\n"2",2,0,2\n"3",1,1,3\n"4",2,1,4\n',
        "time,name,value\n0,I[1],1\n0,I[2],2\n0,N,NA\n1,I[1],3\n1,I[2],4\n",
        "# t zone I\n0.0e+00 0.0e+00 1\n0.0e+00 1.0e+00 2\n1.0e+00 0.0e+00 3\n1.0e+00 1.0e+00 4\n",
    ],
)
def test_numbered_zones_are_taken_in_order(trajectories_in, text):
    curve = trajectories_in(text)
    assert curve.times.tolist() == [0, 1]
    assert curve.people[..., 1].tolist() == [[[1, 2], [3, 4]]]
    assert "in the scenario's order" in curve.notices[0]


@pytest.mark.parametrize(
    "text",
    [
        "step,t,S,I\n0,0,9,1\n4,1,7,3\n",
        "# t I S\n0 1 9\n1 3 7\n",
        "# t,I,S\n0 1 9\n1 3 7\n",
        "# made by a solver\n# t,I,S\n0,1,9\n1,3,7\n",
        "#t\tI\tS\n0\t1\t9\n1\t3\t7\n",
        '"time"\t"S"\t"I"\n"1"\t0\t9\t1\n"2"\t1\t7\t3\n',
        "time,name,value\n0,S,9\n0,I,1\n1,S,7\n1,I,3\n",
        ",date,Susceptible_total,Infected_total,Infected_0-4,Susceptible_to_Infected_total\n"
        "0,2024-01-01,9,1,0,0\n1,2024-01-02,7,3,1,2\n",
        "time,S,I,I_total\n0,9,1,1\n1,7,3,8\n",
        "t,S[1],S[2],I[1],I[2],I[3]\n0,4,5,1,0,0\n1,3,4,1,1,1\n",
        't,S,"I[1,1]","I[2,1]"\n0,9,1,0\n1,7,2,1\n',
    ],
)
def test_totals_as_other_programs_write_them(trajectories_in, text):
    curve = trajectories_in(text)
    assert curve.times.tolist() == [0, 1]
    assert curve.people.tolist() == [[[[9, 1]], [[7, 3]]]]


def test_the_runs_of_pomp_without_its_data(trajectories_in):
    runs = trajectories_in("time,.id,I,reports\n1,data,NA,4\n1,1,5,3\n1,2,6,2\n")
    assert runs.people[..., 1].tolist() == [[[5]], [[6]]]


def test_ids_beat_positions(save):
    zones = Zones(("2", "1"), np.array([9, 9]))
    curve = read_trajectories(save("t,I[1],I[2]\n0,1,2\n"), zones, ("I",), SeriesReading())
    assert curve.people.ravel().tolist() == [2, 1]


def test_rows_chooses_one_curve(save):
    zones = Zones(("Town",), np.array([9]))
    path = save("t,quantile,I\n0,0.05,1\n0,0.50,2\n")
    assert read_trajectories(path, zones, ("I",), SeriesReading(rows={"quantile": 0.5})).people.item() == 2


def test_two_names_for_one_compartment_are_refused(trajectories_in):
    with pytest.raises(epicross.InputError, match="both 'Infected' and 'Infectious'"):
        trajectories_in("t,Infected,Infectious\n0,1,2\n")


@pytest.mark.parametrize("header", ['"time","1","2"', "time,s.num,i.num", "time,[S],[I]"])
def test_names_that_solvers_give_to_compartments(trajectories_in, header):
    curve = trajectories_in(f"{header}\n0,17,1\n1,15,3\n")
    assert curve.people[0, :, 0].tolist() == [[17, 1], [15, 3]]


@pytest.mark.parametrize("text", [",S,I\n0,17,1\n1,15,3\n", "# S I\n17 1\n15 3\n", "17 1 0\n15 3 1\n"])
def test_people_are_not_taken_for_times(trajectories_in, text):
    with pytest.raises(epicross.InputError, match="no column of times"):
        trajectories_in(text)
