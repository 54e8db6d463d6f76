"""What a set of results was made from."""

import hashlib
import platform
import re
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path

import pandas as pd


def provenance(commit: str, seeds: Mapping[str, int], inputs: Mapping[str, str]) -> pd.DataFrame:
    """Rows of kind, name and value: the commit, seeds, versions, and the SHA-256 of each named input file."""
    required = [line for line in metadata.requires("fishref") or [] if "extra ==" not in line]
    packages = ["fishref", *(re.split(r"[^\w.-]", line)[0] for line in required)]
    rows = [
        ("commit", "fishref", commit),
        *(("seed", name, str(seed)) for name, seed in seeds.items()),
        ("version", "python", platform.python_version()),
        *(("version", name, metadata.version(name)) for name in packages),
        *(
            ("sha256", name, hashlib.sha256(Path(path).read_bytes()).hexdigest())
            for name, path in inputs.items()
        ),
    ]
    return pd.DataFrame(rows, columns=["kind", "name", "value"])
