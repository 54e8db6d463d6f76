"""A stock's answer in sentences, and the cautions that bear on it. Every word of verdict follows a number."""

import re
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from fishref.analyses.findings import data_checks
from fishref.core.wording import listed, only_if
from fishref.errors import obstacle
from fishref.methods.equilibrium.ices import IcesReferencePoints
from fishref.methods.recruitment.fitting import fit_recruitment
from fishref.methods.uncertainty.total import ReferencePointUncertainty
from fishref.output.formatting import number
from fishref.output.labels import label
from fishref.stock import Stock

Tables = Mapping[str, pd.DataFrame]
SOURCES = {
    "parameters": "the curve's parameters",
    "curve": "the choice of recruitment curve",
    "biology": "change in biology and selectivity",
    "assessment": "the assessment's own error",
}
FAR = 1.5  # a factor between two figures that deserves a caution
RECENT_RECRUITS = 5
# The readers' warnings that can move a reference point, among the many that only say what was done.
_WEIGHTY = re.compile(
    "is assumed; set|different units|did not converge|unfished SSB per recruit|reference points will be off"
    "|not a biomass|in numbers, not weight|values stay in|may be a (copy|percentage)|look like one"
    "|is no plain mean|weighted (mean|by numbers)|yields are of all dead catch|not centred"
)


def chance(probability: float) -> str:
    """A probability in words that claim no more than a few thousand draws can show."""
    return "under 1%" if probability < 0.01 else "over 99%" if probability > 0.99 else f"{probability:.0%}"


def interval(row: pd.Series) -> str:
    """A row's `lower` and `upper` in words."""
    lower, upper = figure(row["lower"]), figure(row["upper"])
    return f"{lower} or more, with no upper limit" if np.isinf(row["upper"]) else f"{lower} to {upper}"


def figure(value: float) -> str:
    """Three significant figures, even of a large number: the rest would be Monte Carlo error."""
    return number(float(f"{value:.3g}"))


def sentences(tables: Tables, level: float) -> Iterator[str]:
    """What to use, what catch follows, where the stock stands, how sure that is, and why."""
    points, status = tables["points"].set_index("point"), tables["status"].set_index("against")
    known, percent = points["estimate"].dropna(), f"{100 * level:g}%"
    if "fmsy" in known:
        capped = ", which is capped at Fpa" if known["fmsy"] == known.get("fpa") else ""
        yield f"Use Fmsy = {figure(known['fmsy'])}, from ICES's procedure{capped}."
    for _, advised in tables.get("advised_catch", pd.DataFrame()).iterrows():
        spread = f" ({percent} interval {interval(advised)} t)" if pd.notna(advised["lower"]) else ""
        cut = advised["fbar"] < 0.999 * known["fmsy"]
        reason = f", at an F cut to {figure(advised['fbar'])} as SSB is under MSY Btrigger" if cut else ""
        yield (
            f"The advice rule gives a catch of {figure(advised['catch'])} t in "
            f"{advised['year']:.0f}{spread}{reason}."
        )
    if "fmsy" in status.index:
        row = status.loc["fmsy"]
        yield f"F in {row['year']} was {number(row['ratio'], 2)} times that Fmsy."
    if "blim" in status.index:
        row = status.loc["blim"]
        risk = f"; the chance that it was below is {chance(row['chance'])}" if pd.notna(row["chance"]) else ""
        yield f"SSB in {row['year']} was {number(row['ratio'], 2)} times Blim{risk}."
    for name in known.index.intersection(["equilibrium_fmsy", "production_fmsy"]):
        what = (
            "The F of highest equilibrium yield"
            if name == "equilibrium_fmsy"
            else "Without full data at age, Fmsy is a ratio of catch to biomass, and"
        )
        yield (
            f"{what} is {figure(known[name])} ({percent} interval {interval(points.loc[name])}); the chance "
            f"that F in {status['year'][name]} was above it is {chance(status['chance'][name])}."
        )
        yield from _largest_source(tables["budget"])


def _largest_source(budget: pd.DataFrame) -> Iterator[str]:
    shares = budget.query("quantity == 'fmsy' and share > 0").sort_values("share", ascending=False)
    if len(shares) > 1:
        first, second = shares.iloc[0], shares.iloc[1]
        tied = first["share"] - second["share"] < 2 * (first["se"] + second["se"])
        named = [f"{SOURCES[row['source']]} ({row['share']:.0%})" for row in (first, *only_if(tied, second))]
        yield (
            f"The largest {'parts' if tied else 'part'} of its variance {'come' if tied else 'comes'} "
            f"from {listed(named)}."
        )


def cautions(
    stock: Stock,
    tables: Tables,
    points: IcesReferencePoints | None,
    doubt: ReferencePointUncertainty | None,
    lacks: Mapping[str, str],
) -> Iterator[str]:
    """Everything that could change the answer, the weightiest first."""
    table = tables["points"].set_index("point")
    if "advised_catch" in tables and tables["advised_catch"]["ssb_after"].item() < table["estimate"].get(
        "blim", 0
    ):
        yield (
            "even under the rule, SSB is below Blim after the advice year; ICES might advise a lower "
            "catch, or none"
        )
    yield from filter(_WEIGHTY.search, stock.warnings)
    if points and stock.tables:
        absent = pd.Series(points.missing, dtype=str).filter(["blim", "fmsy", "fpa"])
        for reason, names in absent.groupby(absent, sort=False):
            yield f"ICES's procedure gives no {' or '.join(map(label, names.index))}: {reason}"
    if "forecast_inputs" in tables:
        yield from _assumed_recruits(stock, tables["forecast_inputs"])
    yield from _disagreements(table, stock)
    yield from (
        f"there are no {part}: {lack}"
        for part, lack in lacks.items()
        if stock.tables or part != "catch options"
    )
    if doubt:
        yield from doubt.warnings
    if obstacle(fit_recruitment, stock) is None:
        yield from (
            f"{check.topic.lower()} of the series: {check.text}"
            for check in data_checks("ssb", fit_recruitment(stock).ssb)
            if not check.passed
        )
    if doubt and doubt.errors is None:
        yield from doubt.notes


def _assumed_recruits(stock: Stock, inputs: pd.DataFrame) -> Iterator[str]:
    youngest = inputs[inputs["age"] == inputs["age"].min()]
    recent = stock.at_age("numbers").iloc[:, 0].loc[: inputs["year"].min() - 1].iloc[-RECENT_RECRUITS:]
    if (recent > 0).all() and (ratio := youngest["numbers"].iloc[-1] / np.exp(np.log(recent).mean())) > FAR:
        yield (
            f"the forecast assumes {number(ratio, 2)} times the recruitment of the last "
            f"{RECENT_RECRUITS} years, so "
            "its SSB and catch may be too high"
        )


def _disagreements(table: pd.DataFrame, stock: Stock) -> Iterator[str]:
    ratios = (table["estimate"] / table["agreed"]).filter(["fmsy", "blim"]).dropna()
    for name, ratio in ratios[np.abs(np.log(ratios)) > np.log(FAR)].items():
        yield (
            f"{label(str(name))} is {number(ratio, 2)} times the agreed value, behind which lies a "
            "working group's judgement"
        )
    if table["estimate"].get("blim", np.nan) > table["estimate"].get("ssb_msy", np.nan):
        yield "Blim is above SSBmsy, so it may be too high; set it, or the stock type"
    fmsy = table["estimate"].get("fmsy", np.nan)
    if fmsy > 0 and "equilibrium_fmsy" in table.index:
        if fmsy > table["upper"]["equilibrium_fmsy"]:
            yield "the Fmsy for advice is above the interval of the equilibrium one, which weighs more curves"
        if (ratio := fmsy / stock.summary()["fbar"].max()) > 1:
            yield (
                f"the Fmsy for advice is {number(ratio, 2)} times the highest F seen, so it is an "
                "extrapolation"
            )
