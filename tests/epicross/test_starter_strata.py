"""`epicross init` with contact matrices and columns by age."""

import pandas as pd
import pytest

import epicross
from epicross.starter import write_starter
from epicross.starter_model import ModelRequest
from epicross.starter_strata import strata_request
from tests.support import command_here
from zonemodel.errors import InputError

ZONES = "zone,Age0-9,Age10-19,Age20-64,Age65+\nA,100,100,600,200\nB,50,150,600,200\n"
HEADINGS = ["0-19", "20-64", "65+"]
SCHOOL = [[6, 0.9, 0], [0.3, 0, 0], [0, 0, 0]]
OTHER = [[3, 4.5, 0.5], [1.5, 8, 1], [0.5, 3, 2.5]]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "z.csv").write_text(ZONES)
    pd.DataFrame(SCHOOL, HEADINGS, HEADINGS).to_csv(tmp_path / "school.csv")
    pd.DataFrame(OTHER, HEADINGS, HEADINGS).to_csv(tmp_path / "other places.csv")
    pd.DataFrame(OTHER).to_csv(tmp_path / "bare.csv", header=False, index=False)
    return tmp_path


def start(folder, names=None, contacts=(), zones="z.csv", **values):
    request = strata_request(names, [folder / name for name in contacts])
    started = write_starter(folder / "s.toml", zones and folder / zones, None, values, strata=request)
    return "\n".join([*started.understood, *started.notes]), epicross.load(folder / "s.toml")


def test_init_adds_columns_into_the_bands_of_the_matrices_and_says_what_it_understood(folder):
    done = command_here(
        "init", "--zones", "z.csv", "--contacts", "school.csv", "--contacts", "other places.csv", cwd=folder
    )
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert "0-19 400 people 14.9 contacts (school 6.9, other_places 8.0)" in lines
    assert "65+ 400 people 6.0 contacts (school 0.0, other_places 6.0)" in lines
    scenario = epicross.load(folder / "scenario.toml")
    assert scenario.strata.residents(scenario.model).tolist() == [[200, 600, 200]] * 2
    assert epicross.analyze(scenario).r0 == pytest.approx(2, rel=0.005)


def test_a_transposed_matrix_shows_and_can_be_turned(folder):
    pd.DataFrame(OTHER, HEADINGS, HEADINGS).T.to_csv(folder / "turned.csv")
    with pytest.warns(epicross.Notice, match="transposed"):
        said, _ = start(folder, contacts=["turned.csv"])
    assert "5.0 contacts" in said
    assert "may be transposed" in said
    (folder / "s.toml").unlink()
    said, scenario = start(folder, contacts=["turned.csv"], **{"strata.transpose": True})
    assert "8.0 contacts" in said
    assert scenario.strata.contacts["contacts"].tolist() == OTHER


def test_first_ages_name_the_strata_of_a_matrix_without_headings(folder):
    path = epicross.init(folder / "s.toml", zones=folder / "z.csv", contacts=folder / "bare.csv", strata=[0, 20, 65])
    assert list(epicross.load(path).strata.names) == HEADINGS


def test_the_sheets_of_a_workbook_are_layers(folder):
    with pd.ExcelWriter(folder / "c.xlsx") as book:
        pd.DataFrame(SCHOOL, HEADINGS, HEADINGS).to_excel(book, sheet_name="school")
        pd.DataFrame(OTHER, HEADINGS, HEADINGS).to_excel(book, sheet_name="other")
    said, _ = start(folder, contacts=["c.xlsx"])
    assert "(school 6.9, other 8.0)" in said


def test_what_is_made_up_is_said_to_be(folder):
    said, scenario = start(folder, ["low", "high"], zones=None)
    assert scenario.strata.residents(scenario.model).sum(axis=0).tolist() == [6000, 6000]
    assert "made equally large" in said
    assert "contacts are made up" in said


def test_columns_that_have_the_names_of_the_strata_are_found(folder):
    (folder / "risk.csv").write_text("zone,population,high risk,low risk\nA,100,10,90\n")
    _, scenario = start(folder, ["low", "high"], zones="risk.csv")
    assert scenario.strata.residents(scenario.model).tolist() == [[90, 10]]


@pytest.mark.parametrize(
    ("names", "contacts", "zones", "message"),
    [
        (["0", "18", "65"], ["bare.csv"], "z.csv", "'Age10-19' do not fit"),
        (["0", "20"], ["bare.csv"], "z.csv", "3 rows and 3 columns of numbers, and there are 2 strata"),
        (None, ["bare.csv"], None, "no headings to name its 3 strata"),
        (None, ["school.csv", "school.csv"], "z.csv", "two have the same name"),
        (["16"], [], "z.csv", "two or more"),
    ],
)
def test_bad_input_writes_nothing(folder, names, contacts, zones, message):
    with pytest.raises(InputError, match=message):
        start(folder, names, contacts, zones)
    assert not (folder / "s.toml").exists()


def test_a_long_table_names_its_strata_but_not_its_total(folder):
    pairs = pd.DataFrame(OTHER, HEADINGS, HEADINGS).stack().rename_axis(["age.group", "contact.age.group"])
    (folder / "long.csv").write_text(pairs.rename("contacts").to_csv() + "Total,,24.5\n")
    with pytest.warns(epicross.Notice, match="total row"):
        _, scenario = start(folder, contacts=["long.csv"])
    assert scenario.strata.contacts["contacts"].tolist() == OTHER
    (folder / "s.toml").unlink()
    pairs.index.to_frame().to_csv(folder / "pairs.csv", index=False)
    with pytest.raises(InputError, match="no column of numbers"):
        start(folder, contacts=["pairs.csv"])


def test_an_imported_model_takes_no_strata(folder):
    with pytest.raises(InputError, match="Import it first"):
        write_starter(folder / "s.toml", None, None, {}, ModelRequest(folder / "m.xml"), strata_request(["a", "b"], []))
