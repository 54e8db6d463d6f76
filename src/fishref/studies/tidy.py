"""Building tidy tables."""

import pandas as pd


def labelled(table: pd.DataFrame, **labels: object) -> pd.DataFrame:
    """The table with constant columns in front, which say where its rows come from."""
    return table.assign(**labels)[[*labels, *table.columns]]
