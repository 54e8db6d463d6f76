"""García's conclusions on harvest rules, as conditions on a stock's simulation."""

import pandas as pd

from fishref.compendium.verdicts import HOLDS, Condition, deciding
from fishref.core.tidy import where
from fishref.methods.management.performance import period_of
from fishref.output.labels import label

SUSTAINABLE, SIMILAR = 0.05, 0.1  # ICES's limit on risk, and our reading of "similar"
STRICTEST, *OTHERS = TARGETS = ("0.8 Fmsy", "Fmsy", "1.2 Fmsy")
CLAIMS = (
    "Fishing at Fmsy keeps SSB above Bpa, whichever curve is true.",
    "Fpa is not sustainable as a target.",
    "Every target within 20% of Fmsy is safe.",
    "The lowest such target loses catch in the medium term but not in the long, and leaves the most SSB.",
    "The assessment's error keeps the true F away from the advised F.",
)


def contrasts(series: pd.DataFrame) -> pd.DataFrame:
    """Return, by period and rule, four relative differences with their Monte Carlo errors.

    `catch` and `ssb` are the strictest target's over the rule's, less one, paired by replicate. `f_excess` is
    the true F over the advised, less one, and `f_miss` its size.
    """
    excess = series["fbar"] / series["advised_f"].where(series["advised_f"] > 0) - 1
    table = series.assign(period=period_of(series), f_excess=excess, f_miss=excess.abs())
    means = table.groupby(["period", "rule", "replicate"], sort=False)[
        ["catch", "ssb", "f_excess", "f_miss"]
    ].mean()
    rows = []
    for (period, rule), own in means.groupby(["period", "rule"], sort=False):
        own, strictest = own.droplevel([0, 1]), means.xs(period).xs(STRICTEST)
        own = own.assign(
            **{name: (strictest[name] - own[name]) / own[name].mean() for name in ("catch", "ssb")}
        )
        rows += [(period, rule, name, values.mean(), values.sem()) for name, values in own.items()]
    return pd.DataFrame(rows, columns=["period", "rule", "quantity", "value", "se"])


def conditions(performance: pd.DataFrame, differences: pd.DataFrame) -> dict[str, list[Condition]]:
    """Return the conditions of each of CLAIMS. All but the first use the segmented curve."""
    long = where(performance, period="long")
    risks = where(long, model="segmented").set_index("rule")[["risk", "risk_se"]]
    table = where(differences, model="segmented").set_index(["period", "rule", "quantity"])[["value", "se"]]

    def gain(period: str, rule: str, quantity: str, **bounds: float) -> Condition:
        measure = (
            f"{period}-term {'SSB' if quantity == 'ssb' else quantity} at {STRICTEST}, relative to {rule}"
        )
        return Condition(measure, *table.loc[period, rule, quantity], **bounds)

    found = (
        [
            Condition(
                f"risk of SSB under Bpa at Fmsy, {label(row.model)} curve",
                row.bpa_risk,
                row.bpa_risk_se,
                below=SUSTAINABLE,
            )
            for row in where(long, rule="Fmsy").itertuples()
        ],
        [Condition("risk of SSB under Blim at Fpa", *risks.loc["Fpa"], above=SUSTAINABLE)],
        [
            Condition(f"risk of SSB under Blim at {rule}", *risks.loc[rule], below=SUSTAINABLE)
            for rule in TARGETS
        ],
        [
            *(gain("medium", rule, "catch", below=0) for rule in OTHERS),
            *(gain("long", rule, "catch", above=-SIMILAR) for rule in OTHERS),
            *(gain("long", rule, "ssb", above=0) for rule in OTHERS),
        ],
        [
            Condition(
                "mean relative miss of the advised F at Fmsy",
                *table.loc["long", "Fmsy", "f_miss"],
                above=SIMILAR,
            )
        ],
    )
    return dict(zip(CLAIMS, found, strict=True))


def conclusions(performance: pd.DataFrame, differences: pd.DataFrame) -> pd.DataFrame:
    """Return each conclusion's verdict, with the evidence that decides it."""
    decided = {claim: deciding(each) for claim, each in conditions(performance, differences).items()}
    rows = [(claim, each.verdict == HOLDS, each.evidence, each.verdict) for claim, each in decided.items()]
    return pd.DataFrame(rows, columns=["conclusion", "holds", "evidence", "verdict"])
