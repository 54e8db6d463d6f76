"""The book's main line as a PDF: the same templates, turned into Typst."""

import json
import re
from collections.abc import Iterable
from pathlib import Path

import matplotlib as mpl
import typst
from bs4 import BeautifulSoup, Tag
from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode
from mdit_py_plugins.myst_role import myst_role_plugin

from fishref.compendium.book.pages import Pages
from fishref.output.atomic import replacing, write_text

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).use(myst_role_plugin)
_WRAPPED = {
    "root": "{}",
    "inline": "{}",
    "link": "{}",  # its target is a page of the book, which the paper lacks
    "paragraph": "{}\n\n",
    "strong": "#strong[{}];",
    "em": "#emph[{}];",
    "list_item": "[{}],",
    "bullet_list": "#list(tight: false, {})\n\n",
    "ordered_list": "#enum(tight: false, {})\n\n",
}


def _string(text: str) -> str:
    """Return a Typst string, in which no character is markup."""
    return json.dumps(re.sub(r"\s+|[\0-\x1f]", " ", text), ensure_ascii=False)


def _converted(node: SyntaxTreeNode) -> str:
    inner = "".join(map(_converted, node.children))
    match node.type:
        case "text":
            return f"#{_string(node.content)};"
        case "softbreak":
            return " "
        case "code_inline":
            return f"#raw({_string(node.content)});"
        case "heading":
            return f"#heading(level: {node.tag[1]})[{inner}]\n\n"
        case "fence" if node.info == "typst":
            return node.content + "\n"
        case "myst_role" if node.meta["name"] in ("cite:t", "cite:p"):
            form = "prose" if node.meta["name"] == "cite:t" else "normal"
            return "".join(f'#cite(<{key}>, form: "{form}")' for key in node.content.split(",")) + ";"
    return _WRAPPED[node.type].format(inner)


def to_typst(markdown: str) -> str:
    """Return Typst for the Markdown that the main line uses. Any other kind, such as maths, is a KeyError."""
    return _converted(SyntaxTreeNode(_MARKDOWN.parse(markdown)))


def _cell(cell: Tag) -> str:
    span = cell.get("colspan", "1")
    is_text = cell.has_attr("class") or (cell.name == "th" and not cell.has_attr("colspan"))
    side = "center" if span != "1" else "left" if is_text else "right"
    return f"table.cell(colspan: {span}, align: {side}, {_string(cell.text)}),"


def _table(html: str) -> str:
    """Return the number of columns, the heading's cells and the body's, of a table from `html_table`."""
    table = BeautifulSoup(html, "html.parser")
    head, body = ("".join(map(_cell, table.select(f"{part} :is(th, td)"))) for part in ("thead", "tbody"))
    return f"{len(table.select('thead tr:last-child th'))}, ({head}), ({body})"


class Paper(Pages):
    """Pages whose figures and tables are Typst. `floats.typ` defines `shown` and `tabulated`."""

    def link(self, number: str) -> str:
        """Return the number alone."""
        return number

    def draw(self, path: Path, number: str, caption: str, credits: str) -> str:
        """Return a figure's markup."""
        image = _string(self._copied(path.with_suffix(".svg")))
        return f"```typst\n#shown({image})[{to_typst(caption).strip()}]\n```\n"

    def tabulate(self, html: str, number: str, caption: str, credits: str) -> str:
        """Return a table's markup."""
        return f"```typst\n#tabulated({_table(html)})[{to_typst(caption).strip()}]\n```\n"


def write_paper(pages: Iterable[str], templates: Path, folder: Path, pdf: Path) -> None:
    """Compile the Markdown `pages` in the `folder` of their figures, with no font but those of packages."""
    for path in templates.glob("*.typ"):
        write_text(path.read_text(encoding="utf-8"), folder / path.name)
    references = (templates / "references.bib").read_text(encoding="utf-8")
    # Typst's styles print neither of these fields.
    write_text(re.sub(r"(howpublished|school) =", "publisher =", references), folder / "references.bib")
    write_text('#import "floats.typ": *\n' + "".join(map(to_typst, pages)), folder / "body.typ")
    fonts = [str(Path(mpl.get_data_path(), "fonts/ttf"))]  # the figures' own
    with replacing(pdf) as scratch:
        scratch.write_bytes(
            typst.compile(str(folder / "paper.typ"), font_paths=fonts, ignore_system_fonts=True)
        )
