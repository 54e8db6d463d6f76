import json
import shutil

import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt

from fishref.compendium.book.build import build_html
from fishref.compendium.book.pages import spread
from fishref.output.formatting import html_table, number, plain


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (12546.5, "12,546"),
        (0.28784, "0.288"),
        (0.09996, "0.100"),
        (6.288e-5, "6.29e−05"),
        (np.nan, "—"),
        (41, "41"),
    ],
)
def test_numbers_keep_three_figures(value, text):
    assert number(value) == text


def test_user_text_stays_text():
    html = MarkdownIt().renderInline(plain("<b>*cod*</b> [a](b) `c` $d$"))
    assert html == "&lt;b&gt;*cod*&lt;/b&gt; [a](b) `c` $d$"
    assert "<script>" not in html_table(
        pd.DataFrame({"<script>": ["<script>"]}, pd.Index(["<script>"], name="x"))
    )


def test_spread_keeps_each_value_under_its_headings():
    tidy = pd.DataFrame({"row": ["z", "z", "a", "a"], "column": [2, 1, 2, 1], "value": [1.0, 2, 3, 4]})
    wide = spread(tidy, ["row"], ["column"], "value")
    assert (list(wide.index), list(wide.columns), wide.to_numpy().tolist()) == (
        ["z", "a"],
        [2, 1],
        [[1, 2], [3, 4]],
    )


def test_a_stocks_title_stays_text_in_the_built_book(root, tmp_path):
    source, title = tmp_path / "source", "<blink>cod</blink>"
    for folder in ("_extra", "_static"):
        (source / folder).mkdir(parents=True)
    for name in ("_config.yml", "references.bib"):
        shutil.copy(root / "book" / name, source)
    parts = [{"caption": title, "chapters": [{"file": "stock"}]}]
    (source / "_toc.yml").write_text(json.dumps({"format": "jb-book", "root": "index", "parts": parts}))
    (source / "index.md").write_text("# Front")
    (source / "stock.md").write_text(f"# {plain(title)}")
    build_html(source, tmp_path / "book")
    pages = "".join(path.read_text() for path in (tmp_path / "book").glob("*.html"))
    assert "&lt;blink&gt;cod" in pages
    assert "<blink>" not in pages
