"""What the workflow's runs and jobs share: logging, and recovery from an interrupted run."""

import errno
import logging
import shutil
import socket
import sys
from functools import cache
from pathlib import Path
from types import TracebackType
from typing import IO

from fishref.errors import InputError
from fishref.output.atomic import PARTIAL

STATE = Path(".snakemake")
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
RESUME = "Free some space and run the same command again; finished results are kept."


def log_to(path: str) -> None:
    """Send this job's warnings and failure to its log. Bad input or a full disk also prints one line."""

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        logging.error("the job failed", exc_info=error)
        if isinstance(error, InputError):
            print(f"fishref: {error}", file=sys.stderr)
        elif isinstance(error, OSError) and error.errno in NO_ROOM:
            print(f"fishref: the disk is full ({error.strerror}). {RESUME}", file=sys.stderr)
        else:
            sys.__excepthook__(kind, error, trace)

    sys.excepthook = report
    logging.raiseExceptions = False  # a full disk has no room for the log either
    logging.basicConfig(filename=path, filemode="w", level=logging.INFO, format="%(levelname)s %(message)s")
    logging.captureWarnings(True)
    stay_visible()


def warn_if_full() -> None:
    """Print a warning if the disk is full, since Snakemake does not say so of its own records."""
    if shutil.disk_usage(".").free < 2**20:
        print(f"fishref: the disk is full (under 1 MB is left). {RESUME}", file=sys.stderr)


def stay_visible() -> None:
    """Hold a shared lock, so that a later run in this folder can see that this process is alive."""
    _lock(alone=False)


def recover(*folders: Path) -> None:
    """Clear Snakemake's lock and the partial files under `folders`, if no other run or job is alive."""
    locks, host = STATE / "locks", STATE / "host"
    # Some shared file systems lock within one machine only, so a run begun on another may be alive unseen.
    elsewhere = any(locks.glob("*")) and not (host.exists() and host.read_text() == socket.gethostname())
    if not elsewhere and _lock(alone=True):
        partial = [path for folder in folders for path in folder.rglob(f"{PARTIAL}*")]
        for path in [*locks.glob("*"), *partial]:
            shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
        try:
            host.write_text(socket.gethostname())
        except OSError as error:
            if error.errno not in NO_ROOM:
                raise
            raise InputError(f"the disk is full ({error.strerror}). {RESUME}") from None
    stay_visible()


def _lock(alone: bool) -> bool:
    """Take a lock that the system drops when this process ends: `alone`, or shared with other processes."""
    try:
        import fcntl

        fcntl.flock(_lock_file(), fcntl.LOCK_EX | fcntl.LOCK_NB if alone else fcntl.LOCK_SH)
    except (ImportError, OSError):  # held by another, or there are no such locks here
        return False
    return True


@cache
def _lock_file() -> IO[str]:
    STATE.mkdir(exist_ok=True)
    return (STATE / "alive").open("a+")
