"""A command with --out replaces only what fishref wrote, and its folder holds one whole run."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

from fishref.analyses.findings import Findings
from fishref.analyses.page import write_page
from fishref.analyses.page_files import page_folder
from fishref.analyses.sections import Section
from fishref.errors import InputError

RELEASED = Path(__file__).parents[1] / "released"
STOCK = RELEASED / "stock-v1.json"
COMMANDS = {
    "report": [STOCK, "--environment", RELEASED / "climate.csv", "--tac", 100],
    "xsa": [STOCK, "--tuning", RELEASED / "survey.csv", "--peels", 1],
    "growth": [RELEASED / "fish.csv"],
    "depletion": [RELEASED / "monthly.csv", "--model", "depletion"],
}
WORK = {
    "report": "fishref.analyses.report.options_for",
    "xsa": "fishref.methods.assessment.xsa_fit.fit_xsa",
    "growth": "fishref.analyses.growth.tables.analyse_growth",
    "depletion": "fishref.analyses.depletion.tables.analyse_depletion",
}
COD_TABLES = ("points", "catch_options", "advised_catch", "forecast_inputs")
COD_FILES = {"index.html", "checklist.csv", *(f"advice_{name}.csv" for name in COD_TABLES)}
SOLE_FILES = {"index.html", "checklist.csv", "advice_points.csv", "advice_status.csv"}


def write(folder, stock, **options):
    """Write a small page, every table of which names its stock."""
    names = COD_TABLES if stock == "cod" else ("points", "status")
    tables = {name: pd.DataFrame({"stock": [stock]}) for name in names}
    output = page_folder("report", folder, **options)
    output.check()
    write_page(stock, [Section("advice", "", Findings(tables))], output)


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.is_file()}


def stocks_of_tables(folder):
    return {text.split()[1] for name, text in contents(folder).items() if name.startswith("advice_")}


def without_manifest(folder):
    """Leave the folder as the first releases did, an hour ago."""
    shutil.rmtree(folder / ".fishref")
    for path in folder.iterdir():
        os.utime(path, (time.time() - 3600,) * 2)


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_stops_before_its_work_and_names_the_obstacle(cli, tmp_path, monkeypatch, command):
    monkeypatch.setattr(WORK[command], lambda *_, **__: pytest.fail("the work began"))
    (tmp_path / "index.html").write_text("mine")

    message = cli(command, *COMMANDS[command], "--out", tmp_path, status=2)
    assert str(tmp_path / "index.html") in message and "--force" in message
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]

    message = cli(command, *COMMANDS[command], "--out", tmp_path / "index.html/a/b", status=2)
    assert f"{tmp_path / 'index.html'} is a file" in message

    monkeypatch.setattr(os, "access", lambda path, mode: not mode & os.W_OK)  # root may write anywhere
    assert f"{tmp_path} is read-only" in cli(command, *COMMANDS[command], "--out", tmp_path / "a", status=2)


@pytest.mark.parametrize("command", COMMANDS)
def test_force_replaces_a_users_page_and_every_name_was_known_beforehand(cli, tmp_path, command):
    (tmp_path / "index.html").write_text("mine")
    cli(command, *COMMANDS[command], "--out", tmp_path, "--force")
    assert "Made by fishref" in (tmp_path / "index.html").read_text(encoding="utf-8")
    assert set(contents(tmp_path)) <= set(page_folder(command, tmp_path).names)


@pytest.mark.parametrize("earlier_release", [False, True])
def test_a_second_page_removes_the_firsts_tables_and_nothing_else(tmp_path, earlier_release):
    write(tmp_path, "cod")
    mine = {"notes.txt": "mine", "advice_forecast_inputs_edited.csv": "mine", ".partial-1-notes": "mine"}
    for name, text in mine.items():
        (tmp_path / name).write_text(text)
    if earlier_release:
        without_manifest(tmp_path)
    write(tmp_path, "sole")
    assert set(contents(tmp_path)) == SOLE_FILES | set(mine)
    assert mine.items() <= contents(tmp_path).items()


def test_the_mixture_that_an_earlier_release_left_is_cleared(tmp_path):
    write(tmp_path / "mixed", "cod")
    write(tmp_path / "sole", "sole")
    shutil.copytree(tmp_path / "sole", tmp_path / "mixed", dirs_exist_ok=True)
    without_manifest(tmp_path / "mixed")
    write(tmp_path / "mixed", "sole")
    assert set(contents(tmp_path / "mixed")) == SOLE_FILES


@pytest.mark.parametrize("earlier_release", [False, True])
@pytest.mark.parametrize("name", ["advice_forecast_inputs.csv", "advice_points.csv", "index.html"])
def test_an_edited_file_is_the_users(tmp_path, earlier_release, name):
    write(tmp_path, "cod")
    if earlier_release:
        without_manifest(tmp_path)
    with (tmp_path / name).open("a") as file:
        file.write("edited\n")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=name):
        write(tmp_path, "sole")
    assert contents(tmp_path) == before
    write(tmp_path, "sole", force=True)
    assert set(contents(tmp_path)) == SOLE_FILES


def test_not_even_force_gives_up_an_input_or_a_folder(tmp_path):
    write(tmp_path, "cod")
    with pytest.raises(InputError, match="would overwrite"):
        write(tmp_path, "cod", inputs=[tmp_path / "advice_forecast_inputs.csv"], force=True)
    (tmp_path / "advice_status.csv").mkdir()
    with pytest.raises(InputError, match="is a folder"):
        write(tmp_path, "sole", force=True)


def test_an_assessed_stock_survives_a_page_that_reads_it(cli, tmp_path):
    cli("xsa", *COMMANDS["xsa"], "--out", tmp_path)
    write(tmp_path, "sole", inputs=[tmp_path / "stock.json"])
    assert set(contents(tmp_path)) == SOLE_FILES | {"stock.json"}
    cli("xsa", *COMMANDS["xsa"], "--out", tmp_path)


def test_a_clash_that_arises_during_the_work_costs_no_file(tmp_path):
    with (
        pytest.raises(InputError, match=r"new\.csv"),
        page_folder("report", tmp_path).writing() as new_folder,
    ):
        (new_folder / "new.csv").write_text("fishref's")
        (tmp_path / "new.csv").write_text("mine")
    assert contents(tmp_path) == {"new.csv": "mine"}


def test_a_manifest_cannot_reach_outside_its_folder(tmp_path):
    write(tmp_path / "report", "cod")
    shutil.copy(tmp_path / "report/checklist.csv", tmp_path)
    manifest = tmp_path / "report/.fishref/files.json"
    document = json.loads(manifest.read_text())
    document["files"]["../checklist.csv"] = document["files"]["checklist.csv"]
    manifest.write_text(json.dumps(document))
    write(tmp_path / "report", "sole")
    assert (tmp_path / "checklist.csv").exists()


def write_until_signal(folder, step, kind):
    """Write sole's page in a process that gets a signal before its `step`th rename or removal."""
    child = os.fork()
    if child:
        return os.waitpid(child, 0)[1]
    steps = iter(range(10_000))

    def strike(event, _):
        if event in ("os.rename", "os.remove") and next(steps) == step:
            os.kill(os.getpid(), kind)

    status = 1
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job ignores it
        sys.addaudithook(strike)
        write(folder, "sole")
        status = 0
    finally:
        os._exit(status)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("earlier_release", [False, True])
@pytest.mark.parametrize("kind", ["SIGKILL", "SIGINT", "SIGTERM"])
def test_a_kill_at_any_step_leaves_no_mixture_and_the_next_run_needs_no_force(
    tmp_path, kind, earlier_release
):
    for step in range(100):
        folder = tmp_path / str(step)
        write(folder, "cod")
        if earlier_release:
            without_manifest(folder)
        if write_until_signal(folder, step, getattr(signal, kind)) == 0:
            break
        assert len(stocks_of_tables(folder)) <= 1
        if kind != "SIGKILL" or (folder / "index.html").exists():
            (stock,) = stocks_of_tables(folder)
            assert f"<h1>{stock}</h1>" in contents(folder)["index.html"]
            assert set(contents(folder)) == (COD_FILES if stock == "cod" else SOLE_FILES)
        write(folder, "cod")
        assert set(contents(folder)) == COD_FILES
        assert not (folder / ".fishref/scratch").exists()
    assert len(COD_FILES) + len(SOLE_FILES) < step < 99


def test_runs_at_once_all_succeed_and_leave_one_of_them(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda stock: write(tmp_path, stock), ["cod", "sole"] * 10))
    (stock,) = stocks_of_tables(tmp_path)
    assert set(contents(tmp_path)) == (COD_FILES if stock == "cod" else SOLE_FILES)


NO_CACHE_FOLDER = """
from numba.core.caching import _CacheLocator
from fishref.core.compiled import kernel

def refuse(self):
    raise PermissionError

_CacheLocator.ensure_cache_path = refuse

@kernel
def doubled(value):
    return 2 * value

print(doubled(21))
"""


def test_a_kernel_runs_where_no_folder_can_hold_its_cache(tmp_path):
    (tmp_path / "script.py").write_text(NO_CACHE_FOLDER)
    assert subprocess.check_output([sys.executable, tmp_path / "script.py"], text=True) == "42\n"
