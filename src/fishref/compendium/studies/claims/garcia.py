"""García's claims about growth and harvest rules.

Her northern hake are not available, so growth is tested on Pacific hake, and the rules on the case stock.
"""

from collections.abc import Iterator
from functools import partial

from fishref.compendium.results import Results
from fishref.compendium.studies.claims.claim import Claim, one_row
from fishref.compendium.studies.strategies import conclusions
from fishref.compendium.verdicts import Condition
from fishref.core.tidy import where

FISH_NOT_AVAILABLE = "her northern hake are not available"


def _gompertz_fits_better(results: Results) -> Iterator[Condition]:
    """Yield that Gompertz's curve has the lower AIC, and that no fish reaches von Bertalanffy's Linf."""
    fits = results.read("biology_pacific_fits")
    for sex, fits_of_sex in fits.groupby("sex", sort=False):
        von_bertalanffy = one_row(fits_of_sex, model="von-bertalanffy")
        gompertz = one_row(fits_of_sex, model="gompertz")
        saving = von_bertalanffy["aic"] - gompertz["aic"]
        yield Condition(f"AIC that Gompertz saves on {sex} Pacific hake", saving, above=2)

    asymptotes = where(results.read("biology_pacific_parameters"), sex="all", quantity="linf")
    linf = one_row(asymptotes, model="von-bertalanffy")
    longest = fits["longest"].max()
    measure = "von Bertalanffy's Linf over the longest Pacific hake"
    yield Condition(measure, linf["estimate"] / longest, linf["se"] / longest, above=1)


def _females_grow_larger(results: Results) -> Iterator[Condition]:
    """Yield that the sexes grow apart, with females the longer, but weigh about the same at length."""
    comparisons = results.read("biology_pacific_sexes")
    growth = one_row(comparisons, curve="growth")
    weight = one_row(comparisons, curve="weight")
    yield Condition(
        "p-value of one growth curve for both sexes of Pacific hake", growth["p_value"], below=0.05
    )
    yield Condition("Linf of female Pacific hake over males'", growth["ratio"], above=1)
    yield Condition(
        "weight at length of female Pacific hake over males'", weight["ratio"], above=0.95, below=1.05
    )


def _harvest_rule_conditions(claim_text: str, results: Results) -> list[Condition]:
    """Return the conditions that the study of strategies sets for one claim about harvest rules."""
    performance = results.own("strategy_performance")
    contrasts = results.own("strategy_contrasts")
    conditions_by_claim = conclusions.conditions(performance, contrasts)
    return conditions_by_claim[claim_text]


_GROWTH_CLAIMS = [
    Claim(
        "Hake grow by Gompertz's curve; von Bertalanffy's gives an unreal asymptote.",
        _gompertz_fits_better,
        out_of_reach=FISH_NOT_AVAILABLE,
    ),
    Claim(
        "Females grow larger than males, but weigh about the same at length.",
        _females_grow_larger,
        out_of_reach=FISH_NOT_AVAILABLE,
    ),
]
_HARVEST_RULE_CLAIMS = [Claim(text, partial(_harvest_rule_conditions, text)) for text in conclusions.CLAIMS]
CLAIMS = (*_GROWTH_CLAIMS, *_HARVEST_RULE_CLAIMS)
