"""Tables as people have them give the result of a clean file, or a message that names the cause."""

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epicross
from tests.support import DATA, make, needs_data, run
from zonemodel import limits
from zonemodel.building.schema import SeriesReading
from zonemodel.tables.series import read_cases, read_trajectories

pytestmark = pytest.mark.filterwarnings("ignore::epicross.Notice")

ZONES = "zone,population\n01001,12000\nNA,5500\nSão João,1300000\n"
FLOWS = "origin,destination,flow\n01001,NA,1200\nNA,01001,30\nSão João,01001,45000\n"
EDGES = {("01001", "NA"): 1200, ("NA", "01001"): 30, ("São João", "01001"): 45000}
PEOPLE = {"01001": 12000, "NA": 5500, "São João": 1300000}


@pytest.fixture
def load(tmp_path):
    def build(zones=ZONES, flows=FLOWS, zone_keys=None, key="flows", **keys):
        for name, content in (("zones", zones), ("flows", flows)):
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content or b"")
        table = {"file": tmp_path / "zones", **(zone_keys or {})} if zones is not None else None
        return make(zones=table, mobility={"kind": "commuting", key: tmp_path / "flows", **keys}, beta=1, gamma=1)

    return build


def assert_clean(scenario):
    graph = scenario.to_networkx()
    assert dict(graph.nodes(data="population")) == PEOPLE
    assert {(a, b): flow for a, b, flow in graph.edges(data="flow")} == EDGES


def workbook(text):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["A title"])
    book.active.append([])
    for line in text.splitlines():
        book.active.append(
            [None, *(int(cell) if cell.isdigit() and cell[0] != "0" else cell for cell in line.split(","))]
        )
    book.save(buffer)
    return buffer.getvalue()


def grouped(text, mark):
    for number in ("1300000", "45000", "12000", "5500", "1200"):
        text = text.replace(number, f"{int(number):,}".replace(",", mark))
    return text


SAVED = {
    "bom": lambda t: t.encode("utf-8-sig"),
    "utf-16": lambda t: t.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda t: t.encode("utf-16-be"),
    "cp1252": lambda t: t.encode("cp1252"),
    "gzip": lambda t: gzip.compress(t.encode()),
    "xlsx": workbook,
    "cr": lambda t: t.replace("\n", "\r"),
    "semicolons": lambda t: "sep=;\n" + t.replace(",", ";"),
    "spaces": lambda t: t.replace("São João", '"São João"').replace(",", "   "),
    "padded": lambda t: t.replace(",", " , ").replace("\n", ",,\n\n"),
    "title and footer": lambda t: (
        "Table 3, 2015\nPeople by zone\n\n" + t + "\nSource: a census, 2015\nAll rights are reserved by us\n"
    ),
    "no header": lambda t: t.split("\n", 1)[1],
    "synonyms": lambda t: t.replace("zone,population", "GEOID,Total Pop").replace(
        "origin,destination,flow", "FROM,To,Commuters"
    ),
    "reversed": lambda t: "\n".join([t.splitlines()[0], *t.splitlines()[:0:-1]]),
    "index": lambda t: "".join(f"{n - 1 if n else ''},{line}\n" for n, line in enumerate(t.splitlines())),
    "thousands by spaces": lambda t: grouped(t, "\u202f"),
    "thousands by apostrophes": lambda t: grouped(t, "'"),
    "decimal commas": lambda t: grouped(t.replace(",", ";"), ".").replace("0\n", "0,0\n"),
    "total row": lambda t: t + ("Total,1317500\n" if t == ZONES else "Total,,46230\n"),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_variant_reads_as_the_clean_file(load, name):
    assert_clean(load(SAVED[name](ZONES), SAVED[name](FLOWS)))


@pytest.mark.parametrize(
    "flows",
    [
        "home,NA,São João,01001\nSão João,0,7,45000\n01001,1200,0,0\nNA,0,,30\n",
        ",01001,NA,São João,Total\n01001,0,1200,0,1200\nNA,30,0,0,30\n"
        "São João,45000,0,0,45000\nTotal,45030,1200,0,46230\n",
        "NA,home,São João,01001,remarks\n0,São João,7,45000,fine\n1200,01001,0,0,fine\n0,NA,0,30,\n",
        "0 1200 0\n30 0 0\n45000 0 0\n",
        "Flow,From,To\n1200,01001,NA\n30,NA,01001\n45000,São João,01001\n",
        "w_geocode,h_geocode,S000\nNA,01001,1200\n01001,NA,30\n01001,São João,45000\n",
        "Place of work,Usual residence,Flow ('000s)\nNA,01001,1.2\n01001,NA,0.03\n01001,São João,45\n",
        FLOWS.replace("01001", "1001"),
        FLOWS.replace("1200", '"1,200"'),
    ],
)
def test_layouts_of_flows(load, flows):
    assert_clean(load(flows=flows))


def test_all_that_was_not_taken_at_face_value_is_counted_in_one_notice(load):
    flows = (
        FLOWS.replace("1200", "1000")
        + "1001,NA,200\nNA,São João,-999\n01001,São João,*\nSão João,NA,..\nNA,Abroad,7\nTotal,Total,1\n"
    )
    scenario = load(flows=flows, outside="drop")
    assert_clean(scenario)
    (notice,) = scenario.notices
    for part in ("1 repeated pair", "3 suppressed", "1 total row", "1 flow(s), 7 in all", "leading zeros"):
        assert part in notice
    assert (
        notice
        in epicross.cross_validate(scenario.with_values({"days": 1}), engines=["gillespie"], runs=2).summary["notes"]
    )


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"flows": "from;to;n\n01001;NA;1.234\n"}, r"line 2: '1.234' could be 1234.*`decimal`"),
        ({"flows": "from,to,n\n01001,NA,1.234\n"}, r"`decimal`"),
        ({"flows": "from,to,workers,trips\n01001,NA,1,2\n"}, r"'workers', 'trips'.*columns.flow"),
        ({"zones": "zone,pop2010,pop2020\nNA,1,2\n"}, r"'pop2010', 'pop2020'.*columns.population"),
        ({"flows": FLOWS + "NA,Abroad,7\n"}, r"line 5: .*'Abroad'.*outside = \"drop\""),
        ({"flows": FLOWS + "NA,São João,NaN\n"}, r"line 5: 'flow' is 'NaN'"),
        ({"flows": FLOWS + "NA,São João,-4\n"}, r"line 5: -4 is negative"),
        ({"flows": FLOWS.replace("1200", "1,200")}, r"line 2: there are 4 cells under 3 headings"),
        ({"zones": ZONES + "X,\n"}, r"line 5: 'population' is missing"),
        ({"zones": ZONES + "001001,4\n", "flows": FLOWS.replace("01001", "1001")}, r"not among the zones: '1001'"),
        ({"flows": "from,to,n\n01001,São João,45000\n"}, r"transpose = true"),
        (
            {"flows": "0.9 0.5 0.3\n0.1 0.5 0\n0 0 0.7\n", "key": "matrix"},
            r"columns, not its rows, add up to 1.*transpose = true",
        ),
        ({"flows": "work / home,NA,01001\nNA,0,1\n01001,2,0\n"}, r"rows are destinations.*transpose = true"),
        ({"flows": "0 1\n1 0\n"}, r"2 rows and 2 columns for 3 zones"),
        ({"zones": ""}, r"empty"),
        ({"flows": "from,to,n\nNA,01001,*\n"}, r"no flow that is not empty"),
        ({"zones": "zone,population\nÄÖÜß,1\n".encode() + b"\xe9,2\n"}, r"stray byte on line 3"),
        ({"zones": b"\xd0\xcf\x11\xe0"}, r"old or encrypted Excel"),
        ({"zones": gzip.compress(ZONES.encode())[:30]}, r"damaged gzip"),
    ],
)
def test_what_is_wrong_or_ambiguous_names_the_cause_and_the_key(load, files, message):
    with pytest.raises(epicross.InputError, match=message):
        load(**files)


def test_keys_settle_what_was_ambiguous(load):
    assert_clean(load(flows=grouped(FLOWS.replace(",", ";"), "."), decimal=","))
    ages = "code,Age 0-17,Age 18+,area\n01001,2000,10000,1\nNA,500,5000,2\nSão João,300000,1000000,3\n"
    for population in ("Age*", ["Age 0-17", 3]):
        assert_clean(load(ages, zone_keys={"columns": {"population": population}}))
    assert (
        load(
            "zone,population\nМосква,9\nКазань,9\n".encode("cp1251"), "0 1\n1 0\n", {"encoding": "cp1251"}
        ).zones.names[0]
        == "Москва"
    )


def test_rounded_shares_are_normalised_on_request(load):
    shares = "0.88 0.1 0\n0 1 0\n0 0 1\n"
    assert load(flows=shares, key="matrix").mobility.weight == pytest.approx([0.1])
    assert load(flows=shares, key="matrix", normalize=True).mobility.weight == pytest.approx([0.1 / 0.98])


def test_flows_can_give_the_population(load):
    assert_clean(load(None, FLOWS + "01001,01001,10800\nNA,NA,5470\nSão João,São João,1255000\n"))
    with pytest.raises(epicross.InputError, match="cannot give the population"):
        load(None)


def test_size_limits_hold_after_unpacking(load, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("xl/sharedStrings.xml", "0" * 200_000)
    for packed in (gzip.compress(b"0" * 200_000), archive.getvalue()):
        with pytest.raises(epicross.InputError, match="holds more than"):
            load(packed)
    monkeypatch.setattr(limits, "ZONES", 2)
    with pytest.raises(epicross.InputError, match="give 1 to 2"):
        load()


@pytest.mark.parametrize(
    "dates",
    [
        ("2020-03-12", "2020-03-13"),
        ("12/03/2020", "13/03/2020"),
        ("3/12/20", "3/13/20"),
        ("12.03.2020", "13.03.2020"),
        ("20200312", "20200313"),
        ("43902", "43903"),
        ("12 Mar 2020", "13-Mar-20"),
        ('"March 12, 2020"', '"March 13, 2020"'),
        ("2020/3/12", "2020-03-13T00:00:00Z"),
        ("2020年3月12日", "2020年3月13日"),
    ],
)
def test_spellings_of_dates(tmp_path, dates):
    (tmp_path / "c").write_text(f"Date,Cases\n{dates[1]},7\n{dates[0]},4\n", encoding="utf-8")
    cases = read_cases(tmp_path / "c", None, SeriesReading())
    assert (cases.start.isoformat(), cases.days.tolist(), cases.counts.tolist()) == (
        "2020-03-12T00:00:00",
        [0, 1],
        [4, 7],
    )


def test_ambiguous_dates_need_the_key(tmp_path):
    (tmp_path / "c").write_text("date,cases\n03/04/2020,4\n04/04/2020,7\n")
    with pytest.raises(epicross.InputError, match=r"line 2: '03/04/2020'.*`dates`"):
        read_cases(tmp_path / "c", None, SeriesReading())
    assert [read_cases(tmp_path / "c", None, SeriesReading(dates=order)).days[1] for order in ("dmy", "mdy")] == [1, 31]


def test_cases_with_dates_across(tmp_path):
    (tmp_path / "c").write_text("region,1/22/20,1/23/20,1/24/20\nNorth,1,2,3\nSouth,0,5,9\n")
    assert read_cases(tmp_path / "c", None, SeriesReading()).counts.tolist() == [1, 7, 12]


CELLS = [
    "zone",
    "population",
    "from",
    "to",
    "time",
    "date",
    "I",
    "run",
    "A",
    "B",
    "NA",
    "Total",
    "",
    "0",
    "1",
    "1.234",
    "1,5",
    "-999",
    "1e999",
    "-3",
    '"',
    "3/4/20",
    "#",
    "²",
]
ROWS = st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=6)
FILES = st.one_of(
    st.binary(max_size=60),
    st.builds(lambda rows, mark: "\n".join(map(mark.join, rows)).encode(), ROWS, st.sampled_from(",;\t ")),
)


@settings(max_examples=700)
@given(FILES)
def test_fuzzed_tables_read_or_raise_our_error(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "fuzzed"
    path.write_bytes(content)
    mobility, two = {"kind": "commuting", "flows": path}, make(people=[9, 9], beta=1, gamma=1)
    readers = [
        lambda: make(zones={"file": path}, beta=1, gamma=1).zones.population,
        lambda: make(people=[9, 9], mobility=mobility, beta=1, gamma=1).mobility.weight,
        lambda: make(zones=None, mobility=mobility, beta=1, gamma=1).mobility.weight,
        lambda: read_cases(path, None, SeriesReading()).days,
        lambda: read_trajectories(path, two.zones, ("S", "I", "R"), SeriesReading()).times,
    ]
    for read in readers:
        try:
            assert np.isfinite(read()).all()
        except epicross.InputError as error:
            assert str(error)


@needs_data
def test_real_tables_run_unedited():
    uk, rio = DATA / "uk-districts", DATA / "rio-metro"
    shared = {"beta": 0.5, "gamma": 0.25, "initial": {"I": 5}, "days": 2}
    britain = make(
        zones={"file": uk / "c2019modagepop.csv", "columns": {"population": "Age*"}},
        mobility={"kind": "commuting", "flows": uk / "mergedflows.csv", "outside": "drop"},
        **shared,
    )
    metro = make(
        zones={"file": rio / "rio_de_janeiro_population.csv"},
        mobility={"kind": "commuting", "matrix": rio / "rio_de_janeiro_transition_matrix.csv", "normalize": True},
        **shared,
    )
    assert len(britain.zones) == 380 and "4,960 repeated" in britain.notices[0] and len(metro.zones) == 19
    assert metro.to_networkx()["Duque de Caxias"]["Rio de Janeiro"]["weight"] == pytest.approx(0.25 / 0.99)
    assert all(run(each).people[0, -1].sum() == each.population for each in (britain, metro))


def test_totals_over_another_column_are_not_added_twice(load, tmp_path):
    by_mode = "from,to,mode,flow\n01001,NA,Car,1000\n01001,NA,Bus,200\n01001,NA,Total,1200\nNA,01001,Car,30\n"
    assert_clean(load(flows=by_mode + "São João,01001,Bus,45000\n"))
    (tmp_path / "c").write_text("day,region,cases\n1,A,10\n1,B,5\n1,Total,15\n2,A,7\n")
    cases = read_cases(tmp_path / "c", None, SeriesReading())
    assert cases.counts.tolist() == [15, 7] and "1 time(s) have fewer rows" in cases.notices[0]


def test_a_row_counter_is_not_taken_for_people(load):
    with pytest.raises(epicross.InputError, match="'n', 'pendler'.*columns.flow"):
        load(flows="n,origin,destination,pendler\n1,NA,01001,30\n2,01001,NA,1200\n")
    with pytest.raises(epicross.InputError, match="'N', 'habitants'.*columns.population"):
        load("N,name,habitants\n1,NA,5500\n2,01001,12000\n")


def test_populations_in_thousands_and_totals_under_other_names(load):
    scenario = load("zone,Population (thousands)\n01001,12\nNA,5.5\nSão João,1300\nAll areas,1317.5\n")
    assert_clean(scenario)
    assert "multiplied by 1,000" in scenario.notices[0]
    assert "'Brasil' has as many people as all the others" in load(ZONES + "Brasil,1317500\n").notices[0]


def test_weeks_are_not_read_as_days(tmp_path):
    def days(text):
        (tmp_path / "c.csv").write_text(text)
        return read_cases(tmp_path / "c.csv", None, SeriesReading()).days.tolist()

    assert days("week,cases\n1,5\n2,9\n") == days("time (weeks),cases\n1,5\n2,9\n") == [7, 14]
    for text in ("week,cases\n52,5\n1,9\n", "epiweek,cases\n202052,5\n202053,9\n", "month,cases\n1,5\n2,9\n"):
        with pytest.raises(epicross.InputError, match="does not count days"):
            days(text)
