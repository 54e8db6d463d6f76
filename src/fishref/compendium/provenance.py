"""What a set of results was made from."""

import platform
import re
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path

import pandas as pd

from fishref.compendium.jobs import Outputs
from fishref.output.storage import checksum


def record_provenance(
    commit: str, seeds: Mapping[str, int], names: list[str], data_files: list[str], settings: str
) -> Outputs:
    """Return rows of kind, name and value: the commit, seeds, versions, and each named input's SHA-256."""
    required = [line for line in metadata.requires("fishref") or [] if "extra ==" not in line]
    packages = ["fishref", *(re.split(r"[^\w.-]", line)[0] for line in required)]
    rows = [
        ("commit", "fishref", commit),
        ("settings", "sha256", settings),
        *(("seed", name, str(seed)) for name, seed in seeds.items()),
        ("version", "python", platform.python_version()),
        *(("version", name, metadata.version(name)) for name in packages),
    ]
    for name, path in zip(names, data_files, strict=True):
        files = {f"{name}/{file.name}": file for file in sorted(Path(path).glob("*"))} or {name: Path(path)}
        rows += [("sha256", shown, checksum(file)) for shown, file in files.items() if file.is_file()]
    return {"provenance": pd.DataFrame(rows, columns=["kind", "name", "value"])}
