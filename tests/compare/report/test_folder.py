"""Writing a report where other files are."""

import json

import pytest

import epicross
from compare.report.folder import report_folder
from tests.support import make


def write(path, command, *names):
    with report_folder(path, command) as folder:
        for name in names:
            folder.file(name).write_text(command)


def files_in(path):
    return sorted(file.name for file in path.glob("[!.]*"))


def test_a_rerun_removes_only_what_it_wrote_before_and_nobody_changed(tmp_path):
    write(tmp_path, "fit", "curve.csv", "refits.csv", "edited.csv")
    (tmp_path / "edited.csv").write_text("mine")
    (tmp_path / "mine.csv").write_text("mine")
    write(tmp_path, "fit", "curve.csv")
    assert files_in(tmp_path) == ["curve.csv", "edited.csv", "mine.csv"]


@pytest.mark.parametrize(("command", "name"), [("compare", "curve.csv"), ("fit", "fitted.toml")])
def test_another_commands_files_and_scenarios_stay_and_are_named(tmp_path, command, name):
    write(tmp_path, "fit", name)
    with pytest.warns(epicross.Notice, match=f"still holds '{name}'"):
        write(tmp_path, command, "report.html")
    assert files_in(tmp_path) == [name, "report.html"]


def test_a_report_that_fails_removes_nothing(tmp_path):
    write(tmp_path, "fit", "curve.csv")
    with pytest.raises(KeyError), report_folder(tmp_path, "fit"):
        raise KeyError
    assert files_in(tmp_path) == ["curve.csv"]


def test_a_record_reaches_nothing_outside_its_folder(tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    write(out, "fit", "a.csv")
    (out / "a.csv").rename(tmp_path / "a.csv")
    record = out / ".epicross-files.json"
    record.write_text(json.dumps({"../a.csv": json.loads(record.read_text())["a.csv"]}))
    write(out, "fit", "b.csv")
    assert (tmp_path / "a.csv").exists()


def test_the_users_table_is_not_replaced_by_the_reports(tmp_path):
    study = epicross.sensitivity(make(beta=0.5, gamma=0.25))
    name = f"{next(iter(study.tables))}.csv"
    (tmp_path / name).write_text("mine")
    for _ in range(2):
        with pytest.warns(epicross.Notice, match=f"The report's table is report-{name}"):
            study.save(tmp_path)
    assert (tmp_path / name).read_text() == "mine"
    assert [file.name for file in tmp_path.glob("report-*")] == [f"report-{name}"]
