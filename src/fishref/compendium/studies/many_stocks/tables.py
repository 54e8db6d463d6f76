"""Many stocks' measures, and their summaries. An `se` here is the error of a mean over stocks."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fishref.compendium.jobs import Outputs
from fishref.compendium.studies.many_stocks.measures import MEASURES
from fishref.compendium.studies.uncertainty.simulated import coverage_summary
from fishref.core.tidy import concatenated, concatenated_by_name, labelled, where
from fishref.errors import InputError
from fishref.readers.detect import open_catalogue

TRAITS = ["pairs", "contrast", "sigma", "rho", "natural_mortality"]


def measure_stocks(stocks_file: str, part: str, parts: int, seed: int) -> Outputs:
    """Return every measure of one in each `parts` stocks, and those `skipped` with the reason.

    The methods were chosen on every other stock in alphabetical order: the "chosen on" `half`.
    """
    catalogue, found, skipped = open_catalogue(stocks_file), [], []
    for index, name in list(enumerate(sorted(catalogue)))[int(part) :: parts]:
        stock, half = catalogue[name](), "held out" if index % 2 else "chosen on"
        for measure, function in MEASURES.items():
            try:
                found.append({measure: labelled(function(stock, seed), stock=name, half=half)})
            except InputError as lack:
                skipped.append((name, measure, str(lack)))
    return concatenated_by_name(found) | {
        "skipped": pd.DataFrame(skipped, columns=["stock", "measure", "reason"])
    }


def ranked_sources(budget: pd.DataFrame) -> pd.DataFrame:
    """Return each source's mean `share`, and the number of stocks in which it is the `largest`."""
    budget = budget.dropna(subset="share")
    largest = budget["share"] == budget.groupby(["stock", "error", "quantity"])["share"].transform("max")
    groups = budget.assign(largest=largest).groupby(["error", "quantity", "source"], sort=False)
    return groups.agg(
        share=("share", "mean"), se=("share", "sem"), largest=("largest", "sum"), stocks=("share", "size")
    ).reset_index()


def shares_by_kind(budget: pd.DataFrame, traits: pd.DataFrame) -> pd.DataFrame:
    """Return each source's mean share of Fmsy's variance in stocks `below` and `above` a trait's median."""
    shares = budget.query("error == 'as_given' and quantity == 'fmsy' and source != 'assessment'")
    rows = []
    for source, stocks in shares.merge(traits, on="stock").groupby("source", sort=False):
        for trait in TRAITS:
            high = stocks[trait] > (median := stocks[trait].median())
            below, above = stocks["share"][~high], stocks["share"][high]
            rows.append(
                (source, trait, median, below.mean(), above.mean(), np.hypot(below.sem(), above.sem()))
            )
    return pd.DataFrame(rows, columns=["source", "trait", "median", "below", "above", "se"])


def hindcast_gain(cases: pd.DataFrame) -> pd.DataFrame:
    """Return how much more often total uncertainty held Fmsy than noise alone, paired within each stock.

    The second row of each half leaves out the cases in which the control's interval has no width.
    """
    keyed = where(cases, quantity="fmsy").set_index(["half", "stock", "cut"])
    total, noise = (where(keyed, method=method) for method in ("total", "noise"))
    gain, rows = total["held"].astype(float) - noise["held"], []
    for name, chosen in {"all": gain, "with width": gain[~(noise["upper"] < 1.001 * noise["lower"])]}.items():
        for half, each in chosen.groupby("half"):
            rows.append((half, name, len(each), each.mean(), each.groupby("stock").mean().sem()))
    return pd.DataFrame(rows, columns=["half", "controls", "cases", "gain", "se"])


def agreement(agreed: pd.DataFrame) -> pd.DataFrame:
    """Return the median `factor` between our point and ICES's, and the share `twofold` off or `missing`."""
    ratio = agreed["ours"] / agreed["agreed"]
    factor = np.maximum(ratio, 1 / ratio).fillna(np.inf)
    table = agreed.assign(ratio=ratio, factor=factor, twofold=factor > 2, missing=ratio.isna())
    return (
        _with_all(table)
        .groupby(["half", "point"], sort=False)
        .agg(
            stocks=("factor", "size"),
            ratio=("ratio", "median"),
            factor=("factor", "median"),
            twofold=("twofold", "mean"),
            se=("twofold", "sem"),
            missing=("missing", "sum"),
        )
        .reset_index()
    )


def couce_findings(spreads: pd.DataFrame) -> pd.DataFrame:
    """Return the `share` of stocks in which each of Couce's findings holds, by reference point."""
    wide = spreads.pivot(
        index=["quantity", "stock"], columns=["model", "window", "recruitment_cv"], values="spread"
    )
    findings = {("ricker_steadier", "both"): wide["ricker", "long", 0.4] < wide["beverton-holt", "long", 0.4]}
    for model in ("beverton-holt", "ricker"):
        middle = wide[model, "long", 0.4]
        findings["short_noisier", model] = wide[model, "short", 0.4] > middle
        findings["proportional", model] = (middle / wide[model, "long", 0.2]).between(1.6, 2.4)
    return concatenated(
        labelled(
            holds.groupby("quantity").agg(share="mean", se="sem", stocks="size").reset_index(),
            finding=finding,
            model=model,
        )
        for (finding, model), holds in findings.items()
    )


def _with_all(table: pd.DataFrame) -> pd.DataFrame:
    return concatenated([table, table.assign(half="all")])


def summarise_stocks(**parts: Sequence[pd.DataFrame]) -> Outputs:
    """Return each measure's table of all stocks, and its summaries."""
    tables = {name: concatenated(each).sort_values("stock", kind="stable") for name, each in parts.items()}
    cases = _with_all(tables["hindcast"])
    return tables | {
        "sources": ranked_sources(tables["budget"]),
        "kinds": shares_by_kind(tables["budget"], tables["traits"]),
        "coverage": coverage_summary(cases, ["half", "method"], "stock"),
        "gain": hindcast_gain(cases),
        "agreement": agreement(tables["agreed"]),
        "findings": couce_findings(tables["spreads"]),
    }
