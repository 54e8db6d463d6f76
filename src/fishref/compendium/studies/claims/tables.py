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


def judge_claims(table_files: list[str], case: str | None) -> Outputs:
    """Return the `claims`, each with the condition that decides it, and all their `conditions`."""
    results = Results(table_files, case)
    claim_rows = []
    condition_rows = []
    for paper, module in PAPERS.items():
        for number, claim in enumerate(module.CLAIMS, start=1):
            conditions, reason = _conditions(claim, results)
            judgement = _judgement(conditions, reason)
            claim_rows.append({"paper": paper, "claim": claim.text, "number": number, **judgement})
            for condition in conditions:
                condition_rows.append({"paper": paper, "number": number, **_condition_columns(condition)})
    return {"claims": pd.DataFrame(claim_rows, columns=COLUMNS), "conditions": pd.DataFrame(condition_rows)}


def _conditions(claim: Claim, results: Results) -> tuple[list[Condition], str]:
    """Return a claim's conditions, and the reason why it cannot be tested, which is empty if it can."""
    try:
        conditions = list(claim.conditions(results))
    except NotPossibleError as error:
        return [], str(error)
    if claim.out_of_reach:
        return conditions, claim.out_of_reach
    if not conditions:
        return [], "its measures do not exist for this stock"
    return conditions, ""


def _judgement(conditions: list[Condition], reason: str) -> dict[str, object]:
    """Return the columns of a claim's verdict, which is that of its worst condition.

    If there is a `reason` why the claim cannot be tested, the verdict says so, and that of the deciding
    condition is shown as the `nearest_check`.
    """
    decisive = deciding(conditions) if conditions else Condition("none", math.nan, math.nan)
    if decisive.verdict == UNTESTED and not reason:
        reason = "the measure does not exist in this run"

    columns = _condition_columns(decisive)
    columns["held"] = sum(condition.verdict == HOLDS for condition in conditions)
    columns["conditions"] = len(conditions)
    columns["reason"] = reason
    if reason:
        columns["verdict"] = UNTESTED
        columns["nearest_check"] = decisive.verdict
    return columns


def _condition_columns(condition: Condition) -> dict[str, object]:
    """Return what the tables show of one condition."""
    return {
        "measure": condition.measure,
        "value": condition.value,
        "se": condition.se,
        "verdict": condition.verdict,
        "needed": condition.needed,
    }
