"""`hebbsim keys` prints all keys, the common ones, or those of one model."""

import pytest
from launch import ROOT, hebbsim

MODELS = sorted(path.parent.name for path in ROOT.glob("src/models/*/model.c"))


def rows(*part):
    return [line for line in hebbsim("keys", *part).stdout.splitlines() if line.startswith("| `")]


def names(*part):
    return {row.split("`")[1] for row in rows(*part)}


def test_the_parts_make_up_the_whole():
    assert sorted(row for part in ["common", *MODELS] for row in rows(part)) == sorted(rows())


def test_a_part_has_only_its_own_keys():
    assert "steps" in names("common") - names("flif")
    assert "cell.retention" in names("flif") - names("common")


@pytest.mark.parametrize("name", ["nope", "fli"])
def test_an_unknown_model_is_refused_with_the_choices(name):
    refused = hebbsim("keys", name, status=2)
    assert f'no model "{name}"; choose from {", ".join(["common", *MODELS])}' in refused.stderr
    assert not refused.stdout
