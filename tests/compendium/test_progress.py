"""What a run prints."""

import io
import os
import pty
import re
import subprocess
import sys
import time

import pytest

from fishref.compendium.progress.display import Bar, PlainLines, display_for
from fishref.compendium.progress.tally import Job, Tally
from fishref.compendium.recovery import logged_cause

STOCK = "results/stocks/southern-hake.json"


def snakemake(root, *arguments):
    return [sys.executable, "-m", "snakemake", "--snakefile", root / "Snakefile", "--cores", "1", *arguments]


def test_the_time_left_follows_the_runs_own_pace():
    tally = Tally({"cover_production": 5, "write_book": 1}, slots=2)
    tally.start(1, Job("cover_production", "", start=0))
    tally.start(2, Job("cover_production", "", start=18))
    assert tally.seconds_left(now=20) is None
    tally.finish(1, now=30)
    # Jobs take twice their typical time: 18 s of the running one, three of 30 s and the book's 50 s.
    assert tally.seconds_left(now=30) == 79
    tally.slots = 1
    assert (tally.seconds_left(now=30), tally.done, tally.total) == (158, 1, 6)


def test_a_terminal_shows_the_jobs_done_the_time_left_and_what_is_running():
    stream = io.StringIO()
    assert type(display_for(stream)) is PlainLines
    tally = Tally({"fit": 4}, slots=1)
    for number in range(3):
        tally.start(number, Job("fit", "", start=time.time()))
    tally.finish(0, now=time.time() + 60)
    bar = Bar(stream)
    bar.update(tally)
    bar.close()
    assert re.search(r"1/4 jobs, about 3 min left. Running 2 of fit", stream.getvalue())


def test_the_cause_is_the_last_error_in_the_log(tmp_path):
    log = tmp_path / "job.log"
    assert logged_cause(log) is None
    first = "ERROR the job failed\nTraceback (most recent call last):\n  File x\nKeyError: 'a'\n\n"
    log.write_text(first + "Traceback (most recent call last):\n  File y\n    f()\nValueError: two\nlines\n")
    assert logged_cause(log) == "ValueError: two\nlines"


def test_a_pipe_gets_one_line_a_job_and_a_failure_ends_with_its_cause_and_log(root, tmp_path):
    def printed(*arguments):
        return subprocess.run(
            snakemake(root, *arguments), cwd=tmp_path, capture_output=True, text=True
        ).stderr

    text = printed(STOCK)
    assert re.findall(r"^\[(\d/\d)\] (.*) \(\d+ s\)$", text, re.MULTILINE) == [
        ("1/2", "prepare_stock southern-hake"),
        ("2/2", "label_stock southern-hake"),
    ]
    assert ".py" not in text

    (tmp_path / "bad.csv").write_text("")
    (tmp_path / "bad.yaml").write_text("stocks: {cod: {path: bad.csv}}")
    *_, cause, log = printed("results/stocks/cod.json", "--configfile", "bad.yaml").splitlines()
    assert cause == "prepare_stock cod failed: bad.csv: the file is empty"
    assert "the file is empty" in (tmp_path / log.removeprefix("Its log is ")).read_text()


def test_a_real_terminal_gets_the_bar_and_its_cursor_back(root, tmp_path):
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "100"}
    process = subprocess.Popen(snakemake(root, STOCK), cwd=tmp_path, stderr=theirs, env=environment)
    os.close(theirs)
    text = b""
    with pytest.raises(OSError, match="Input/output"):  # which is how Linux ends a terminal
        while True:
            text += os.read(ours, 4096)
    assert process.wait() == 0
    assert b"Running prepare_stock" in text and b"[1/2]" not in text
    assert text.rfind(b"\x1b[?25h") > text.rfind(b"\x1b[?25l")
