"""However a table was saved, it gives the result of the clean file."""

import gzip

import pytest

from tests.zonemodel.tables.samples import FLOWS, ZONES, assert_clean, grouped, workbook

pytestmark = pytest.mark.filterwarnings("ignore::epicross.Notice")


def with_index(text):
    """The text as pandas writes it, with the rows numbered from 0 under no heading."""
    header, *rows = text.splitlines()
    numbered = [f"{number},{row}\n" for number, row in enumerate(rows)]
    return f",{header}\n" + "".join(numbered)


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
    "index": with_index,
    "thousands by spaces": lambda t: grouped(t, "\u202f"),
    "thousands by apostrophes": lambda t: grouped(t, "'"),
    "decimal commas": lambda t: grouped(t.replace(",", ";"), ".").replace("0\n", "0,0\n"),
    "total row": lambda t: t + ("Total,1317500\n" if t == ZONES else "Total,,46230\n"),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_variant_reads_as_the_clean_file(load, name):
    assert_clean(load(SAVED[name](ZONES), SAVED[name](FLOWS)))
