"""Comparing the results at hand with the reference results in the repository."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishref.errors import InputError
from fishref.output.storage import read_table

# A number may differ by this share of its own size, plus this share of its column's median size. Processors
# round differently, and a search for an optimum magnifies that.
RELATIVE, OF_COLUMN = 1e-3, 1e-4
RECORD = "provenance"  # the table of versions and checksums, which is not a result
PACKAGES = ("python", "fishref", "numpy", "scipy", "pandas", "numba")


class Certificate(NamedTuple):
    """Whether the results `passed`, and the `lines` that say so or name what differs."""

    passed: bool
    lines: list[str]


def tables_in(folder: Path) -> dict[str, Path]:
    """Return a folder's tables by name, whether plain or compressed."""
    return {
        path.name.removesuffix(".gz").removesuffix(".csv"): path for path in sorted(folder.glob("*.csv*"))
    }


def differences(found: pd.DataFrame, expected: pd.DataFrame) -> Iterator[str]:
    """Yield a line on each column that is beyond the tolerance, or one on the tables' shapes."""
    if "stock" in expected and "stock" in found:  # a table of all stocks gains rows with each one added
        found = found[found["stock"].isin(expected["stock"])].reset_index(drop=True)
    if list(found) != list(expected) or len(found) != len(expected):
        yield f"{len(found)} rows of {', '.join(found)}, not {len(expected)} of {', '.join(expected)}"
        return
    for name in expected:
        ours, theirs = found[name], expected[name]
        if all(column.dtype.kind in "fi" for column in (ours, theirs)):
            sizes = theirs.abs()[np.isfinite(theirs)]
            floor = OF_COLUMN * sizes.median() if len(sizes) else 0
            same = np.isclose(ours, theirs, RELATIVE, floor + 1e-6, equal_nan=True)
        else:
            same = ((ours.astype(str) == theirs.astype(str)) | (ours.isna() & theirs.isna())).to_numpy()
        if not same.all():
            row = int(same.argmin())
            yield (
                f"{name} in {(~same).sum()} of {len(same)} rows; line {row + 2} has {ours[row]}, not "
                f"{theirs[row]}"
            )


def _compare(found: Path | None, expected: Path) -> str:
    if found is None:
        return "missing"
    try:
        return next(differences(read_table(found), read_table(expected)), "")
    except (pd.errors.ParserError, pd.errors.EmptyDataError, UnicodeDecodeError) as error:
        return f"not a table: {error}"


def _recorded(folder: Path, kind: str) -> str:
    record = read_table(folder / f"{RECORD}.csv")
    return ", ".join(record["value"][record["kind"] == kind])


def verify(results: Path, data: Path) -> Certificate:
    """Compare the tables under `results` with the reference of the same settings, or else the default one.

    Tables of the optional data are compared with the stored ones, if a default run computed them again.
    """
    folder = results / "tables"
    if not (folder / f"{RECORD}.csv").is_file():
        raise InputError(f"{folder} holds no finished run: run the workflow first")
    settings, found = _recorded(folder, "settings"), tables_in(folder)
    known = {_recorded(each, "settings"): each for each in (data / "reference").iterdir() if each.is_dir()}
    reference = known.get(settings, data / "reference/default")
    expected = {name: path for name, path in tables_in(reference).items() if name != RECORD}
    stored = {name: path for name, path in tables_in(data / "stored").items() if name in found}
    expected |= stored if reference.name == "default" else {}
    faults = {name: fault for name, path in expected.items() if (fault := _compare(found.get(name), path))}
    lines = [f"differs: {name}: {fault}" for name, fault in faults.items()]
    if settings not in known:
        lines.append("These results were made with other settings than any reference.")
    if faults:
        return Certificate(False, [*lines, f"NOT VERIFIED: {len(faults)} of {len(expected)} tables differ."])
    record = read_table(folder / f"{RECORD}.csv").query("kind == 'version' and name in @PACKAGES")
    versions = ", ".join(record["name"] + " " + record["value"])
    others = found.keys() - expected.keys() - {RECORD}
    return Certificate(
        True,
        [
            *lines,
            f"VERIFIED: {len(expected)} tables agree with the {reference.name} reference.",
            f"  tolerance  {RELATIVE:.1%} of each number, plus {OF_COLUMN:.2%} of its column's median "
            "and 1e-6",
            f"  results    commit {_recorded(folder, 'commit')}",
            f"  reference  commit {_recorded(reference, 'commit')}",
            f"  versions   {versions}",
            f"  optional   {len(stored.keys() & expected.keys())} stored tables were computed again and "
            "compared",
            f"  others     {len(others)} tables have no reference",
        ],
    )
