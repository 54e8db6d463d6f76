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
    """Return the table `provenance`, with the columns `kind`, `name` and `value`.

    It holds the commit, the digest of the `settings`, the seeds, the versions of Python and the packages, and
    the SHA-256 of each of the `data_files`, which are listed under their `names`.
    """
    rows = [("commit", "fishref", commit), ("settings", "sha256", settings)]
    for name, seed in seeds.items():
        rows.append(("seed", name, str(seed)))

    rows.append(("version", "python", platform.python_version()))
    for package in ["fishref", *_required_packages()]:
        rows.append(("version", package, metadata.version(package)))

    for name, path in zip(names, data_files, strict=True):
        for file_name, file in _files_of_input(name, Path(path)).items():
            rows.append(("sha256", file_name, checksum(file)))
    return {"provenance": pd.DataFrame(rows, columns=["kind", "name", "value"])}


def _required_packages() -> list[str]:
    """Return the names of the packages that fishref requires, leaving out the optional extras."""
    packages = []
    for requirement in metadata.requires("fishref") or []:
        if "extra ==" not in requirement:
            # The name ends where the bounds on the version begin, as in "numpy>=2".
            packages.append(re.split(r"[^\w.-]", requirement)[0])
    return packages


def _files_of_input(name: str, path: Path) -> dict[str, Path]:
    """Return an input's files by the names to show. The input is one file, or a folder of them."""
    if path.is_file():
        return {name: path}
    return {f"{name}/{file.name}": file for file in sorted(path.glob("*")) if file.is_file()}
