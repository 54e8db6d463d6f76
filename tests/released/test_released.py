"""What the releases offered, and the files that they wrote, must keep working.

Two commits were released as 0.1.0. The first wrote `interface-0.1.0.json`, `stock-v1.json` and
`config-0.1.0.yaml`. The second, 8d54394, wrote the files named after it and `stock-v2.json`. None is ever
edited. The stocks and the other small tables here are simulated.
"""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest
import yaml

import fishref
from fishref.compendium.config import validate

HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def today():
    return runpy.run_path(HERE / "interface.py")["describe"]()


@pytest.mark.parametrize("release", ["0.1.0", "8d54394"])
def test_the_released_interface_still_stands(today, release):
    interface = json.loads((HERE / f"interface-{release}.json").read_text())
    for kind, owners in interface.items():
        for owner, released in owners.items():
            assert set(released) <= set(today[kind][owner]), (kind, owner)
    for function, released in interface["arguments"].items():
        now = today["arguments"][function]
        by_position = [each for each in released if not each.startswith("*")]
        assert now[: len(by_position)] == by_position, function
        assert all("=" in each for each in set(now) - set(released)), function


def assert_holds(found, stored):
    """Every stored value is in the object that was read."""
    if isinstance(stored, dict):
        for name, value in stored.items():
            assert_holds(found[name] if isinstance(found, dict) else getattr(found, name), value)
    elif isinstance(found, np.ndarray):
        np.testing.assert_array_equal(found, np.array(stored, dtype=float))
    elif isinstance(stored, list):
        for found_item, stored_item in zip(found, stored, strict=True):
            assert_holds(found_item, stored_item)
    else:
        assert found == stored


@pytest.mark.parametrize("version", [1, 2])
def test_a_released_stock_file_opens_whole(version):
    path = HERE / f"stock-v{version}.json"
    stored = json.loads(path.read_text())
    assert (stored.pop("format"), stored.pop("version")) == ("fishref-stock", version)
    assert_holds(fishref.read_stock(path), stored)


def leaves(tree, path=()):
    if not isinstance(tree, dict):
        return {path: tree}
    return {
        leaf: value for key, branch in tree.items() for leaf, value in leaves(branch, (*path, key)).items()
    }


@pytest.mark.parametrize("release", ["0.1.0", "8d54394"])
def test_a_config_with_every_released_key_keeps_its_values(release):
    config = yaml.safe_load((HERE / f"config-{release}.yaml").read_text())
    kept = leaves(validate(config).model_dump(mode="json"))
    assert {path: kept[path] for path in leaves(config)} == leaves(config)


def test_the_command_gives_its_version(cli):
    assert cli("--version") == f"fishref {fishref.__version__}\n"
