"""What release 0.1.0 offered, and the files that it wrote, must keep working.

`interface-0.1.0.json`, `stock-v1.json` and `config-0.1.0.yaml` were written by that release, and are never
edited. The stock and the other small tables here are simulated.
"""

import json
import runpy
from pathlib import Path

import numpy as np
import yaml

import fishref
from fishref.compendium.config import validate

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "interface-0.1.0.json").read_text())


def test_the_released_interface_still_stands():
    today = runpy.run_path(HERE / "interface.py")["describe"]()
    for kind, owners in RELEASED.items():
        for owner, released in owners.items():
            assert set(released) <= set(today[kind][owner]), (kind, owner)
    for function, released in RELEASED["arguments"].items():
        now = today["arguments"][function]
        by_position = [each for each in released if not each.startswith("*")]
        assert now[: len(by_position)] == by_position, function
        assert all("=" in each for each in set(now) - set(released)), function


def test_a_version_1_stock_file_opens_whole():
    stock, stored = (
        fishref.read_stock(HERE / "stock-v1.json"),
        json.loads((HERE / "stock-v1.json").read_text()),
    )
    assert (stored.pop("format"), stored.pop("version")) == ("fishref-stock", 1)
    for group in ("tables", "series"):
        arrays = {name: np.array(values, dtype=float) for name, values in stored.pop(group).items()}
        np.testing.assert_equal(getattr(stock, group), arrays)
    for name, value in stored.items():
        np.testing.assert_array_equal(getattr(stock, name), value)


def leaves(tree, path=()):
    if not isinstance(tree, dict):
        return {path: tree}
    return {
        leaf: value for key, branch in tree.items() for leaf, value in leaves(branch, (*path, key)).items()
    }


def test_a_config_with_every_released_key_keeps_its_values():
    config = yaml.safe_load((HERE / "config-0.1.0.yaml").read_text())
    kept = leaves(validate(config).model_dump(mode="json"))
    assert {path: kept[path] for path in leaves(config)} == leaves(config)
