"""What a set of results was made from."""

import platform
import re
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path

import pandas as pd

from fishref.storage import checksum


def provenance(commit: str, seeds: Mapping[str, int], inputs: Mapping[str, str]) -> pd.DataFrame:
    """Rows of kind, name and value: the commit, seeds, versions, and the SHA-256 of each named input file."""
    required = [line for line in metadata.requires("fishref") or [] if "extra ==" not in line]
    packages = ["fishref", *(re.split(r"[^\w.-]", line)[0] for line in required)]
    rows = [
        ("commit", "fishref", commit),
        *(("seed", name, str(seed)) for name, seed in seeds.items()),
        ("version", "python", platform.python_version()),
        *(("version", name, metadata.version(name)) for name in packages),
    ]
    for name, path in inputs.items():
        files = {f"{name}/{file.name}": file for file in sorted(Path(path).glob("*"))} or {name: Path(path)}
        rows += [("sha256", shown, checksum(file)) for shown, file in files.items() if file.is_file()]
    return pd.DataFrame(rows, columns=["kind", "name", "value"])
