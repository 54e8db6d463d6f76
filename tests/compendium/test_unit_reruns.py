"""A stock's unit of mass reaches its figures, and none of the studies."""

import subprocess
import sys

import yaml


def test_a_change_of_unit_redraws_but_reruns_no_study(root, tmp_path):
    tables = [f"results/tables/southern-hake_{name}.csv" for name in ("advice_ices", "recruitment_cv")]
    figure = "results/figures/southern-hake_series.svg"

    def run(unit):
        config = {
            "stocks": {"southern-hake": {"mass_unit": unit}},
            "stochastic": {"replicates": 30},
            "recruitment": {"models": ["ricker"], "cvs": [0.4], "replicates": 20},
        }
        (tmp_path / "test.yaml").write_text(yaml.safe_dump(config))
        options = ["--snakefile", root / "Snakefile", "--cores", "1", "--configfile", "test.yaml"]
        subprocess.run(
            [sys.executable, "-m", "snakemake", *tables, figure, *options], cwd=tmp_path, check=True
        )
        return [(tmp_path / table).stat().st_mtime_ns for table in tables]

    written = run(None)
    assert ">SSB<" in (tmp_path / figure).read_text(encoding="utf-8")
    assert run("kt") == written
    assert ">SSB (kt)<" in (tmp_path / figure).read_text(encoding="utf-8")
