"""Running the scripts in r/. Tables go both ways as CSV files."""

import os
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from fishref import Stock

SCRIPTS = Path(__file__).parent / "r"


def _rscript() -> str | None:
    return shutil.which(os.environ.get("RSCRIPT", "Rscript"))


def installed(*packages: str) -> str:
    """Return the R packages with their versions, or nothing if R or any of them is missing."""
    if not (rscript := _rscript()):
        return ""
    versions = 'cat(sapply(commandArgs(TRUE), function(p) paste(p, packageVersion(p))), sep = " + ")'
    found = subprocess.run([rscript, "-e", versions, *packages], capture_output=True, text=True)
    return found.stdout.strip() if found.returncode == 0 else ""


def run_r(script: str, **tables: pd.DataFrame) -> tuple[float, pd.DataFrame]:
    """Return the CPU seconds that a script measured, and its answer."""
    with TemporaryDirectory() as folder:
        for name, table in tables.items():
            table.to_csv(Path(folder, f"{name}.csv"), index=False)
        command = [_rscript(), "-e", "for (f in commandArgs(TRUE)) source(f)", SCRIPTS / "common.R"]
        done = subprocess.run([*command, SCRIPTS / script], cwd=folder, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"{script} failed:\n{done.stderr}")
        return float(Path(folder, "seconds.txt").read_text()), pd.read_csv(Path(folder, "answer.csv"))


def at_age(stock: Stock) -> pd.DataFrame:
    """Return the stock's tables by year and age, for `read_stock` in common.R."""
    years, ages = np.meshgrid(stock.years, stock.ages, indexing="ij")
    columns = {"year": years, "age": ages, **stock.tables}
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})
