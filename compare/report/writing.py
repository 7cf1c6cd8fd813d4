"""Writes a report's folder. Each file is replaced atomically."""

import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

from compare.report.folder import SUMMARY_FILE, Folder
from compare.report.parts import Page
from compare.report.rendering import whole_page
from compare.stats.intervals import Interval
from zonemodel.errors import choice
from zonemodel.files import replacing, write_table, write_text
from zonemodel.scenario import Scenario

FORMATS = ("png", "pdf", "svg")
SCENARIO_FILE = "scenario-as-run.toml"


def check_formats(formats: Sequence[str]) -> list[str]:
    if isinstance(formats, str):
        formats = [formats]
    return [choice(name, FORMATS, "figure format") for name in formats]


def as_json(value: object) -> Any:
    """The value as JSON can hold it. What is undefined or infinite becomes null."""
    if isinstance(value, pd.DataFrame):
        return as_json(value.to_dict("records"))
    if isinstance(value, Interval):
        return as_json(value._asdict())
    if isinstance(value, Mapping):
        return {key: as_json(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return as_json(value.tolist())
    if isinstance(value, list | tuple):
        return [as_json(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def write_numbers(
    folder: Folder, scenario: Scenario, summary: Mapping[str, object], tables: Mapping[str, pd.DataFrame]
) -> None:
    """summary.json, the scenario and the CSV files."""
    write_text(folder.file(SUMMARY_FILE), json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False) + "\n")
    write_scenario(folder.file(SCENARIO_FILE), scenario)
    for name, table in tables.items():
        write_table(folder.table(name, table.columns), table)


def write_scenario(path: Path, scenario: Scenario) -> None:
    """With all its data, so that it needs no other file."""
    write_text(path, tomli_w.dumps(scenario.to_dict()))


def write_page(folder: Folder, page: Page, formats: Sequence[str]) -> Path:
    """The figures and report.html, whose path is returned."""
    rendered = whole_page(page, formats)
    for name, data in rendered.files.items():
        with replacing(folder.file(name)) as temporary:
            temporary.write_bytes(data)
    path = folder.file("report.html")
    write_text(path, rendered.html)
    return path
