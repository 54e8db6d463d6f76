import json
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fishref
from fishref.output.storage import write_stock


@pytest.fixture
def hake_file(root):
    return root / "data/southern-hake/at_age.csv"


@pytest.fixture
def yearly_file(hake, tmp_path):
    hake.summary()[["ssb", "recruitment", "catch"]].to_csv(tmp_path / "yearly.csv")
    return tmp_path / "yearly.csv"


def test_recruitment_json_holds_flbrps_points(cli, hake_file, root):
    found = json.loads(cli("recruitment", hake_file, "--fbar-ages", "1-7", "--years", "1982-2022", "--json"))
    expected = pd.read_csv(root / "data/southern-hake/flbrp_reference_points.csv").query("start_year == 1982")
    fits = pd.DataFrame(found["fits"]).set_index("model").loc[expected["model"]]
    np.testing.assert_allclose(fits[["a", "fmsy", "msy"]], expected[["a", "fmsy", "msy"]], rtol=1e-4)


def test_production_agrees_with_the_library(cli, yearly_file, hake):
    [found] = json.loads(cli("production", yearly_file, "--model", "schaefer", "--json"))["fits"]
    summary = hake.summary()
    assert found["msy"] == pytest.approx(
        fishref.fit_production(summary["ssb"], summary["catch"], "schaefer").msy
    )


def test_a_mapped_column_is_read(cli, hake, tmp_path):
    hake.summary()[["ssb", "recruitment"]].rename(columns={"ssb": "Parents"}).to_csv(tmp_path / "odd.csv")
    found = json.loads(cli("check", tmp_path / "odd.csv", "--column", "ssb=Parents", "--json"))
    assert round(found["series"][0]["ssb"]) == 42376


def test_yearly_series_say_what_they_lack(cli, yearly_file):
    text = cli("check", yearly_file)
    assert "yes  stock-recruitment fit" in text
    assert re.search("no +age-based reference points: .* fishing_mortality at age", text)
    assert "No reference points" in cli("recruitment", yearly_file)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["recruitment", "--model", "riker"], "did you mean 'ricker'"),
        (["recruitment", "--level", "95"], "level must lie between 0 and 1"),
        (["production", "--level", "95"], "level must lie between 0 and 1"),
        (["production", "--years", "1900-2000"], "covers 1982-2023"),
        (["check", "--fbar-ages", "young"], "--fbar-ages: give FIRST-LAST"),
    ],
)
def test_bad_input_is_one_line_and_exit_2(cli, hake_file, arguments, cause):
    [line] = cli(*arguments, hake_file, status=2).splitlines()
    assert cause in line


def test_run_names_a_misspelt_key(cli, tmp_path):
    (tmp_path / "mine.yaml").write_text("sed: 2")
    assert "did you mean 'seed'" in cli("run", "--configfile", tmp_path / "mine.yaml", status=2)


def test_help_loads_no_numerical_library():
    code = "import sys, fishref.cli.main; print({'numpy', 'pandas', 'snakemake'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_report_is_self_contained_and_keeps_a_name_as_text(cli, hake, tmp_path):
    write_stock(replace(hake, name="<script>$cod$</script>"), tmp_path / "stock.json")
    cli("report", tmp_path / "stock.json", "--out", tmp_path / "out")
    page = (tmp_path / "out/index.html").read_text()
    assert "<script>" not in page
    assert "&lt;script&gt;$cod$" in page
    assert "Kobe" in page
    assert set(re.findall(r'src="(\w+)', page)) == {"data"}
    assert all((tmp_path / "out" / link).is_file() for link in re.findall(r'href="([^#"][^"]*)"', page))


def test_the_report_warns_of_weak_data(cli, tmp_path):
    rng = np.random.default_rng(1)
    ssb = rng.uniform(1000, 1500, 12)
    simulated = {"year": range(2000, 2012), "ssb": ssb, "rec": ssb**2 * rng.lognormal(0, 0.01, 12)}
    pd.DataFrame(simulated).to_csv(tmp_path / "weak.csv", index=False)
    cli("report", tmp_path / "weak.csv", "--recruitment-age", "0", "--out", tmp_path)
    warnings = " ".join(pd.read_csv(tmp_path / "checklist.csv").query("not passed")["text"])
    assert "little contrast" in warnings
    assert "no density dependence" in warnings
    assert "Not possible: a production fit needs catch" in (tmp_path / "index.html").read_text()


def test_the_report_never_overwrites_its_input(cli, hake, tmp_path):
    hake.summary()[["ssb"]].to_csv(tmp_path / "data_series.csv")
    assert "would overwrite" in cli("report", tmp_path / "data_series.csv", "--out", tmp_path, status=2)
    assert [path.name for path in tmp_path.iterdir()] == ["data_series.csv"]


@pytest.mark.parametrize("power", [1.2, -0.5])
def test_curves_with_no_fmsy_or_no_fcrash_still_give_a_status_table(cli, hake, tmp_path, power):
    recruits = 2e5 * (hake.summary()["ssb"].to_numpy() / 1e4) ** power
    write_stock(replace(hake, series={"recruitment": recruits}), tmp_path / "odd.json")
    found = json.loads(cli("recruitment", tmp_path / "odd.json", "--model", "beverton-holt", "--json"))
    assert (found["status"][0]["b_ratio"] is None) == (power > 1)
    assert found["fits"][0]["fcrash"] is None


def test_an_fmsy_interval_of_no_width_is_explained(cli, reference):
    path = reference / "examples/flstock/nhke_FLStock.RData"
    printed = cli("recruitment", path, "--name", "stk", "--model", "segmented", "--model", "ricker")
    assert "Under Segmented, Fmsy is Fmax" in printed
    assert "Under Ricker" not in printed


def test_an_msy_far_beyond_the_data_is_flagged(cli, reference):
    printed = cli("production", reference / "examples/sag/cod.27.7e-k.csv")
    assert "Bmsy is 22.8 times the largest value seen" in printed


def test_a_short_history_gives_open_limits_and_no_safe_segmented_fmsy(cli, reference):
    found = json.loads(cli("recruitment", reference / "examples/ss3/simple-3.30.sso.gz", "--json"))
    upper = {(row["model"], row["quantity"]): row["upper"] for row in found["intervals"]}
    assert upper["generalised-beverton-holt", "a"] == upper["generalised-beverton-holt", "b"] == "Infinity"
    assert [text[:14] for text in found["warnings"] if "Fmsy is at Fcrash" in text] == ["Segmented Fmsy"]
