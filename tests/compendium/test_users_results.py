"""The workflow replaces only what it wrote."""

import os
import shutil
import subprocess
import sys
import time

import pytest
import yaml

from fishref.compendium.book.files import book_folder
from fishref.errors import InputError

SERIES = "results/tables/cod_series.csv"
REPORT = "results/reports/cod"


@pytest.fixture
def run(root, hake, tmp_path):
    """Runs the workflow on one yearly table, checks whether it succeeds, and gives what it printed."""
    hake.summary()[["ssb"]].to_csv(tmp_path / "cod.csv")
    stocks = {"southern-hake": None, "cod": {"path": "cod.csv"}}
    (tmp_path / "mine.yaml").write_text(yaml.safe_dump({"stocks": stocks}))

    def start(*arguments, succeeds=True, plain=False):
        program = ["snakemake", "--snakefile", root / "Snakefile"] if plain else ["fishref", "run"]
        command = [sys.executable, "-m", *program, *arguments, "--cores", "1", "--configfile", "mine.yaml"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode == 0) == succeeds, done.stderr
        assert "Traceback" not in done.stderr
        return done.stdout + done.stderr

    return start


def put(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("mine")


def snapshot(folder):
    """Every file outside Snakemake's own folder."""
    files = [path for path in folder.rglob("*") if path.is_file() and ".snakemake" not in path.parts]
    return {path: path.read_bytes() for path in files}


def test_the_users_files_stop_the_run_before_any_job(run, tmp_path):
    mine = [SERIES, f"{REPORT}/checklist.csv", "results/logs/prepare_stock/cod.log"]
    mine += ["results/book/data.html", "results/book-source/notes.txt"]
    put(tmp_path, *mine, f"{REPORT}/notes.txt", "results/book/notes.txt")
    before = snapshot(tmp_path)
    message = run("--forceall", plain=True, succeeds=False)
    assert f"since: {', '.join(sorted(mine, key=lambda name: name.split('/')))}. " in message
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("plain", [False, True])
def test_a_users_page_does_not_pass_for_a_finished_report(run, tmp_path, plain):
    put(tmp_path, f"{REPORT}/index.html")
    assert f"since: {REPORT}/index.html. " in run(REPORT, plain=plain, succeeds=False)


def test_an_edited_table_is_given_up_only_on_request(run, tmp_path):
    run(SERIES)
    written = (tmp_path / SERIES).read_text()
    put(tmp_path, SERIES)
    assert SERIES in run(SERIES, "--force", plain=True, succeeds=False)
    run(SERIES, "--force", "--config", "overwrite=true", plain=True)
    assert (tmp_path / SERIES).read_text() == written

    # Nothing is out of date, so the table is rewritten only if Snakemake gets the flag too.
    put(tmp_path, SERIES)
    run(SERIES, "--force", "--config", "seed=2")
    assert (tmp_path / SERIES).read_text() == written


def test_a_note_in_a_reports_folder_survives_and_an_input_there_is_never_given_up(run, tmp_path):
    put(tmp_path, f"{REPORT}/notes.txt", f"{REPORT}/data_series.csv")
    run(f"{REPORT}/", "--force")
    assert (tmp_path / REPORT / "data_series.csv").read_text().startswith("year,ssb")
    run(REPORT, "--forcerun", "report_stock", plain=True)
    assert (tmp_path / REPORT / "notes.txt").read_text() == "mine"

    shutil.copy(tmp_path / "cod.csv", tmp_path / REPORT / "data_series.csv")
    (tmp_path / "mine.yaml").write_text(f"stocks: {{cod: {{path: {REPORT}/data_series.csv}}}}")
    assert "name as data" in run(REPORT, "--force", succeeds=False)


def test_a_dry_run_clears_nothing_and_a_real_one_only_fishrefs_scratch(run, tmp_path):
    mine = ["results/old/.partial-draft/text", "downloads/.partial-survey.csv", "results/.partial-2024-a.csv"]
    scratch = "results/tables/.partial-fishref-1-a.csv"
    put(tmp_path, *mine, scratch)
    before = snapshot(tmp_path)
    run(SERIES, "--dry-run")
    assert snapshot(tmp_path) == before
    run(SERIES)
    assert all((tmp_path / name).exists() for name in mine)
    assert not (tmp_path / scratch).exists()


@pytest.mark.parametrize("with_snakemakes_records", [True, False])
def test_results_without_checksums_are_known_unless_edited(run, tmp_path, with_snakemakes_records):
    run(SERIES)
    shutil.rmtree(tmp_path / "results/.fishref")
    if not with_snakemakes_records:
        shutil.rmtree(tmp_path / ".snakemake")
    written = (tmp_path / SERIES).stat().st_mtime
    os.utime(tmp_path / SERIES, (written + (1 if with_snakemakes_records else 100),) * 2)
    assert f"since: {SERIES}. " in run(SERIES, "--forceall", succeeds=False)
    os.utime(tmp_path / SERIES, (written, written))
    run(SERIES, "--forceall")


def test_a_different_file_under_a_data_sets_name_is_not_replaced(run, tmp_path):
    put(tmp_path, "downloads/icesdata.RData")
    (tmp_path / "empty").mkdir()
    message = run("sources", "--config", "sources_from=empty", succeeds=False)
    assert "since: downloads/icesdata.RData. " in message


def test_a_book_without_a_manifest_is_replaced_around_the_users_files(tmp_path):
    book = {
        "searchindex.js": 'Search.setIndex({"docnames": ["index", "gone"]})',
        "index.html": "By The fishref developers",
        "gone.html": '<img src="_images/gone.png">',
        "_images/gone.png": "",
        "_static/scripts/gone.js": "",
    }
    mine = ["notes.html", "_images/photo.png", "reports/cod/notes.txt"]
    put(tmp_path, *book, *mine)
    for name, text in book.items():
        (tmp_path / name).write_text(text)
    for name in [*book, *mine]:
        os.utime(tmp_path / name, (time.time() - 3600,) * 2)
    put(tmp_path, "_static/mine.css")

    with pytest.raises(InputError, match=r"notes\.html"):
        book_folder(tmp_path, ["notes.html"]).check()
    with book_folder(tmp_path).writing() as site:
        put(site, "index.html")
    left = {
        path.relative_to(tmp_path).as_posix() for path in snapshot(tmp_path) if ".fishref" not in path.parts
    }
    assert left == {"index.html", "_static/mine.css", *mine}
    assert not (tmp_path / "_static/scripts").exists()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("seed: 2024-13-45", "not valid YAML"),
        ("seed: " + "[" * 5000 + "]" * 5000, "nested too deeply"),
        ("stocks: &a {cod: *a}", "contains itself"),
        ("seed: 1\nseed: 2", "a second time"),
    ],
    ids=["date", "deep", "circular", "twice"],
)
def test_a_bad_config_is_refused_in_one_line(cli, tmp_path, text, cause):
    (tmp_path / "bad.yaml").write_text(text)
    assert cause in cli("run", "--configfile", tmp_path / "bad.yaml", status=2)
