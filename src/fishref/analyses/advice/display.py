"""The answer's tables as a reader sees them, on a page or a terminal."""

from collections.abc import Callable, Mapping

import pandas as pd

from fishref.analyses.advice.wording import chance, figure, interval
from fishref.core.wording import only_if
from fishref.output.formatting import ABSENT, number
from fishref.output.labels import label, with_unit


def shown_points(points: pd.DataFrame, level: float) -> pd.DataFrame:
    """The points with their intervals, and the agreed ones if there are any."""
    table = pd.DataFrame(
        {
            "Point": points["point"].map(lambda name: _point(name, with_unit)),
            "Estimate": points["estimate"].map(figure),
            f"{100 * level:g}% interval": [
                "" if pd.isna(row["lower"]) else interval(row).partition(", with")[0]
                for _, row in points.iterrows()
            ],
        }
    )
    return (
        table.assign(Agreed=points["agreed"].map(number).replace(ABSENT, ""))
        if points["agreed"].any()
        else table
    )


def shown_status(status: pd.DataFrame) -> pd.DataFrame:
    """The last F and SSB against the points, with the chance of being on the wrong side."""
    rows = [
        {
            "Status": f"{label(row.quantity)} {row.year} / {_point(str(row.against), label)}",
            "Ratio": number(row.ratio, 2),
            "Chance": ""
            if pd.isna(row.chance)
            else f"{chance(row.chance)} {'below' if row.quantity == 'ssb' else 'above'}",
        }
        for row in status.itertuples()
    ]
    return pd.DataFrame(rows, columns=["Status", "Ratio", "Chance"])


def shown_options(options: pd.DataFrame) -> pd.DataFrame:
    """The catch options, with a mark on each that cannot be reached."""
    year = options["year"].iloc[0]
    names = {"ssb": f"SSB {year}", "ssb_after": f"SSB {year + 1}", "option": "Option"}
    table = options.assign(
        option=options["option"].where(options["reached"], options["option"] + " (out of reach)")
    )
    hidden = [
        "year",
        "reached",
        *only_if(not (table["discards"] > 1e-6 * table["catch"]).any(), "landings", "discards"),
    ]
    return table.drop(columns=hidden).rename(columns=lambda name: names.get(name, label(name)))


def options_caption(tables: Mapping[str, pd.DataFrame]) -> str:
    """What the catch options assume."""
    before = tables["intermediate_year"].iloc[0]
    return (
        f"Catch options for {before['year'] + 1:.0f}, in t. They assume an Fbar of "
        f"{figure(before['fbar'])} and a catch of "
        f"{figure(before['catch'])} t in {before['year']:.0f}, the biology of the last three years, and "
        "geometric-mean recruitment."
    )


def _point(name: str, named: Callable[[str], str]) -> str:
    return "Fmsy, for advice" if name == "fmsy" else named(name).removesuffix(" (per year)")
