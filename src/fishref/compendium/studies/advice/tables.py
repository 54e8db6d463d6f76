"""A stock's answer, as tables."""

from typing import Any

import pandas as pd

from fishref.analyses.advice.tables import analyse_advice
from fishref.analyses.points import point_series, reported_points
from fishref.analyses.sections import Options
from fishref.compendium.jobs import Outputs, if_data_allow
from fishref.stock import Stock


@if_data_allow
def advise_stock(stock: Stock, judgement: dict[str, Any], **settings: Any) -> Outputs:
    """Return the `ices` points, and the answer's `points`, `status` and `budget`."""
    options = Options(**judgement, **settings)
    ices = pd.DataFrame([point_series(reported_points(stock, options))])
    no_budget = pd.DataFrame(columns=["quantity", "source", "share", "se"])
    return {"budget": no_budget, **analyse_advice(stock, options).tables, "ices": ices}
