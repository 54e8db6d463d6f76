"""`fishref advice`."""

from pathlib import Path
from typing import TYPE_CHECKING

from fishref.analyses.advice.settings import AdviceSettings
from fishref.cli.options import Json, reads_stock_and_settings

if TYPE_CHECKING:
    from fishref.stock import Stock


@reads_stock_and_settings
def advice(stock: "Stock", file: Path, settings: AdviceSettings, as_json: Json = False) -> None:
    """Give the F to fish at, what follows from it, the stock's status and the catch options."""
    from fishref.analyses.advice.export import FIGURE_TABLES, cautions_table, tidy_table, warned_sentences
    from fishref.analyses.advice.tables import advise
    from fishref.analyses.advice.wording import CAVEAT
    from fishref.cli.printing import print_json

    answer = advise(stock, settings)
    if not as_json:
        print(answer)
        return
    tables = {name: tidy_table(answer, name) for name in answer.tables if name not in FIGURE_TABLES}
    own_cautions = [f"Answer: {caution}" for caution in answer.cautions if caution not in stock.warnings]
    print_json(
        {
            "stock": stock.name,
            **tables,
            "cautions": cautions_table(answer),
            "notes": [*warned_sentences(answer), CAVEAT],
            "warnings": [*stock.warnings, *own_cautions],
        }
    )
