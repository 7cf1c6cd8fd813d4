"""Made-up zones and flows in the layouts of statistical offices."""

import pytest

import epicross
from zonemodel.scenario import flows as flows_of

pytestmark = pytest.mark.filterwarnings("ignore::epicross.Notice")

ZONES = "zone,population\n01001,5000\n01003,3000\n"
FLOWS = "origin,destination,flow\n01001,01003,30\n01003,01001,20\n"


def assert_read_rightly(scenario):
    assert scenario.zones.population.tolist() == [5000, 3000]
    assert scenario.mobility.origin.tolist() == [0, 1]
    assert flows_of(scenario) == pytest.approx([30, 20])


@pytest.mark.parametrize(
    "zones",
    [
        "GEO_ID,NAME,B01003_001E,B01003_001M,\nGeography,Area Name,Estimate!!Total,Margin of Error!!Total,\n"
        "0500000US01001,Alder,5000,12,\n0500000US01003,Birch,3000,*****,\n",
        "code,population\n#adm2+code,#population\n01001,5000\n01003,3000\n",
        "date,geography,geography code,population\n2021,Alder,01001,5000\n2021,Birch,01003,3000\n",
        "CODGEO;P20_POP;P20_POP0014\n01001;5000;900\n01003;3000;500\n",
        "code,Population density,Total\n01001,120,5000\n01003,50,3000\n",
        "code,Population (per km2),Residents\n01001,120,5000\n01003,50,3000\n",
        "name,area,population\n01001,120.5,5000\n01003,50,3000\n",
    ],
)
def test_zones(load, zones):
    assert_read_rightly(load(zones, FLOWS))


@pytest.mark.parametrize(
    "flows",
    [
        "w_geocode,h_geocode,S000,SA01\n010030201001000,010010201001001,18,1\n10030202001000,10010201001002,12,1\n"
        "010010201001000,010030201001001,20,2\n",
        "CODGEO;LIBGEO;DCLT;L_DCLT;NBFLUX_C20_ACTOCC15P\n01001;Alder;01003;Birch;30\n01003;Birch;01001;Alder;20\n",
        "Area of residence,Area of workplace,All categories: Method,Train\n01001,01003,30,2\n01003,01001,20,1\n",
        "origin,destination,sex,count\n01001,01003,All persons,30\n01001,01003,Male,18\n01001,01003,Female,12\n"
        "01003,01001,All persons,20\n01003,01001,Female,20\n",
    ],
)
def test_flows(load, flows):
    assert_read_rightly(load(ZONES, flows))


def test_a_matrix_whose_rows_are_workplaces_must_be_transposed(load):
    flows = "place of work : district,01001,01003\n01001,0,20\n01003,30,0\n"
    with pytest.raises(epicross.InputError, match="rows are destinations"):
        load(ZONES, flows)
    assert_read_rightly(load(ZONES, flows, transpose=True))


def test_flows_of_several_years_get_a_notice(load):
    flows = "origin,destination,year,flow\n01001,01003,2011,30\n01001,01003,2021,20\n"
    assert "every 'year' ('2011', '2021') were added up" in load(ZONES, flows).notices[0]


def test_a_column_of_levels_shows_the_totals(load):
    zones = (
        "Code,Geography,All ages\nK04,Country,1200\nE92,Country,900\nE12,Region,900\nE06,Unitary,500\nE11,County,400\n"
        "E081,Borough,293\nE082,Borough,107\nW92,Country,300\nW061,Unitary,181\nW062,Unitary,119\n"
    )
    scenario = load(zones, "origin,destination,flow\nE06,E081,3\n")
    assert scenario.zones.names == ("E06", "E081", "E082", "W061", "W062")


@pytest.mark.parametrize("sizes", [(50_000, 30_000, 20_000, 4000, 3000, 1000), (250, 125, 125, 50, 25, 25)])
def test_made_up_cities_are_no_totals_of_their_villages(load, sizes):
    zones = "zone,kind,population\nA,city,{}\nB,rural,{}\nC,rural,{}\nD,city,{}\nE,rural,{}\nF,rural,{}\n"
    scenario = load(zones.format(*sizes), "origin,destination,flow\nB,C,3\n")
    assert tuple(scenario.zones.population) == sizes


@pytest.mark.parametrize("heading", ["people_per_zone", "Mosquito-exposed", "Workmen"])
def test_the_only_numbers_are_the_population_unless_they_are_a_ratio(load, heading):
    assert_read_rightly(load(ZONES.replace("population", heading), FLOWS))
