"""García. Her northern hake are not available, so growth is tested on Pacific hake, and rules on the case."""

from collections.abc import Iterator
from functools import partial

from fishref.compendium.results import Results
from fishref.compendium.studies.claims.claim import Claim, one_row
from fishref.compendium.studies.strategies import conclusions
from fishref.compendium.verdicts import Condition
from fishref.core.tidy import where

HER_FISH = "her northern hake are not available"


def _gompertz(results: Results) -> Iterator[Condition]:
    fits = results.read("biology_pacific_fits")
    for sex, both in fits.groupby("sex", sort=False):
        gain = one_row(both, model="von-bertalanffy")["aic"] - one_row(both, model="gompertz")["aic"]
        yield Condition(f"AIC that Gompertz saves on {sex} Pacific hake", gain, above=2)
    parameters = where(results.read("biology_pacific_parameters"), sex="all", quantity="linf")
    linf = one_row(parameters, model="von-bertalanffy")[["estimate", "se"]] / fits["longest"].max()
    yield Condition("von Bertalanffy's Linf over the longest Pacific hake", *linf, above=1)


def _sexes(results: Results) -> Iterator[Condition]:
    growth, weight = (
        one_row(results.read("biology_pacific_sexes"), curve=name) for name in ("growth", "weight")
    )
    yield Condition(
        "p-value of one growth curve for both sexes of Pacific hake", growth["p_value"], below=0.05
    )
    yield Condition("Linf of female Pacific hake over males'", growth["ratio"], above=1)
    yield Condition(
        "weight at length of female Pacific hake over males'", weight["ratio"], above=0.95, below=1.05
    )


def _rules(claim: str, results: Results) -> list[Condition]:
    return conclusions.conditions(results.own("strategy_performance"), results.own("strategy_contrasts"))[
        claim
    ]


CLAIMS = (
    Claim("Hake grow by Gompertz's curve; von Bertalanffy's gives an unreal asymptote.", _gompertz, HER_FISH),
    Claim("Females grow larger than males, but weigh about the same at length.", _sexes, HER_FISH),
    *(Claim(text, partial(_rules, text)) for text in conclusions.CLAIMS),
)
