"""The arguments, the bad input and the folder of `contrast`."""

import json
import re
import shlex

import pytest
import tomli_w

import epicross
from abm.running.ensemble import Runner
from abm.running.journal import Journal
from epicross.running import watching
from tests.compare.studies.contrast.towns import FAST, scaled, town
from tests.support import command_here, custom, make, text_of

BASELINE = town(people=1000, days=60)
MILD = scaled(BASELINE, 0.7, day=5)


def with_outcome(scenario, text):
    return scenario.with_values({"outcomes.beds": text})


@pytest.mark.parametrize(
    ("variants", "options", "words"),
    [
        ({}, {}, "0 variants"),
        ({str(number): MILD for number in range(21)}, {}, "Give 1 to 20"),
        ({"v": BASELINE.with_values({"days": 90})}, {}, "runs for 90 days, and the baseline for 60"),
        ({"v": BASELINE.resize(2000)}, {}, "has 2,000 people"),
        ({"v": make(custom("SY", "Y", "S -> Y: S * Y / N"), days=60)}, {}, "include none of the baseline's"),
        ({"a": with_outcome(MILD, "peak(I)"), "b": with_outcome(MILD, "final(I)")}, {}, "'beds' cannot be compared"),
        ({"v": with_outcome(town(1000, days=60, model="seir", sigma=1), "peak(E)")}, {}, "in 'baseline'"),
        ({"../v": MILD}, {}, "cannot name a variant"),
        ({"v": MILD, "V": MILD}, {}, "two variants are named"),
        ({"v": MILD.with_values({"run.time_step": 1})}, {"engine": "gillespie"}, "v: the gillespie engine cannot"),
        ({"v": MILD}, {"engine": "ode"}, "unknown stochastic engine"),
        ({"v": MILD}, {"tau_error": 0.1}, "only the tau engine"),
        ({"v": MILD}, {"max_runs": 100}, "budget of --runs auto"),
        ({"v": MILD}, {"tolerance": 5}, "tolerance is 5"),
    ],
)
def test_bad_input_is_refused_before_any_work(variants, options, words):
    heard = []
    with watching(Runner(progress=lambda *told: heard.append(told))), pytest.raises(epicross.InputError, match=words):
        epicross.contrast(BASELINE, variants, **options)
    assert heard == []


def test_an_outcome_that_one_ode_lacks_is_refused():
    with pytest.raises(epicross.InputError, match="'top' cannot be compared, as it has no value in the ODE of 'none'"):
        epicross.contrast(BASELINE, {"none": town(1000, first_cases=0, days=60)}, outcomes={"top": "peak_day(I)"})


def test_variants_are_named_by_key_title_or_place():
    titled = MILD.with_values({"title": "Masks: 30%"})
    study = epicross.contrast(BASELINE, MILD, [titled], {"baseline": MILD}, runs=1, **FAST)
    assert list(study.verdicts) == ["variant 1", "Masks_ 30%", "baseline"]
    assert study.tables["elimination"]["scenario"][0] == "the baseline"


def test_the_closest_output_times_hold_for_all():
    study = epicross.contrast(BASELINE, {"v": BASELINE.with_values({"every": 0.5})}, runs=5, **FAST)
    assert (study.tables["effects"]["mean"] == 0).all()


def test_an_epidemic_that_is_put_off_beyond_the_last_day_is_noted():
    study = epicross.contrast(BASELINE, {"v": scaled(BASELINE, 0, until=40)}, runs=5, **FAST)
    assert any("Under v, the ODE's epidemic is not over on day 60" in note for note in study.notes)


def test_the_result_depends_on_neither_workers_nor_a_resume(tmp_path):
    options = {"runs": "auto", "max_runs": 600, "seed": 1, "tolerance": 0.01}
    whole = epicross.contrast(BASELINE, MILD, workers=1, **options)

    def interrupt(_label, done, _total):
        if done > 100:
            raise KeyboardInterrupt

    with watching(Runner(progress=interrupt, journal=Journal(tmp_path, {}, False))), pytest.raises(KeyboardInterrupt):
        epicross.contrast(BASELINE, MILD, workers=1, **options)
    assert list(tmp_path.glob("*/*.npz"))
    with watching(Runner(journal=Journal(tmp_path, {}, True))):
        resumed = epicross.contrast(BASELINE, MILD, workers=3, **options)
    assert resumed.summary == whole.summary


def test_the_command_writes_a_report_that_repeats_without_its_inputs(tmp_path):
    (tmp_path / "town.toml").write_text(tomli_w.dumps(BASELINE.to_dict()))
    (tmp_path / "short stay.toml").write_text('extends = "town.toml"\nparameters = { gamma = 0.4, beta = 0.6 }')
    words = ["town.toml", "short stay.toml", "--set", "beta=0.55", "--outcome", "cases=total(S -> I)", "--runs", 20]
    done = command_here("contrast", *words, "--workers", 1, "--out", "out", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "short stay no longer differs from the baseline in parameters.beta" in done.stderr
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert list(summary["effects"][0])[:7] == ["scenario", "outcome", "ode", "mean", "low", "high", "verdict"]
    assert (summary["effects"][0]["scenario"], summary["effects"][0]["outcome"]) == ("short stay", "cases")

    (tmp_path / "town.toml").unlink()
    printed = re.search(r"<pre>epicross (?P<words>.*?)</pre>", text_of(tmp_path / "out/report.html"))
    assert command_here(*shlex.split(printed["words"]), cwd=tmp_path / "out").returncode == 0
    assert json.loads((tmp_path / "out/again/summary.json").read_text()) == summary
