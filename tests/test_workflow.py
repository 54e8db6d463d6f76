"""The workflow, run on a copy of the checkout so that its code can be edited."""

import os
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest
import yaml

TABLE = "results/tables/recruitment_cv.csv"
FIGURE = "results/figures/southern-hake_series.png"
SMALL = {"recruitment": {"models": ["ricker"], "cvs": [0.4], "replicates": 20}}


class Checkout:
    def __init__(self, root, folder):
        self.folder = folder
        for name in ("src", "workflow", "config", "data", "book", "profiles"):
            shutil.copytree(root / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
        for name in ("Snakefile", "environment.yml"):
            shutil.copy(root / name, folder)

    def run(self, config, *arguments, cores=1, check=True):
        (self.folder / "test.yaml").write_text(yaml.safe_dump(config))
        command = [
            sys.executable,
            "-m",
            "snakemake",
            *arguments,
            "--cores",
            str(cores),
            "--configfile",
            "test.yaml",
        ]
        environment = {**os.environ, "PYTHONPATH": str(self.folder / "src")}
        done = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True)
        assert (done.returncode == 0) == check, done.stderr
        return done.stdout + done.stderr

    def pending(self, config):
        return set(
            re.findall(r"^(?:local)?rule (\w+):", self.run(config, TABLE, FIGURE, "--dry-run"), re.MULTILINE)
        )

    def edit(self, module):
        with (self.folder / "src/fishref" / module).open("a") as file:
            file.write("# edited\n")


@pytest.fixture
def checkout(root, tmp_path):
    return Checkout(root, tmp_path)


def test_an_edit_reruns_what_depends_on_it_and_no_more(checkout):
    checkout.run(SMALL, TABLE, FIGURE)
    assert checkout.pending({**SMALL, "production": {"resamples": 7}}) == set()
    from_refit = {"refit_recruitment", "summarise_recruitment", "gather_recruitment"}
    assert checkout.pending({**SMALL, "seed": 2}) == {"simulate_recruitment", *from_refit}
    checkout.edit("figures/style.py")
    assert checkout.pending(SMALL) == {"draw_stock"}
    checkout.edit("recruitment/history.py")
    assert checkout.pending(SMALL) == {"draw_stock", "simulate_recruitment", *from_refit}


def test_a_scenario_does_not_depend_on_cores_or_on_the_others(checkout):
    checkout.run(SMALL, TABLE)
    alone = pd.read_csv(checkout.folder / TABLE)
    shutil.rmtree(checkout.folder / "results")
    checkout.run({"recruitment": {**SMALL["recruitment"], "cvs": [0.6, 0.4]}}, TABLE, cores=2)
    together = pd.read_csv(checkout.folder / TABLE).query("recruitment_cv == 0.4").reset_index(drop=True)
    assert list(alone)[:6] == ["stock", "start_year", "model", "recruitment_cv", "quantity", "cv"]
    pd.testing.assert_frame_equal(alone, together, check_exact=True)


def test_a_misspelt_key_stops_the_run_with_its_name(checkout):
    message = checkout.run({"recruitmnet": {}}, "--dry-run", check=False)
    assert "unknown key 'recruitmnet'; did you mean 'recruitment'?" in message
    assert "Traceback" not in message


COUNT_THREADS = """
import numpy, pyarrow, scipy.linalg, threadpoolctl
from fishref.compiled import threads

pools = [pool["num_threads"] for pool in threadpoolctl.threadpool_info()]
print("threads in use:", {threads(), pyarrow.cpu_count(), *pools})
"""


def test_a_job_keeps_to_its_threads(checkout, monkeypatch):
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        monkeypatch.setenv(name, "2")
    (checkout.folder / "count.py").write_text(COUNT_THREADS)
    with (checkout.folder / "Snakefile").open("a") as file:
        file.write('\nrule count:\n    script:\n        "count.py"\n')
    assert "threads in use: {1}" in checkout.run(SMALL, "count", cores=2)
    # numba's own pool would ignore the limit.
    sources = [path.read_text() for path in (checkout.folder / "src").rglob("*.py")]
    assert not any("parallel=True" in source for source in sources)


def test_the_slurm_profile_names_real_rules_and_its_groups_can_be_scheduled(checkout):
    profile = yaml.safe_load((checkout.folder / "profiles/slurm/config.yaml").read_text())
    text = "".join(path.read_text() for path in (checkout.folder / "workflow/rules").glob("*.smk"))
    rules = set(re.findall(r"^(?:use )?rule (?:\w+ as )?(\w+)", text, re.MULTILINE))
    assert {*profile["groups"], *profile["set-resources"]} <= rules
    assert {rule for rule in rules if rule.startswith("draw_")} <= set(profile["groups"])
    plan = checkout.run(SMALL, "--profile", "profiles/slurm", "--dry-run", cores=4)
    assert "Group job figures" in plan
