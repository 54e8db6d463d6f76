"""Runs that are killed or fill the disk, each at a chosen write, and then resumed."""

import fcntl
import os
import shlex
import signal
import socket
import subprocess
import sys

import pytest
import yaml

from fishref.output.atomic import replacing_folder

SMALL = {"recruitment": {"models": ["ricker"], "cvs": [0.4], "replicates": 20}}
RUN = [sys.executable, "-m", "fishref", "run", "results/tables/recruitment_cv.csv"]
RUN += ["--configfile", "small.yaml"]
PRIVATE = ["unshare", "--map-root-user", "--mount"]

# Python imports this at start-up, so it strikes inside the job that writes the first table of results.
ACCIDENT = """
import os, resource, signal, sys

def strike(event, arguments):
    if event not in ("open", "os.rename") or ".partial-" not in str(arguments[0]):
        return
    if not str(arguments[0]).endswith("recruitment_cv.csv"):
        return
    match event, os.environ["ACCIDENT"]:
        case "os.rename", "freeze":
            os.killpg(0, signal.SIGSTOP)
        case "open", "limit":
            resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))
        case "open", "fill":
            with open("filler", "wb", buffering=0) as filler:
                filler.write(bytes(20 * 2**20))

sys.addaudithook(strike)
"""


def prepared(folder):
    (folder / "small.yaml").write_text(yaml.safe_dump(SMALL))
    (folder / "sitecustomize.py").write_text(ACCIDENT)
    return folder


def accident(folder, kind):
    paths = filter(None, [str(folder), os.environ.get("PYTHONPATH")])
    return {"PYTHONPATH": os.pathsep.join(paths), "ACCIDENT": kind}


def run(folder, command, **environment):
    return subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True, text=True)


def results(folder):
    """Every file but the logs, hidden ones included."""
    paths = (path.relative_to(folder) for path in (folder / "results").rglob("*") if path.is_file())
    return {path: (folder / path).read_bytes() for path in paths if "logs" not in path.parts}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = prepared(tmp_path_factory.mktemp("clean"))
    done = run(folder, [*RUN, "--cores", "1"])
    assert done.returncode == 0, done.stderr
    return results(folder)


def test_a_run_on_two_cores_keeps_its_lock_while_alive_and_resumes_once_killed(clean, tmp_path):
    command = [*RUN, "--cores", "2"]
    environment = os.environ | accident(prepared(tmp_path), "freeze")
    first = subprocess.Popen(command, cwd=tmp_path, env=environment, start_new_session=True)
    assert os.WIFSTOPPED(os.waitpid(first.pid, os.WUNTRACED)[1])
    try:
        second = run(tmp_path, command)
    finally:
        os.killpg(first.pid, signal.SIGKILL)
        first.wait()
    assert second.returncode and "cannot be locked" in second.stderr
    with (tmp_path / ".snakemake/alive").open() as alive:
        fcntl.flock(alive, fcntl.LOCK_EX)  # waits until the last of its processes has gone

    left = results(tmp_path)
    whole = {path: content for path, content in left.items() if not path.name.startswith(".partial-")}
    assert len(whole) < len(left) and whole.items() < clean.items()
    stock = tmp_path / "results/stocks/studied/southern-hake.json"
    written = stock.stat().st_mtime_ns

    resumed = run(tmp_path, command)
    assert resumed.returncode == 0, resumed.stderr
    assert results(tmp_path) == clean
    assert stock.stat().st_mtime_ns == written


def test_a_run_that_fills_the_disk_says_so_and_resumes(clean, tmp_path):
    (prepared(tmp_path) / "disk").mkdir()
    mount = "mount -t tmpfs -o size=16m tmpfs disk"
    small_disk = run(tmp_path, ["sh", "-c", f"{shlex.join(PRIVATE)} {mount}"]).returncode == 0
    settings = accident(tmp_path, "fill" if small_disk else "limit")
    variables = [f"{name}={value}" for name, value in settings.items()]
    script = f"""
        {mount if small_disk else ""}
        cp small.yaml disk && cd disk
        {shlex.join(["env", *variables, *RUN])} 2>&1 | cat > ../failure.txt
        mkdir ../failed && cp -r results ../failed
        rm -f filler
        {shlex.join(RUN)} && cp -r results ..
    """
    resumed = run(tmp_path, [*PRIVATE * small_disk, "sh", "-c", script])
    assert resumed.returncode == 0, resumed.stderr
    assert "fishref: the disk is full" in (tmp_path / "failure.txt").read_text()
    assert results(tmp_path / "failed").items() < clean.items()
    assert results(tmp_path) == clean


@pytest.mark.parametrize(("host", "kept"), [(socket.gethostname(), False), ("another-node", True)])
def test_only_the_lock_of_a_run_begun_on_this_machine_is_cleared(tmp_path, host, kept):
    left = [tmp_path / ".snakemake/locks/0.output.lock", tmp_path / "results/.partial-fishref-book/page.html"]
    for path in left:
        path.parent.mkdir(parents=True)
        path.touch()
    (tmp_path / ".snakemake/host").write_text(host)
    code = (
        "from pathlib import Path; from fishref.compendium.recovery import recover; recover(Path('results'))"
    )
    assert run(tmp_path, [sys.executable, "-c", code]).returncode == 0
    assert [path.exists() for path in left] == [kept, kept]


def test_a_folder_is_replaced_whole_or_not_at_all(tmp_path):
    def write(name, fail=False):
        with replacing_folder(tmp_path / "book") as folder:
            (folder / name).touch()
            if fail:
                raise KeyboardInterrupt
        return listing()

    def listing():
        return sorted(path.name for path in tmp_path.rglob("*"))

    assert write("first") == ["book", "first"]
    with pytest.raises(KeyboardInterrupt):
        write("second", fail=True)
    assert listing() == ["book", "first"]
    assert write("third") == ["book", "third"]
