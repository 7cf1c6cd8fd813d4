"""All that a release offered is still there. Additions are allowed.

The data in the releases' folders are never rewritten: a failure here is mended in the package.
"""

import pytest

from tests.released import surface
from tests.released.calls import breaking_changes
from tests.released.programs import assert_page_runs
from tests.released.releases import RELEASES, promised, released_pages
from tests.support import long_case


def test_the_first_release_is_found():
    assert "0.1.0" in [release.name for release in RELEASES]


@pytest.mark.parametrize(("name", "parameters"), promised("names.json"))
def test_a_public_name_is_exported_and_takes_what_it_took(name, parameters):
    exported = surface.public_names()
    assert name in exported
    assert breaking_changes(parameters, surface.parameters_of(exported[name])) == []


@pytest.mark.parametrize(("owner", "attributes"), promised("attributes.json"))
def test_an_object_has_its_documented_attributes(owner, attributes):
    specimen = surface.specimen(owner)
    for name, parameters in attributes.items():
        value = getattr(specimen, name)
        assert breaking_changes(parameters, surface.parameters_of(value)) == [], name


@pytest.mark.parametrize(("name", "before"), promised("flags.json"))
def test_a_command_takes_the_arguments_and_flags_that_it_took(name, before):
    now = surface.commands()[name]
    kept_arguments = now["arguments"][: len(before["arguments"])]
    new_arguments = now["arguments"][len(before["arguments"]) :]
    kept_flags = {flag: entry for flag, entry in now["flags"].items() if flag in before["flags"]}
    new_flags = [entry for flag, entry in now["flags"].items() if flag not in before["flags"]]

    assert kept_arguments == before["arguments"]
    assert kept_flags == before["flags"]
    assert not any(entry["required"] for entry in new_arguments + new_flags)


def outputs():
    """A command's further uses, which have names such as `compare-endemic`, are long."""
    for each in promised("outputs.json"):
        name, _ = each.values
        yield long_case(*each.values, id=each.id) if "-" in name else each


@pytest.mark.parametrize(("name", "before"), list(outputs()))
def test_a_command_gives_the_files_keys_and_columns_that_it_gave(name, before, tmp_path):
    now = surface.output_of(before["command"], tmp_path)
    for file, keys in before["gives"].items():
        assert file in now
        assert [key for key in keys if key not in now[file]] == [], file


@pytest.mark.long
@pytest.mark.parametrize("page", released_pages(), ids=lambda page: f"{page.parent.parent.name}-{page.name}")
def test_the_programs_of_a_released_manual_run(page, tmp_path):
    assert_page_runs(page, tmp_path)
