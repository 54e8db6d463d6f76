"""A mass is shown in the unit that the file or the user states, and otherwise in none."""

import base64
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from markdown_it import MarkdownIt

from fishref.analyses.page_files import page_folder
from fishref.analyses.registry import ANALYSES
from fishref.analyses.report import write_report
from fishref.analyses.sections import Options
from fishref.compendium.book.pages import Pages
from fishref.compendium.book.paper import to_typst
from fishref.compendium.config import validate
from fishref.compendium.studies.stock.figures import draw_stock
from fishref.core.cautions import Caution, Weight
from fishref.output.labels import with_unit
from fishref.output.units import after_mass, showing_mass_in, showing_units_of
from fishref.stock import Stock

EGGS = Caution("SSB counts eggs", "ssb-not-biomass", Weight.MODERATE)
GUESS = re.compile(r"\((t|kg|thousands)\)|\d t\b|tonnes|thousands")
MARKUP = '<b>*k*</b> $\\x$ #t "_`[a](b) %d'


@pytest.fixture(scope="module")
def yearly(hake):
    """Hake without its tables at age, whose report is quick."""
    summary = hake.summary()
    return Stock(name="hake", years=hake.years, series={name: summary[name].to_numpy() for name in summary})


def shown_texts(page):
    """Return every piece of text on a page, with that of its figures."""
    html = BeautifulSoup(page.read_text(encoding="utf-8"), "html.parser")
    texts = list(html.body.stripped_strings)
    for image in html.select("img"):
        svg = base64.b64decode(image["src"].partition(",")[2])
        texts += ElementTree.fromstring(svg).itertext()
    return texts


def test_a_report_guesses_no_unit(yearly, tmp_path):
    texts = shown_texts(write_report(yearly, page_folder("report", tmp_path), Options()))
    assert {"SSB", "Recruitment", "Observed − fitted", "Fbar (per year)"} <= set(texts)
    assert not [text for text in texts if GUESS.search(text)]
    assert any("--mass-unit" in text for text in texts)


def test_a_report_shows_a_users_unit_as_text(yearly, tmp_path):
    page = write_report(replace(yearly, mass_unit=MARKUP), page_folder("report", tmp_path), Options())
    labels = {f"{name} ({MARKUP})" for name in ("SSB", "Catch", "MSY", "Observed − fitted")}
    assert labels <= set(shown_texts(page))
    assert "<b>" not in page.read_text(encoding="utf-8")


def test_eggs_have_no_unit_of_mass_but_catches_keep_theirs(hake):
    with showing_units_of(replace(hake, mass_unit="lb", warnings=(EGGS,))):
        spawning = [with_unit(name) for name in ("ssb", "ssb_msy", "blim", "bpa", "btrigger")]
        assert spawning == ["SSB", "SSBmsy", "Blim", "Bpa", "MSY Btrigger"]
        assert [with_unit(name) for name in ("catch", "biomass")] == ["Catch (lb)", "Biomass (lb)"]
        with showing_mass_in("t"):
            assert (after_mass(), after_mass("ssb")) == (" t", "")
    assert with_unit("catch") == "Catch"
    with showing_mass_in("t"):
        assert with_unit("ssb") == "SSB (t)"


def test_a_production_model_of_eggs_has_no_unit_of_biomass(yearly):
    series = {name: yearly.series[name] for name in ("ssb", "catch")}
    stock = replace(yearly, series=series, mass_unit="t", warnings=(EGGS,))
    production = next(analysis for analysis in ANALYSES if analysis.folder == "production")
    curve = production.section(stock, Options()).blocks[0].content
    assert curve.axes[0].get_xlabel() == "Biomass"


def test_check_gives_the_unit_or_the_way_to_state_it(root, cli):
    file = root / "data/southern-hake/at_age.csv"
    unstated = json.loads(cli("check", file, "--json"))
    assert unstated["mass_unit"] is None
    assert "--mass-unit" in unstated["description"]
    stated = json.loads(cli("check", file, "--json", "--mass-unit", "kt"))
    assert stated["mass_unit"] == "kt"
    assert " kt" in stated["description"]


def test_the_workflow_draws_a_stock_in_its_unit(hake):
    series = pd.DataFrame({"year": [2001, 2002], "ssb": [3.0, 4.0]})
    figure = draw_stock(replace(hake, mass_unit="kt"), series)["series"]
    assert figure.axes[0].get_ylabel() == "SSB (kt)"


def test_each_page_of_the_book_has_its_stocks_unit_as_text(hake, tmp_path):
    (tmp_path / "page.md").write_text('MSY{{ unit_in_brackets("msy") }} is 5{{ unit_after("msy") }}.')
    stocks = {
        "case": replace(hake, mass_unit=MARKUP),
        "other": replace(hake, mass_unit="k\n\nt"),
        "bare": hake,
    }
    settings = validate({"stocks": {key: {"path": "stock.csv"} for key in stocks}})
    pages = Pages(tmp_path, tmp_path, {}, {}, settings, stocks)
    assert pages.render("page.md", key="bare") == "MSY is 5."
    assert pages.render("page.md", key="other") == "MSY (k t) is 5 k t."

    sentence = f"MSY ({MARKUP}) is 5 {MARKUP}."
    markdown = pages.render("page.md")
    assert BeautifulSoup(MarkdownIt().render(markdown), "html.parser").p.string == sentence
    assert to_typst(markdown).strip() == f"#{json.dumps(sentence)};"


def test_no_template_of_a_stock_has_a_unit_of_its_own(root):
    pages = [*(root / "book/stock").glob("*.md"), root / "book/case.md", root / "book/intervals.md"]
    for page in pages:
        assert not re.search(r"\(t\)|\}\} t\b|tonnes", page.read_text(encoding="utf-8")), page.name
