"""The folder of a report."""

import json

import pandas as pd

import epicross
from tests.support import make, run

FAST = {"engines": ["gillespie"], "seed": 1, "workers": 1}


def test_users_text_stays_text(tmp_path):
    names = ["<script>alert(1)</script>", "$5 or $\\frac", '=1+1 "北京"']
    mobility = {"kind": "commuting", "flows": [[0, 50, 50], [50, 0, 50], [50, 50, 0]]}
    scenario = make(
        zones={"names": names, "population": 400},
        mobility=mobility,
        title=names[0],
        beta=0.9,
        gamma=0.3,
        initial={"I": 9},
        days=30,
    )
    found = epicross.cross_validate(scenario, runs=8, **FAST)
    page = found.save(tmp_path, figures=["png", "pdf", "svg"]).read_text(encoding="utf-8")
    assert "<script" not in page + found._repr_html_() + scenario._repr_html_()
    assert "&lt;script&gt;alert(1)" in page
    drawn = (tmp_path / "zone-errors.svg").read_text(encoding="utf-8")
    assert ">$5 or $\\frac<" in drawn
    assert '=1+1 "北京"' in drawn
    assert (tmp_path / "curves.pdf").read_bytes().startswith(b"%PDF")
    assert set(pd.read_csv(tmp_path / "zones.csv").zone) == {*names[:2], "'" + names[2]}
    assert json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))["title"] == names[0]
    assert run(epicross.load(tmp_path / "scenario-as-run.toml")).equals(run(scenario))
