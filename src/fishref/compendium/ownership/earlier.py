"""Results of fishref's first releases, which kept no checksums.

They are known by the logs, stocks and provenance that lie among them. A file counts as edited if it changed
after its job had ended.
"""

import os
from pathlib import Path
from typing import Any

from fishref.compendium.ownership.records import CHECKSUMS, RESULTS, is_job_log
from fishref.output.folders import is_plain_file

# It is dated to the earlier release's last job. Unlike a date in its text, that changes with the other
# files' when the folder is copied.
_LAST_JOB = CHECKSUMS.with_name("earlier-release")
_SECONDS_TO_FINISH = 60  # allowed from the start of the last job to its last file, or for copying the folder
_CLOCK_SECONDS = 1e-3  # an archive may round the times of files


class EarlierResults:
    """What an earlier release left under results/. `persistence` holds Snakemake's records of its jobs."""

    def __init__(self, persistence: Any) -> None:
        self.persistence = persistence
        self.last_job = _time_of_last_job()

    def remember(self) -> None:
        """Save the time of the last job, before this run's logs hide it."""
        CHECKSUMS.mkdir(parents=True, exist_ok=True)
        if self.last_job is not None and not _LAST_JOB.exists():
            _LAST_JOB.write_text("Some of these results are from a release that kept no checksums.\n")
            os.utime(_LAST_JOB, (self.last_job, self.last_job))

    def wrote(self, path: Path, output: Any, job: Any) -> bool:
        """Return whether the file `path`, which is or lies in this `output` of a `job`, is as it was left."""
        if self.last_job is None:
            return False
        changed = path.stat().st_mtime
        ended = self._end_of_job(output)
        if ended is not None:
            return changed <= ended + _CLOCK_SECONDS
        return _has_run(job) and changed <= self.last_job + _SECONDS_TO_FINISH

    def _end_of_job(self, output: Any) -> float | None:
        """Return when the job that made `output` ended, if Snakemake knows and the files kept their times."""
        metadata = self.persistence.metadata(output)
        if not metadata or metadata.get("endtime") is None:
            return None
        if not any("fishref" in Path(name).parts for name in metadata.get("input") or ()):
            return None  # every job of fishref's lists its code, so this was another workflow's
        ended = metadata.get("endtime")
        # A log is older than its job's end, unless the folder was copied since.
        logs = [Path(log) for log in metadata.get("log") or ()]
        if not logs or not all(log.is_file() and log.stat().st_mtime <= ended + 1 for log in logs):
            return None
        return float(ended)


def _time_of_last_job() -> float | None:
    """Return when an earlier release's last job wrote to its log, or None if none ran in this folder."""
    if _LAST_JOB.exists():
        return _LAST_JOB.stat().st_mtime
    if CHECKSUMS.exists():
        return None
    logs = [log for log in RESULTS.glob("logs/**/*.log") if is_job_log(log)]
    return max((log.stat().st_mtime for log in logs), default=None)


def _has_run(job: Any) -> bool:
    """Return whether this job, or the one that an earlier release had in its place, ran in this folder."""
    if any(is_job_log(Path(log)) for log in job.log):
        return True
    # Some rules have been renamed, and their logs with them.
    if not _starts_with(RESULTS / "tables/provenance.csv", b"kind,name,value\ncommit,fishref,"):
        return False
    stock = job.wildcards.get("stock")
    return stock is None or _starts_with(RESULTS / f"stocks/{stock}.json", b'{"format": "fishref-stock"')


def _starts_with(path: Path, start: bytes) -> bool:
    if not is_plain_file(path):
        return False
    with path.open("rb") as file:
        return file.read(len(start)) == start
