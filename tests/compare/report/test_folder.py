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


def test_saving_a_study_again_in_another_format_keeps_its_figures(tmp_path):
    study = epicross.sensitivity(make(beta=0.5, gamma=0.25))
    study.save(tmp_path, ["png"])
    study.save(tmp_path, ["svg"])
    assert {file.suffix for file in tmp_path.iterdir()} >= {".png", ".svg"}


def test_beside_a_report_without_a_record_only_its_own_tables_are_replaced(tmp_path):
    (tmp_path / "summary.json").write_text('{"epicross_version": "0.1.0"}')
    (tmp_path / "runs.csv").write_text("engine,run,major,peak_time\n")
    (tmp_path / "zones.csv").write_text("zone,population\n")
    with report_folder(tmp_path, "compare") as folder:
        assert folder.table("runs", ["engine", "run", "major", "deaths"]).name == "runs.csv"
        with pytest.warns(epicross.Notice, match="zones.csv was kept"):
            assert folder.table("zones", ["engine", "zone", "population", "error"]).name == "report-zones.csv"


def test_a_new_file_is_not_removed_under_another_of_its_names(tmp_path):
    write(tmp_path, "fit", "./a.csv")
    write(tmp_path, "fit", "a.csv")
    assert files_in(tmp_path) == ["a.csv"]


@pytest.mark.parametrize("damaged", ['{"a.csv": ["fi', "[]", '{"a.csv": 1}'])
def test_a_damaged_record_removes_nothing_and_is_named(tmp_path, damaged):
    write(tmp_path, "fit", "a.csv")
    (tmp_path / ".epicross-files.json").write_text(damaged)
    with pytest.warns(epicross.Notice, match="is damaged"):
        write(tmp_path, "fit", "b.csv")
    assert files_in(tmp_path) == ["a.csv", "b.csv"]
