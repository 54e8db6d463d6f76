"""The verdict on each claim."""

import math

import pandas as pd

from fishref.compendium.jobs import NotPossibleError, Outputs
from fishref.compendium.results import Results
from fishref.compendium.studies.claims import aubone, couce, de_la_rosa, garcia, maunder
from fishref.compendium.studies.claims.claim import Claim
from fishref.compendium.verdicts import HOLDS, UNTESTED, Condition, deciding

PAPERS = {"Couce": couce, "de la Rosa": de_la_rosa, "Aubone": aubone, "García": garcia, "Maunder": maunder}
COLUMNS = [
    "paper",
    "claim",
    "measure",
    "value",
    "se",
    "verdict",
    "needed",
    "number",
    "held",
    "conditions",
    "reason",
    "nearest_check",
]


def _conditions(claim: Claim, results: Results) -> tuple[list[Condition], str]:
    """Return a claim's conditions, and why it cannot be tested if they are not all there."""
    try:
        conditions = list(claim.conditions(results))
    except NotPossibleError as lack:
        return [], str(lack)
    return conditions, claim.out_of_reach or (
        "" if conditions else "its measures do not exist for this stock"
    )


def _row(condition: Condition) -> dict[str, object]:
    return {name: getattr(condition, name) for name in ("measure", "value", "se", "verdict", "needed")}


def judge_claims(table_files: list[str], case: str | None) -> Outputs:
    """Return the `claims`, each with the condition that decides it, and all their `conditions`."""
    results, claims, details = Results(table_files, case), [], []
    for paper, module in PAPERS.items():
        for number, claim in enumerate(module.CLAIMS, start=1):
            conditions, reason = _conditions(claim, results)
            row = _row(deciding(conditions) if conditions else Condition("none", math.nan, math.nan))
            if row["verdict"] == UNTESTED and not reason:
                reason = "the measure does not exist in this run"
            counts = {
                "held": sum(each.verdict == HOLDS for each in conditions),
                "conditions": len(conditions),
            }
            row |= {"verdict": UNTESTED, "nearest_check": row["verdict"]} if reason else {}
            claims.append(
                {"paper": paper, "claim": claim.text, **row, "number": number, **counts, "reason": reason}
            )
            details += [{"paper": paper, "number": number, **_row(each)} for each in conditions]
    return {"claims": pd.DataFrame(claims, columns=COLUMNS), "conditions": pd.DataFrame(details)}
