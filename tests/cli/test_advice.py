import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fishref.analyses.advice.tables import analyse_advice
from fishref.analyses.sections import Options
from fishref.output.storage import write_stock


def test_advice_gives_the_rules_catch_inside_its_interval_with_the_agreed_points(cli, root):
    flags = [
        "--fbar-ages",
        "1-7",
        "--agreed",
        "fmsy=0.221",
        "--tac",
        "9000",
        "--intermediate-catch",
        "8000",
        "--json",
    ]
    result = json.loads(cli("advice", root / "data/southern-hake/at_age.csv", *flags))
    points, options = (
        pd.DataFrame(result[name]).set_index(key)
        for name, key in (("points", "point"), ("catch_options", "option"))
    )
    (advised,) = result["advised_catch"]
    assert advised["lower"] < advised["catch"] == options["catch"]["MSY advice rule"] < advised["upper"]
    assert (
        points["agreed"]["fmsy"],
        result["intermediate_year"][0]["catch"],
        options["catch"]["TAC +15%"],
    ) == pytest.approx((0.221, 8000, 10350))
    assert f"Use Fmsy = {points['estimate']['fmsy']:.3f}" in result["notes"][0]


def test_the_words_follow_the_numbers(hake):
    well, depleted = (analyse_advice(hake, Options(blim=blim, replicates=30)) for blim in (4000, 60_000))
    assert "below is under 1%" in " ".join(well.notes) and "F cut" not in " ".join(well.notes)
    assert "below is over 99%" in " ".join(depleted.notes)
    far = analyse_advice(replace(hake, agreed={"blim": 40_000}), Options(blim=4000, replicates=30))
    assert "0.10 times the agreed value" in far.warnings[0]


def test_cautions_name_a_hopeful_forecast_and_a_blim_above_ssbmsy(hake):
    numbers = hake.tables["numbers"].copy()
    numbers[:, 0] = np.where(np.arange(42) < 37, 1e5, 1e5 / 2 ** (42 / 37))  # half the geometric mean
    poor = replace(hake, tables={**hake.tables, "numbers": numbers})
    usual, hopeful, high = (
        " ".join(analyse_advice(stock, Options(blim=blim, replicates=30)).warnings)
        for stock, blim in ((hake, 4000), (poor, 4000), (hake, 30_000))
    )
    assert "assumes 2.0 times the recruitment" in hopeful and "Blim is above SSBmsy" in high
    assert "forecast assumes" not in usual and "Blim is above" not in usual


def test_a_download_without_ages_gets_what_it_allows(cli, reference):
    printed = cli("advice", reference / "examples/sag/cod.27.7e-k.csv")
    assert "ratio of catch to biomass" in printed and "4,200" in printed and "Catch options" not in printed


def test_the_report_opens_with_the_answer_and_ends_with_the_checklist(cli, hake, tmp_path):
    doubts = tuple(f"a{i} is typically 9 times b: they may be in different units" for i in range(9))
    write_stock(replace(hake, warnings=doubts), tmp_path / "hake.json")
    cli("report", tmp_path / "hake.json", "--out", tmp_path)
    page = (tmp_path / "index.html").read_text()
    assert re.findall('<h2 id="([a-z]+)"', page)[:2] == ["advice", "fmsy"] and page.rindex(
        "<h2"
    ) == page.index('<h2 id="checklist')
    assert page.partition('<ul class="cautions">')[2].partition("</ul>")[0].count("<li>") == 5
    listed = pd.read_csv(tmp_path / "fmsy_estimates.csv")["value"]
    for name in ("recruitment_fits", "production_fits", "long-term_stochastic"):
        assert pd.read_csv(tmp_path / f"{name}.csv")["fmsy"].isin(listed).all()
