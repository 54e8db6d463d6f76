"""A copy of one commit, or of the working tree, in which commands are run and timed."""

import os
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from benchmarks.report import peak_megabytes

ROOT = Path(__file__).parents[1]


class Cost(NamedTuple):
    """The seconds that a command took with all its children, and the peak megabytes of the largest."""

    cpu: float
    wall: float
    megabytes: float


@dataclass(frozen=True)
class Copy:
    """The files of one version of fishref, which runs on the libraries that are installed now."""

    folder: Path

    @classmethod
    def of(cls, commit: str | None, parent: Path) -> "Copy":
        """Copy a commit's files, or with None those of the working tree, and compile them as pip would."""
        folder = parent / (commit or "now")
        folder.mkdir()
        if commit:
            archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
            subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        else:
            listing = ["git", "ls-files", "--cached", "--others", "--exclude-standard"]
            for name in subprocess.check_output(listing, cwd=ROOT, text=True).splitlines():
                if (ROOT / name).is_file():
                    (folder / name).parent.mkdir(parents=True, exist_ok=True)
                    shutil.copy(ROOT / name, folder / name)
        subprocess.run([sys.executable, "-m", "compileall", "-q", "src"], cwd=folder, check=True)
        return cls(folder)

    @property
    def log(self) -> Path:
        """Return the file that holds what the last command printed."""
        return self.folder / "printed.txt"

    def forget_kernels(self) -> None:
        """Remove the compiled loops, as after a new install."""
        shutil.rmtree(self.folder / "kernels", ignore_errors=True)

    def forget_results(self) -> None:
        """Remove all that the workflow and the commands wrote."""
        for name in ("results", ".snakemake"):
            shutil.rmtree(self.folder / name, ignore_errors=True)

    def run(self, module: str, *arguments: str) -> Cost:
        """Run `python -m module`, with the threads that a user's command would have."""
        environment = {name: value for name, value in os.environ.items() if "_NUM_THREADS" not in name}
        environment["PYTHONPATH"] = str(self.folder / "src")
        environment["NUMBA_CACHE_DIR"] = str(self.folder / "kernels")
        command = [sys.executable, "-m", module, *arguments]
        start = time.perf_counter()
        with self.log.open("w") as log:
            process = subprocess.Popen(command, cwd=self.folder, env=environment, stdout=log, stderr=log)
            _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise RuntimeError(f"{module} failed in {self.folder.name}:\n{self.log.read_text()[-2000:]}")
        return Cost(usage.ru_utime + usage.ru_stime, time.perf_counter() - start, peak_megabytes(usage))
